"""A folder with a file for each sample, as one table: which files to read, and whose each one is."""

import hashlib
import os
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from tcga_cuts.base.errors import InputError
from tcga_cuts.base.notes import Notes
from tcga_cuts.base.phrasing import count, some
from tcga_cuts.sources.formats.data_frames import table_of_matrix
from tcga_cuts.sources.formats.measures import unit_of
from tcga_cuts.sources.formats.rcc import is_rcc, read_rcc_files
from tcga_cuts.sources.formats.sample_files import SampleFile, describe, read_samples, require_measure
from tcga_cuts.sources.formats.sample_names import listed_samples, name_samples, unpacked_name
from tcga_cuts.sources.formats.table import Table
from tcga_cuts.sources.inputs import FileInput

_NOT_VALUES = re.compile(
    r"\.([bs]am|[bc]ai|cram|f(ast)?[qa]|g[tf]f3?|bed|bw|h5|json|xml|ya?ml|html?|pdf|png|md|r|py|sh|log|err|out|"
    r"summary|md5|parcel|partial|bin|cnt|model|theta|tar|xlsx?|rds|rdata|sav|dta)$|"
    r"^(readme|licen[cs]e|(gdc_)?manifest|annotations|clinical|follow_up|thumbs\.db|desktop\.ini)|sample_sheet"
)
_PLAIN_ENDINGS = ("", ".txt", ".tsv", ".csv", ".tab")


def files_under(folder: Path) -> list[Path]:
    """Every file at any depth that is not hidden, in the order of their names."""
    found, visited = [], set()
    for root, folders, names in os.walk(folder, followlinks=True):
        if (real := os.path.realpath(root)) in visited:
            folders.clear()
            continue
        visited.add(real)
        folders[:] = sorted(name for name in folders if not name.startswith((".", "__MACOSX")))
        found += [Path(root, name) for name in sorted(names) if not name.startswith(".")]
    return found


def folder_checksum(folder: Path) -> str:
    """The sha256 of the names and contents of the files that may hold values."""
    digest = hashlib.sha256()
    for path in filter(Path.is_file, _candidates(folder, ())):
        with path.open("rb") as file:
            digest.update(
                os.fsencode(path.relative_to(folder)) + hashlib.file_digest(file, "sha256").digest()
            )
    return digest.hexdigest()


def sheet_in(folder: Path) -> Path | None:
    """The folder's one sample sheet, or None."""
    sheets = sorted(path for path in folder.iterdir() if re.match(r"[^.]*sample_sheet", path.name.lower()))
    if len(sheets) > 1:
        raise InputError(f"{folder} holds {len(sheets)} sample sheets. Choose one with --sample-sheet.")
    return sheets[0] if sheets else None


