"""A folder of files from gdc-client, TCGAbiolinks or the portal's cart, with its sample sheet."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from tcga_cuts.base.errors import InputError
from tcga_cuts.base.notes import Notes
from tcga_cuts.cohort.assembly import RowRules
from tcga_cuts.cohort.barcodes import parse_barcode
from tcga_cuts.cohort.cohort import Cohort, Expression, Origin
from tcga_cuts.sources.formats.kinds import warn_of_idle_options
from tcga_cuts.sources.formats.measures import unit_of
from tcga_cuts.sources.formats.sample_files import describe, read_samples, require_measure
from tcga_cuts.sources.formats.sample_folders import files_under, sheet_in
from tcga_cuts.sources.formats.sample_names import unpacked_name
from tcga_cuts.sources.inputs import FileInput
from tcga_cuts.sources.tcga.clinical_exports import is_tcga_clinical
from tcga_cuts.sources.tcga.fields import read_fields
from tcga_cuts.sources.tcga.projects import short_name
from tcga_cuts.sources.tcga.sample_sheet import STAR, SheetRow, kind_of_file, read_sample_sheet
from tcga_cuts.sources.tcga.selection import (
    ListedSample,
    distinct_names,
    file_checksums,
    joint_checksum,
    outcomes_in_files,
    select_samples,
)

_TABLE_OPTIONS = (
    *("id", "patient", "time", "event", "event_value", "competing_value", "entry", "start", "outcome"),
    *("genes", "genes_in", "clinical_sheet"),
)


def with_clinical_inside(spec: FileInput, folder: Path) -> FileInput:
    """Without --clinical, the clinical file that lies in the folder."""
    if spec.clinical:
        return spec
    found = sorted(path for path in folder.iterdir() if path.name.lower().startswith("clinical"))
    unpacked = {f"{path.name}.tar.gz" for path in found if path.is_dir()}
    found = [path for path in found if path.name not in unpacked]
    has_outcome = found or spec.time or spec.outcome
    if len(found) > 1 or not has_outcome:
        raise InputError(
            f"{folder} is a folder, and holds {len(found) or 'no'} clinical files. Give --clinical a table "
            "of the patients, the GDC's clinical export or TCGA-CDR; or give --expression one table."
        )
    return replace(spec, clinical=(*found, *sorted(folder.glob("follow_up*"))))


def follows_gdc_rules(spec: FileInput, folder: Path) -> bool:
    """With a sample sheet and TCGA's clinical data, and no option that makes that a plain table."""
    is_plain = any(getattr(spec, option) for option in _TABLE_OPTIONS) or spec.family != "survival"
    paths = [path for path in spec.clinical if isinstance(path, Path)]
    if is_plain or spec.time_unit not in (None, "days") or len(paths) < len(spec.clinical):
        return False
    return bool(spec.sample_sheet or sheet_in(folder)) and is_tcga_clinical(paths)


def load_download_folder(spec: FileInput, folder: Path, rules: RowRules) -> Cohort:
    """Only the files of the samples that the cohort keeps are read."""
    notes, sheet = Notes(), spec.sample_sheet or sheet_in(folder)
    assert sheet
    warn_of_idle_options(replace(spec, project=None), notes)
    everything = files_under(folder)
    rows = read_sample_sheet(sheet)
    paths = _locate(rows, everything)
    chosen = _choose_rows(rows, paths, spec, sheet)
    kind = kind_of_file(chosen[0].name)
    if others := len(rows) - len(chosen):
        notes.say(f"Not used: {others:,} rows for other projects or kinds of file")
    if strangers := sum(kind_of_file(path.name) == kind for path in {*everything} - {*paths.values()}):
        notes.say(f"Not used: {strangers:,} {kind} files that {sheet.name} does not list, or second copies")

    names = distinct_names([row.sample for row in chosen], [row.id for row in chosen])
    cohort = select_samples(
        spec.name or short_name(chosen[0].project),
        [
            ListedSample(name, row.patient, row.ffpe, _problem(row, rules))
            for name, row in zip(names, chosen, strict=True)
        ],
        outcomes_in_files([path for path in spec.clinical if isinstance(path, Path)], spec.endpoint),
        rules,
        Origin(checksums=file_checksums([sheet])),
    )
    by_name = dict(zip(names, chosen, strict=True))
    needed = [by_name[name] for name in cohort.samples]
    if absent := [row for row in needed if row.id not in paths]:
        listed = ", ".join(f"{row.id} ({row.sample})" for row in absent[:5])
        raise InputError(
            f"{folder} lacks {len(absent):,} of the {len(needed):,} files that the cohort needs: {listed}. "
            f"Finish the download, or remove their rows from {sheet.name} to go on without them."
        )
    expression, found = _read(needed, paths, _listed_md5s(everything), cohort.samples, spec)
    notes.say(f"{chosen[0].project}: {len(chosen):,} {kind} files in {sheet.name}, {expression.unit}")
    origin = replace(
        cohort.origin,
        checksums={**joint_checksum(found), **cohort.origin.checksums},
        notes=(*notes.lines, *cohort.origin.notes),
        warnings=(*notes.warnings, *cohort.origin.warnings),
    )
    return replace(cohort, expression=expression, origin=origin)


