"""Files from R's saveRDS() and save(): which table is the expression, and which the clinical data."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import IO

import pandas as pd

from tcga_cuts.base.errors import InputError
from tcga_cuts.base.notes import Notes
from tcga_cuts.base.phrasing import some
from tcga_cuts.sources.formats.data_frames import table_of_frame, table_of_matrix
from tcga_cuts.sources.formats.measures import choose_measure, unit_in_name, unit_of
from tcga_cuts.sources.formats.r_objects import RTable, find_tables, loose_vectors, members
from tcga_cuts.sources.formats.r_serialisation import PAIRS, STRINGS, RObject, unserialise
from tcga_cuts.sources.formats.table import Table
from tcga_cuts.sources.formats.unpacking import open_bytes
from tcga_cuts.sources.inputs import FileInput

_ABOUT_PATIENTS = re.compile(
    r"(?<![a-z])(time(?![a-z])|futime|fustat|surviv|status|event|death|dead|vital|follow|days|months|"
    r"outcome|response|(os|pfs|pfi|dfs|rfs|dss|age|sex|stage)(?![a-z0-9]))",
    re.IGNORECASE,
)
_ABOUT_GENES = re.compile(r"gene|symbol|probe|ensembl|entrez|chr", re.IGNORECASE)
_SMALLEST_RIVAL = 0.1  # of the largest table's numbers


def read_rds_table(path: Path) -> pd.DataFrame:
    """The file's one table, with its column names as stored."""
    name = Path(path).name
    with open_bytes(path) as stream, _reading(name):
        (table,) = find_tables(unserialise(stream, name))
        return table.frame(name, Notes())


def read_r_file(stream: IO[bytes], name: str, spec: FileInput, notes: Notes, *, clinical: bool) -> Table:
    """The file's clinical table, or its expression with any table of its patients attached."""
    with _reading(name):
        root = unserialise(stream, name)
        if root.kind == PAIRS and len(root.value) == 1:
            (root,) = root.value.values()
        tables = list(find_tables(root))
        if len(tables) == 1:
            if spec.sheet and not clinical:
                notes.warn(f"--sheet is ignored: {name} holds one table")
            if spec.clinical_sheet and (clinical or not spec.clinical):
                notes.warn(f"--clinical-sheet is ignored: {name} holds one table")
            spec = replace(spec, sheet=None, clinical_sheet=None)
        if not tables:
            raise InputError(
                f"{name} holds an R object that is not a data frame or a matrix, a list of them, an "
                "ExpressionSet or a SummarizedExperiment. Save the table itself with saveRDS()."
            )
        if clinical:
            chosen = _clinical(tables, name, spec) or _only(tables, name, "--clinical-sheet")
            return _table(chosen, name, spec, notes, "--clinical-sheet" if len(tables) > 1 else "")
        return _with_patients(root, tables, name, spec, notes)


@contextmanager
def _reading(name: str) -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:  # damage can put any object in the place of any other
        raise InputError(
            f"{name} cannot be read as an R table ({error}). If it is intact, save a plain data frame or "
            "matrix with saveRDS(), or use write.csv()."
        ) from error


def _with_patients(root: RObject, tables: list[RTable], name: str, spec: FileInput, notes: Notes) -> Table:
    chosen = _expression(_named(tables, spec.sheet, name, "--sheet"), name, spec)
    table = _table(chosen, name, spec, notes, "--sheet" if len(tables) > 1 else "")
    table = replace(table, unit=unit_of(_measure(chosen)) if len(tables) > 1 else "")
    patients = chosen.samples
    if not spec.clinical:
        others = [other for other in tables if other is not chosen]
        beside = [
            other for other in others if other.name.rpartition("$")[0] == chosen.name.rpartition("$")[0]
        ]
        others = beside if not spec.clinical_sheet and any(map(_is_about_patients, beside)) else others
        if spec.clinical_sheet or not _is_about_patients(patients or chosen):
            patients = _clinical(others, name, spec) or patients or _vectors_beside(root, chosen)
    if patients is None or not patients.titles:
        return table
    return replace(table, attached=_table(patients, name, spec, notes, "--clinical-sheet"))


