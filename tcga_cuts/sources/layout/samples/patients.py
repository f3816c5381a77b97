"""Whose sample each row is, and which rows a list of names to exclude means."""

from collections.abc import Sequence

import pandas as pd

from tcga_cuts.base.errors import InputError
from tcga_cuts.base.notes import Notes
from tcga_cuts.base.phrasing import count, some
from tcga_cuts.cohort.barcodes import parse_barcode
from tcga_cuts.sources.formats.table import Column
from tcga_cuts.sources.inputs import FileInput
from tcga_cuts.sources.layout.matrix.expression_files import ExpressionFile
from tcga_cuts.sources.layout.names import find_name, loose, no_such_column
from tcga_cuts.sources.layout.samples.kinds import other_than_primary
from tcga_cuts.sources.layout.samples.labels import Labels
from tcga_cuts.sources.layout.samples.stems import results_of
from tcga_cuts.sources.layout.vocabulary import PATIENT_NAMES, id_heading

_BARCODE_LENGTHS = (12, 15, 16, 19, 20, 24, 25)  # at which a part of a TCGA or TARGET barcode ends


def find_patients(
    matrix: ExpressionFile,
    columns: Sequence[Column],
    outcomes: pd.DataFrame,
    files: str,
    spec: FileInput,
    notes: Notes,
) -> tuple[list[str], list[Column]]:
    """A patient for each sample, and columns of the marks by which labels tell a patient's samples apart.

    `outcomes` has the samples' time and event, or their response.
    """
    column = _patient_column(matrix, columns, files, spec)
    patients = list(matrix.names)
    if column:
        patients = [patient or name for patient, name in zip(column.text, patients, strict=True)]
    marked: list[Column] = []
    if not any(map(parse_barcode, matrix.names)):
        labels = Labels(matrix, columns, results_of(outcomes), spec, notes)
        if column or not spec.patient:
            patients, marked = labels.by_marks(patients, is_named=column is not None)
        if not spec.patient:
            patients, marked = labels.by_stems(patients, marked)
        marked += labels.tissues_in_labels(patients, has_marks=bool(marked))
    people = pd.Series([barcode.patient if (barcode := parse_barcode(p)) else p or None for p in patients])
    # A relapse's follow-up may count from its own biopsy.
    compared = outcomes[~other_than_primary([*columns, *marked], patients)]
    distinct = compared.dropna().groupby(people).nunique().max(axis=1)
    disputed = distinct.index[distinct > 1]
    if column and not spec.patient and people.isin(disputed).mean() > 0.5:
        own = matrix.id_title if matrix.id_title else "sample"
        raise InputError(
            f"{column.place} seems to name the patients, but rows with the same name ({some(disputed, 3)}) "
            f"have different outcomes. Pass --patient {column.name} to keep one row for each name, or "
            f"--patient {own} if every row is another patient."
        )
    if column:
        notes.say(f"Patients: {column.name}")
    if len(disputed):
        notes.warn(f"The samples of {count(len(disputed), 'patient')} differ in outcome: {some(disputed)}")
    return patients, marked


def samples_to_exclude(
    listed: frozenset[str], matrix: ExpressionFile, patients: Sequence[str]
) -> frozenset[str]:
    """The samples that a list means, whatever its case and punctuation, and however short its barcodes."""
    exact: dict[str, set[str]] = {name: set() for name in listed}
    alike: dict[str, set[str]] = {loose(name): set() for name in listed}
    for sample, name, patient in zip(matrix.expression.samples, matrix.names, patients, strict=True):
        for spelling in exact.keys() & {sample, name, patient}:
            exact[spelling].add(sample)
        spellings = {loose(sample), loose(name), loose(patient)}
        for barcode in filter(parse_barcode, (name, patient)):
            spellings |= {loose(barcode)[:length] for length in _BARCODE_LENGTHS}
        for spelling in spellings & alike.keys():
            alike[spelling].add(sample)
    meant = (
        (None if parse_barcode(name) else exact[name]) or alike[loose(name)] or {name} for name in listed
    )
    return frozenset().union(*meant)


def _patient_column(
    matrix: ExpressionFile, columns: Sequence[Column], files: str, spec: FileInput
) -> Column | None:
    titles = [column.name for column in columns]
    if spec.patient:
        if (at := find_name(titles, spec.patient)) is not None:
            return columns[at]
        if find_name([matrix.id_title or "sample"], spec.patient) is None:
            raise no_such_column(files, "--patient", spec.patient, titles)
        return None
    if all(map(parse_barcode, matrix.names)):
        return None
    people = filter(_could_be_people, columns)
    return min(people, key=lambda column: PATIENT_NAMES.index(id_heading(column.name)), default=None)


def _could_be_people(column: Column) -> bool:
    """A `case` or `donor` column with a handful of values is a group, not a person."""
    people, rows = len(set(column.levels) - {""}), column.filled.sum()
    are_many = people > rows / 10 and (people > 2 or rows <= 4)
    return id_heading(column.name) in PATIENT_NAMES and are_many