def read_folder(folder: Path, spec: FileInput, sheet: Table | None, notes: Notes) -> Table:
    """A row for each gene and a column for each sample's file, with the sheet's rows attached."""
    given = [path for path in (*spec.clinical, spec.sample_sheet) if isinstance(path, Path)]
    paths = _candidates(folder, given)
    if lanes := [path for path in paths if is_rcc(path)]:
        samples, about = listed_samples(lanes, sheet, notes) if sheet else name_samples(lanes, folder)
        example = f"{lanes[0].relative_to(folder)} for {samples[0]}"
        notes.say(f"{folder.name}: NanoString counts from {count(len(lanes), 'file')}, such as {example}")
        return replace(read_rcc_files(lanes, samples, folder.name), attached=about)
    files, problems = [], {}
    for path in paths:
        try:
            files.append(replace(describe(path), mark=spec.decimal))
        except InputError as error:
            problems[path] = error
    offers = _offers(files)
    if not offers:
        raise InputError(
            f"{folder} is a folder, but does not have a file of genes and values for each sample. Name the "
            f"file in it that holds the table. {next(iter(problems.values()), '')}".strip()
        )
    measure = require_measure(list(offers), spec.unit, folder)
    chosen = offers[measure]
    _account_for(paths, {file.path for own in offers.values() for file in own}, chosen, problems, notes)

    used = [file.path for file in chosen]
    samples, about = listed_samples(used, sheet, notes) if sheet else name_samples(used, folder)
    matrix = read_samples(chosen, measure)
    others = f"; --unit chooses another of {some(offers, 10)}" if len(offers) > 1 else ""
    example = f"{used[0].relative_to(folder)} for {samples[0]}"
    notes.say(f"{folder.name}: {measure} from {count(len(used), 'file')}, such as {example}{others}")
    if matrix.counters:
        notes.say(f"Left out {count(len(matrix.counters), 'read counter')}: {some(matrix.counters, 3)}")
    if chosen[0].has_transcripts:
        notes.warn(
            f"{folder.name}: the files list transcripts, and each is analysed as a gene. To analyse genes, "
            "sum their transcripts first (tximport in R)."
        )
    genes = pd.DataFrame({"gene_name": matrix.symbols} if matrix.symbols else {}, index=matrix.genes)
    table = table_of_matrix(matrix.values.T, genes, samples, folder.name)
    return replace(table, unit=unit_of(measure), attached=about)


def _candidates(folder: Path, given: Iterable[Path]) -> list[Path]:
    taken = {path.resolve() for path in given}
    paths = (path for path in files_under(folder) if not _NOT_VALUES.search(unpacked_name(path).lower()))
    return [path for path in paths if path.resolve() not in taken]


def _offers(files: Sequence[SampleFile]) -> dict[str, list[SampleFile]]:
    """The files that have each measure, of the measures that most samples have. Genes beat transcripts."""
    found: dict[tuple[int, str], list[SampleFile]] = defaultdict(list)
    for file in files:
        rank = 2 if file.has_transcripts else int(not re.search(r"[._]genes?[._]", file.path.name))
        for measure in file.measures:
            found[rank, measure].append(file)
    most = max(map(len, found.values()), default=0)
    common = {key: own for key, own in found.items() if len(own) > max(1, most / 2)}
    best = min((rank for rank, _ in common), default=0)
    return {measure: own for (rank, measure), own in common.items() if rank == best}


def _account_for(
    paths: Sequence[Path],
    understood: set[Path],
    chosen: Sequence[SampleFile],
    problems: dict[Path, InputError],
    notes: Notes,
) -> None:
    """A file named like the samples' files, or a folder beside theirs, is a sample that must not be lost."""
    names = [unpacked_name(file.path) for file in chosen]
    ending = os.path.commonprefix([name[::-1] for name in names])[::-1]  # noqa: RUF071
    is_one_name = len(set(names)) == 1
    ending = ending if is_one_name else ending.lstrip("0123456789")
    depths = {len(file.path.parts) for file in chosen}
    alike = [path for path in paths if len(path.parts) in depths and path not in understood]
    for path in alike:
        name = unpacked_name(path)
        if ending not in _PLAIN_ENDINGS and (name == ending if is_one_name else name.endswith(ending)):
            raise problems.get(path) or InputError(
                f"{path} does not have the columns of {chosen[0].path}. Make it again, or move it away."
            )
    homes = Counter(file.path.parent for file in chosen)
    if len(homes) == len(chosen):
        beside = {child for parent in {home.parent for home in homes} for child in parent.iterdir()}
        lacking = sorted(c.name for c in beside - set(homes) if c.is_dir() and not c.name.startswith("."))
        if lacking:
            notes.warn(
                f"Not used: {count(len(lacking), 'folder')} without a file like the others: {some(lacking)}"
            )
    elif unused := [path.name for path in alike]:
        is_other_kind = len(unused) >= len(chosen)
        line = f"Not used: {count(len(unused), 'file')} unlike the others: {some(unused)}"
        (notes.say if is_other_kind else notes.warn)(line)
