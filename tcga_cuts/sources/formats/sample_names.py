"""The sample that a file belongs to, from its path or from a sheet that lists the files."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path, PurePath, PureWindowsPath

from tcga_cuts.base.errors import InputError
from tcga_cuts.base.notes import Notes
from tcga_cuts.base.phrasing import count, some
from tcga_cuts.sources.formats.building import table_of
from tcga_cuts.sources.formats.table import Table

_TOOL = r"(htseq|featurecounts|counts?|salmon|kallisto|rsem|star|quant|abundance)"
_EXTENSION = re.compile(r"(?i)\.(txt|tsv|csv|tab)$")
_LAST_WORD = re.compile(r"(?i)(?<=.)(?:[._][a-z][a-z0-9-]*|-(?:htseq|counts?|quant)|(?:readspergene))$")
_OF_THE_SAMPLE = re.compile(r"(?i)[._](tumou?r|normal|primary|[a-z][0-9]?|t[pm]|nt)")


def unpacked_name(path: PurePath) -> str:
    """The file's name without .gz and the like."""
    return re.sub(r"(?i)\.(gz|bz2|xz|zip)$", "", path.name)


def name_samples(paths: Sequence[Path], folder: Path) -> tuple[list[str], Table | None]:
    """The last part of the paths that tells them apart, less what tools add. GEO's names give a second."""
    parts = [
        [*path.relative_to(folder).parts[:-1], _EXTENSION.sub("", unpacked_name(path))] for path in paths
    ]
    levels = [_trimmed([own[-depth] for own in parts]) for depth in range(1, min(map(len, parts)) + 1)]
    names = next((level for level in levels if len(set(level)) == len(paths)), None)
    if names is None:  # in tumour/P1 and normal/P1, both parts count
        varying = [level for level in levels if len(set(level)) > 1] or levels
        names = ["_".join(own) for own in zip(*varying, strict=True)]
    if len(set(names)) < len(names):
        name = Counter(names).most_common(1)[0][0]
        twins = [path.relative_to(folder) for path, own in zip(paths, names, strict=True) if own == name]
        raise InputError(f"{folder}: several files are of sample {name} ({some(twins)}). Keep one.")
    if all(geo := [re.fullmatch(r"(GSM[0-9]+)[._-](.+)", name) for name in names]):
        rows = [found.groups() for found in geo if found]
        return [row[0] for row in rows], table_of(
            folder.name, ["geo_accession", "sample_name"], rows, "point"
        )
    return names, None


def listed_samples(paths: Sequence[Path], sheet: Table, notes: Notes) -> tuple[list[str], Table | None]:
    """Each file's sample, and the sheet's rows for the files."""
    titles = [re.sub(r"[\W_]+", "", title).lower() for title in sheet.header]
    headings = ("sampleid", "sample", "samplename", "names", "name", "id")
    named = next((titles.index(heading) for heading in headings if heading in titles), None)
    if named is None:
        raise InputError(f"{sheet.name} has no column Sample ID or sample, so it is not a sample sheet.")
    rows = max((_rows_of(paths, sheet.text(column)) for column in range(len(titles))), key=len)
    if unlisted := [path for path in paths if path not in rows]:
        raise InputError(
            f"{sheet.name} does not list {count(len(unlisted), 'file')} of the folder, such as "
            f"{unlisted[0]}. Give the sheet of these files with --sample-sheet, or move them away."
        )
    names = [name.split(",")[0].strip() for name in sheet.text(named)]  # a pooled file lists several
    if absent := sorted(set(names) - {names[row] for row in rows.values()}):
        notes.warn(f"{sheet.name} lists {count(len(absent), 'sample')} without a file: {some(absent)}")
    own = [rows[path] for path in paths]
    return [names[row] for row in own], replace(sheet.take_rows(sorted(set(own))), attached=None)


def _rows_of(paths: Sequence[Path], cells: Sequence[str]) -> dict[Path, int]:
    """A cell names a file by the end of its path, or by its folder. It is never used as a path."""

    def key(path: PurePath) -> tuple[str, ...]:
        return tuple(part.lower() for part in (*path.parts[:-1][-1:], unpacked_name(path)))

    keys = [key(PureWindowsPath(cell)) for cell in cells]
    listed: dict[tuple[str, ...], int] = {}
    for length in (1, 2):
        uses = Counter(own[-length:] for own in keys)
        listed |= {own[-length:]: row for row, own in enumerate(keys) if uses[own[-length:]] == 1}
    found = {p: [listed[k] for k in (key(p), key(p)[1:], key(p)[:1]) if k in listed] for p in paths}
    return {path: rows[0] for path, rows in found.items() if rows}


def _trimmed(names: list[str]) -> list[str]:
    """Without the words that end every name, and without a tool's name in front."""
    while (last := _LAST_WORD.search(names[0])) and not _OF_THE_SAMPLE.fullmatch(last[0]):
        if not all(name.lower().endswith(last[0].lower()) and len(name) > len(last[0]) for name in names):
            break
        names = [name[: -len(last[0])].rstrip("._") for name in names]
    leads = [re.match(rf"(?i)({_TOOL}[._-])+(?=.)", name) for name in names]
    return (
        [name[lead.end() :] for name, lead in zip(names, leads, strict=True) if lead] if all(leads) else names
    )