def _table(chosen: RTable, name: str, spec: FileInput, notes: Notes, flag: str) -> Table:
    if flag:
        role = "expression" if flag == "--sheet" else "clinical data"
        notes.say(f"{name}: {role} from {chosen.name}; {flag} chooses another table")
    frame = chosen.frame(name, notes)
    samples = chosen.titles or (chosen.samples.rows if chosen.samples else [])
    if chosen.is_matrix and not samples:
        raise InputError(f"{name} has a matrix without column names. Set colnames() and save it again.")
    if chosen.genes is None:
        return table_of_frame(frame, name, spec.decimal)
    about = chosen.genes.frame(name, notes)
    if genes := chosen.genes.rows or chosen.rows:
        about = about.set_axis(genes) if about.shape[1] else pd.DataFrame(index=genes)
    elif about.shape[1]:
        about = about.set_axis(about.iloc[:, 0])
    else:
        raise InputError(f"{name} does not name its genes. Set rownames() and save it again.")
    return table_of_matrix(frame.to_numpy(), about, samples, name)


def _expression(tables: list[RTable], name: str, spec: FileInput) -> RTable:
    def size(table: RTable) -> int:
        return table.shape[0] * table.numeric_columns

    largest = max(map(size, tables))
    large = [table for table in tables if size(table) >= _SMALLEST_RIVAL * largest]
    numeric = [t for t in large if 2 * t.numeric_columns > t.shape[1] and not _is_about_patients(t)]
    rivals = [table for table in tables if table.samples] or numeric or large
    if len(rivals) > 1 and len({table.shape for table in rivals}) == 1:
        measure = choose_measure([_measure(table) for table in rivals], spec.unit)
        rivals = [table for table in rivals if _measure(table) == measure] or rivals
    return _only(rivals, name, "--sheet")


def _clinical(tables: list[RTable], name: str, spec: FileInput) -> RTable | None:
    tables = _named(tables, spec.clinical_sheet, name, "--clinical-sheet")
    if spec.clinical_sheet and len(tables) == 1:
        return tables[0]
    frames = [t for t in tables if not t.is_matrix and not any(map(_ABOUT_GENES.match, t.titles))]
    frames = [table for table in frames if 2 * table.numeric_columns <= table.shape[1] or table.shape[1] < 5]
    rivals = [table for table in tables if _is_about_patients(table)] or frames
    return _only(rivals, name, "--clinical-sheet") if rivals else None


def _vectors_beside(root: RObject, chosen: RTable) -> RTable | None:
    """R pairs such vectors with the matrix by position, unless they have names."""
    for names in (chosen.titles, chosen.rows) if len(set(chosen.shape)) == 2 else ():
        vectors = loose_vectors(root, len(names))
        own = [vector["names"].strings for _, vector in members(vectors)]
        if names and own and len(orders := {tuple(order or names) for order in own}) == 1:
            table = RTable(", ".join(vectors.value), vectors, row_names=RObject(STRINGS, list(orders.pop())))
            if _is_about_patients(table) or any("Surv" in v["class"].strings for v in vectors.value.values()):
                return table
    return None


def _is_about_patients(table: RTable) -> bool:
    return table.genes is None and any(map(_ABOUT_PATIENTS.search, table.titles))


def _measure(table: RTable) -> str:
    """The last part of its name. Of an assay such as nf-core's salmon.merged.gene_tpm, only the unit."""
    name = table.name.rpartition("$")[2]
    is_long_assay_name = table.samples is not None and "." in name and not unit_of(name)
    is_plain = not re.search("scaled|length|log|norm", name)
    return (unit_in_name(name) or name) if is_long_assay_name and is_plain else name


def _named(tables: list[RTable], wanted: str | None, name: str, flag: str) -> list[RTable]:
    """By the whole name, or else by any part of it."""
    if not wanted:
        return tables
    target = wanted.strip().lower()
    found = [table for table in tables if table.name.lower() == target]
    found = found or [table for table in tables if target in table.name.lower().split("$")]
    if not found:
        raise InputError(f"{name} has no table {wanted}. Give {flag} one of: {_listed(tables)}.")
    return found


def _only(tables: list[RTable], name: str, flag: str) -> RTable:
    if len(tables) > 1:
        raise InputError(f"{name} holds several tables: {_listed(tables)}. Choose one with {flag}.")
    return tables[0]


def _listed(tables: list[RTable]) -> str:
    return some((f"{table.name} ({table.shape[0]:,} × {table.shape[1]:,})" for table in tables), 10)