def _read(
    rows: Sequence[SheetRow],
    paths: Mapping[str, Path],
    listed_md5s: Mapping[str, str],
    samples: tuple[str, ...],
    spec: FileInput,
) -> tuple[Expression, list[str]]:
    files = [replace(describe(paths[row.id]), mark=spec.decimal) for row in rows]
    measure = _measure(list(files[0].measures), spec.unit, files[0].path)
    unit = unit_of(measure) or measure
    # Single precision holds the GDC's four decimals, but not every count.
    matrix = read_samples(files, measure, np.float32 if unit.isupper() else np.float64)
    for row, file, md5s, values in zip(rows, files, matrix.md5s, matrix.values, strict=True):
        if listed_md5s.get(row.id, md5s[0]) not in md5s:
            raise InputError(
                f"{file.path} does not have the md5 checksum that the manifest in the folder gives. "
                "Download it again; or, if you changed it on purpose, move the manifest away."
            )
        if len(bad := np.flatnonzero(~np.isfinite(values) | (values < 0))):
            raise InputError(
                f"{file.path}: {measure} of {matrix.genes[bad[0]]} is {values[bad[0]]}, but the GDC gives "
                "every gene a value of zero or more. Download the file again."
            )
    symbols = tuple(symbol or gene for symbol, gene in zip(matrix.symbols, matrix.genes, strict=False))
    return Expression(samples, tuple(matrix.genes), matrix.values, symbols, unit), [m[0] for m in matrix.md5s]


def _measure(measures: list[str], unit: str | None, place: Path) -> str:
    """FPKM, as when a project is fetched by name."""
    return require_measure(measures, unit or ("FPKM" if "FPKM" in map(unit_of, measures) else None), place)


def _locate(rows: Sequence[SheetRow], files: Sequence[Path]) -> dict[str, Path]:
    """Each row's file: in the folder named after its id, or else anywhere under its own name.

    The sheet's names are only looked up among the files that are there; they never form a path.
    """
    usable = [path for path in reversed(files) if kind_of_file(path.name)]
    by_folder = {path.parent.name.lower(): path for path in usable}
    by_name = {unpacked_name(path).lower(): path for path in usable}
    uses = Counter(row.name for row in rows)
    found = {
        row.id: by_folder.get(row.id)
        or (by_name.get(row.name.removesuffix(".gz")) if uses[row.name] == 1 else None)
        for row in rows
    }
    return {file: path for file, path in found.items() if path}


def _choose_rows(
    rows: Sequence[SheetRow], paths: Mapping[str, Path], spec: FileInput, sheet: Path
) -> list[SheetRow]:
    """Those of one project and one kind of file. Until 2022, each unit had a file of its own."""
    usable = [row for row in rows if kind_of_file(row.name)]
    if not usable:
        raise InputError(
            f"{sheet.name} lists no files of gene expression from STAR or HTSeq, but files such as "
            f"{rows[0].name}. Fetch the project by name, or give --expression a table made from your files."
        )
    present = [row for row in usable if row.id in paths] or usable
    kinds = sorted({kind_of_file(row.name) for row in present})
    has_all_units = any("augmented" in row.name for row in present) or kinds == [STAR]
    kind = STAR if has_all_units else _measure([kind for kind in kinds if kind != STAR], spec.unit, sheet)
    projects = sorted({row.project for row in usable if kind_of_file(row.name) == kind})
    if spec.project:
        wanted = [name for name in projects if short_name(name) == short_name(spec.project)]
    else:
        wanted = sorted({row.project for row in present}.intersection(projects))
    if len(wanted) != 1:
        problem = f"has no project {spec.project}" if spec.project else "mixes projects"
        raise InputError(f"{sheet.name} {problem}. Give --project one of: {', '.join(projects)}.")
    return [row for row in usable if row.project == wanted[0] and kind_of_file(row.name) == kind]


def _problem(row: SheetRow, rules: RowRules) -> str:
    """Outside TCGA a sample's name does not show its tissue, so the sheet's word for it decides."""
    may_be_primary = not row.kind or row.kind.startswith("primary")
    if may_be_primary or parse_barcode(row.sample) or not rules.one_per_patient:
        return ""
    return f"not a primary tumour ({row.kind})"


def _listed_md5s(files: Sequence[Path]) -> dict[str, str]:
    md5s: dict[str, str] = {}
    for path in files:
        if re.fullmatch(r"(gdc_)?manifest.*\.(txt|tsv)", path.name.lower()):
            for table in read_fields(path, {"md5": ("md5",), "id": ("id",)}):
                md5s.update(zip(table.text("id").str.lower(), table.text("md5").str.lower(), strict=True))
    return md5s
