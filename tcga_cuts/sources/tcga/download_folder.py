"""A folder of STAR files from gdc-client, TCGAbiolinks or the portal's cart, with its sample sheet."""

import os
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from tcga_cuts.base.errors import InputError
from tcga_cuts.cohort.assembly import RowRules
from tcga_cuts.cohort.barcodes import parse_barcode
from tcga_cuts.cohort.cohort import Cohort, Origin
from tcga_cuts.sources.inputs import FileInput
from tcga_cuts.sources.tcga.portal_tables import read_tables
from tcga_cuts.sources.tcga.projects import short_name
from tcga_cuts.sources.tcga.sample_sheet import SheetRow, read_sample_sheet
from tcga_cuts.sources.tcga.selection import (
    ListedSample,
    distinct_names,
    file_checksums,
    joint_checksum,
    outcomes_in_files,
    select_samples,
)
from tcga_cuts.sources.tcga.star import unit_key
from tcga_cuts.sources.tcga.star_files import read_star_files

_TABLE_OPTIONS = (
    *("id", "patient", "time", "event", "event_value", "outcome"),
    *("genes", "genes_in", "sheet", "clinical_sheet"),
)
_STAR_NAME = re.compile(r".*star_gene_counts\.tsv(\.gz)?")


def load_download_folder(spec: FileInput, rules: RowRules) -> Cohort:
    _check_options(spec)
    folder, unit = spec.expression, unit_key(spec.unit or "fpkm")
    sheet = spec.sample_sheet or _sheet_in(folder)
    everything = _files_under(folder)
    rows = read_sample_sheet(sheet)
    paths = _locate(rows, everything)
    chosen, notes = _choose_rows(rows, paths, spec.project, sheet)
    if strangers := sum(bool(_STAR_NAME.fullmatch(p.name)) for p in {*everything} - {*paths.values()}):
        notes.append(f"Not used: {strangers:,} STAR files that {sheet.name} does not list, or second copies")
    notes.insert(0, f"{chosen[0].project}: {len(chosen):,} STAR files in {sheet.name}, {unit.upper()}")

    names = distinct_names([row.sample for row in chosen], [row.id for row in chosen])
    cohort = select_samples(
        spec.name or short_name(chosen[0].project),
        [
            ListedSample(name, row.patient, row.ffpe, _problem(row, rules))
            for name, row in zip(names, chosen, strict=True)
        ],
        outcomes_in_files(spec.clinical or _clinical_in(folder), spec.endpoint),
        rules,
        Origin(checksums=file_checksums([sheet]), notes=tuple(notes)),
    )
    by_name = dict(zip(names, chosen, strict=True))
    needed = [by_name[name] for name in cohort.samples]
    if absent := [row for row in needed if row.id not in paths]:
        listed = ", ".join(f"{row.id} ({row.sample})" for row in absent[:5])
        raise InputError(
            f"{folder} lacks {len(absent):,} of the {len(needed):,} files that the cohort needs: {listed}. "
            f"Finish the download, or remove their rows from {sheet.name} to go on without them."
        )
    md5s = _listed_md5s(everything)
    expression, found = read_star_files(
        [paths[row.id] for row in needed], cohort.samples, unit, [md5s.get(row.id) for row in needed]
    )
    origin = replace(cohort.origin, checksums={**joint_checksum(found), **cohort.origin.checksums})
    return replace(cohort, expression=expression, origin=origin)


def _check_options(spec: FileInput) -> None:
    if not spec.expression.is_dir():
        raise InputError(
            f"{spec.expression} is not a folder. With --sample-sheet, give --expression the folder of "
            "downloaded STAR files; unpack the portal's archive first."
        )
    given = [option for option in _TABLE_OPTIONS if getattr(spec, option)]
    given += ["family"] * (spec.family != "survival") + ["time_unit"] * (spec.time_unit not in (None, "days"))
    if given:
        raise InputError(
            f"--{given[0].replace('_', '-')} is for tables, but {spec.expression} is a folder of GDC "
            "downloads, whose outcome comes from the portal's clinical export or TCGA-CDR. Leave the option "
            "out."
        )


def _files_under(folder: Path) -> list[Path]:
    found, visited = [], set()
    for root, folders, names in os.walk(folder, followlinks=True):
        if (real := os.path.realpath(root)) in visited:
            folders.clear()
            continue
        visited.add(real)
        folders.sort()
        found += [Path(root, name) for name in sorted(names) if not name.startswith(".")]
    return found


def _locate(rows: Sequence[SheetRow], files: Sequence[Path]) -> dict[str, Path]:
    """Each row's file: in the folder named after its id, or else anywhere under its own name.

    The sheet's names are only looked up among the files that are there; they never form a path.
    """
    stars = [path for path in reversed(files) if _STAR_NAME.fullmatch(path.name.lower())]
    by_folder = {path.parent.name.lower(): path for path in stars}
    by_name = {path.name.lower().removesuffix(".gz"): path for path in stars}
    uses = Counter(row.name for row in rows)
    found = {
        row.id: by_folder.get(row.id)
        or (by_name.get(row.name.removesuffix(".gz")) if uses[row.name] == 1 else None)
        for row in rows
    }
    return {file: path for file, path in found.items() if path}


def _choose_rows(
    rows: Sequence[SheetRow], paths: Mapping[str, Path], project: str | None, sheet: Path
) -> tuple[list[SheetRow], list[str]]:
    stars = [row for row in rows if row.is_star]
    if not stars:
        raise InputError(
            f"{sheet.name} lists no STAR gene-count files, but files such as {rows[0].name}. The GDC retired "
            "HTSeq in 2022: fetch the project by name, or give --expression a table made from your files."
        )
    projects = sorted({row.project for row in stars})
    if project:
        wanted = [name for name in projects if short_name(name) == short_name(project)]
    else:
        wanted = sorted({row.project for row in stars if row.id in paths}) or projects
    if len(wanted) != 1:
        problem = f"has no project {project}" if project else "mixes projects"
        raise InputError(f"{sheet.name} {problem}. Give --project one of: {', '.join(projects)}.")
    chosen = [row for row in stars if row.project == wanted[0]]
    others = len(rows) - len(chosen)
    return chosen, [f"Not used: {others:,} rows for other projects or kinds of file"] if others else []


def _problem(row: SheetRow, rules: RowRules) -> str:
    """Outside TCGA a sample's name does not show its tissue, so the sheet's word for it decides."""
    if (
        parse_barcode(row.sample)
        or not rules.one_per_patient
        or not row.kind
        or row.kind.startswith("primary")
    ):
        return ""
    return f"not a primary tumour ({row.kind})"


def _sheet_in(folder: Path) -> Path:
    sheets = sorted(path for path in folder.iterdir() if re.match(r"[^.]*sample_sheet", path.name.lower()))
    if len(sheets) != 1:
        raise InputError(
            f"{folder} is read as a folder of GDC downloads, and holds {len(sheets) or 'no'} sample sheets. "
            "Give --sample-sheet the gdc_sample_sheet file from the portal's cart, or --expression one table."
        )
    return sheets[0]


def _clinical_in(folder: Path) -> list[Path]:
    found = sorted(path for path in folder.iterdir() if path.name.lower().startswith("clinical"))
    unpacked = {f"{path.name}.tar.gz" for path in found if path.is_dir()}
    found = [path for path in found if path.name not in unpacked]
    if len(found) != 1:
        raise InputError(
            f"{folder} holds {len(found) or 'no'} clinical exports. Give --clinical the portal's clinical "
            "archive, its clinical.tsv with follow_up.tsv, or the TCGA-CDR workbook."
        )
    return found + sorted(folder.glob("follow_up*"))


def _listed_md5s(files: Sequence[Path]) -> dict[str, str]:
    md5s: dict[str, str] = {}
    for path in files:
        if re.fullmatch(r"(gdc_)?manifest.*\.(txt|tsv)", path.name.lower()):
            for table in read_tables(path, {"md5": ("md5",), "id": ("id",)}):
                md5s.update(zip(table.text("id").str.lower(), table.text("md5").str.lower(), strict=True))
    return md5s
