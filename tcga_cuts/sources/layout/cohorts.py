"""A user's own files to a Cohort, or to expression alone for prediction."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from tcga_cuts.base.arrays import Bools
from tcga_cuts.base.notes import Notes
from tcga_cuts.base.phrasing import some
from tcga_cuts.cohort.assembly import RowRules, assemble_cohort, choose_rows
from tcga_cuts.cohort.barcodes import parse_barcode
from tcga_cuts.cohort.cohort import Cohort, Exclusion, Expression, Origin
from tcga_cuts.cohort.conditions import parse_condition, rows_outside
from tcga_cuts.cohort.covariates import find_column
from tcga_cuts.sources.formats.loading import load_table, source_checksums
from tcga_cuts.sources.formats.table import Column, Table
from tcga_cuts.sources.frame import Source
from tcga_cuts.sources.inputs import FileInput
from tcga_cuts.sources.layout.matrix.expression_files import ExpressionFile, read_expression, without_genes
from tcga_cuts.sources.layout.matrix.long_form import pivot
from tcga_cuts.sources.layout.matrix.long_keys import find_long_keys
from tcga_cuts.sources.layout.names import find_name, no_such_column
from tcga_cuts.sources.layout.outcome.copies import copies_of_outcome
from tcga_cuts.sources.layout.outcome.entry import require_entry_before_exit
from tcga_cuts.sources.layout.outcome.outcomes import ReadOutcome, check_outcome_flags, read_outcome
from tcga_cuts.sources.layout.samples.joining import distinct_columns, join_clinical, possible_samples
from tcga_cuts.sources.layout.samples.kind_words import kinds_in_column
from tcga_cuts.sources.layout.samples.kinds import find_kinds
from tcga_cuts.sources.layout.samples.patients import find_patients, samples_to_exclude
from tcga_cuts.sources.layout.samples.tcga_clinical import TcgaClinical, tcga_files
from tcga_cuts.sources.layout.samples.visits import with_latest_visits
from tcga_cuts.sources.layout.vocabulary import ENSEMBL, PATIENT_NAMES, id_heading, outcome_name, squash

_MEASURED = ["time", "event", "value"]
_FORMAT_SUFFIXES = re.compile(
    r"(\.(csv|tsv|txt|tab|gct|xlsx?|xls[bm]|ods|parquet|pq|rds|rdata|rda|h5ad|z?sav|dta|gz|bz2|xz|zip))+$",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class _Files:
    matrix: ExpressionFile
    columns: list[Column]  # of every file, a row for each sample
    known: list[bool]  # whether a clinical file has the sample
    outcome: ReadOutcome | None  # when TCGA's rules gave it


def read_cohort(spec: FileInput, rules: RowRules) -> Cohort:
    """The patients of a user's files, with every decision that was taken in its notes."""
    notes = Notes()
    check_outcome_flags(spec, notes)
    files = _read_files(spec, (), notes, labelled=True)
    matrix, columns, where = files.matrix, files.columns, _clinical_files(spec)
    outcome = files.outcome or read_outcome(columns, matrix.expression.samples, where, spec, notes)
    if spec.family == "survival" and (copies := _outcome_among_genes(matrix, outcome, spec, notes)):
        matrix = without_genes(matrix, copies, spec.expression.name)
        columns = distinct_columns([*columns, *matrix.columns[-len(copies) :]])
    records, clinical, rules = _describe_rows(matrix, columns, outcome, spec, rules, notes)
    if spec.clinical:
        lacking = records.filter(_MEASURED).isna().all(axis=1) & ~np.array(files.known)
        records.loc[lacking, "problem"] = "not in the clinical data"

    is_paper = _is_paper_table(matrix.expression, outcome)
    if is_paper:
        notes.say(
            "One of the paper's tables: time in months, genes as z-scores and already screened on all rows"
        )
    origin = Origin(
        checksums=source_checksums((spec.expression, *spec.clinical)),
        endpoint=outcome.endpoint,
        time_unit=outcome.time_unit or ("months" if is_paper else ""),
        already_screened=is_paper,
        notes=tuple(notes.lines),
        warnings=tuple(notes.warnings),
    )
    expression = replace(matrix.expression, unit=matrix.expression.unit or ("z-score" if is_paper else ""))
    return assemble_cohort(
        spec.name or _FORMAT_SUFFIXES.sub("", spec.expression.name).strip() or "cohort",
        expression,
        records,
        clinical=clinical,
        rules=rules,
        origin=origin,
        family=None if spec.family == "survival" else spec.family,
        in_place=True,
    )


def read_reference(
    spec: FileInput, rules: RowRules, wanted_genes: Collection[str] = ()
) -> tuple[Expression, pd.DataFrame, tuple[Exclusion, ...]]:
    """The samples that a cohort would keep, chosen without outcomes; their other columns; and the rest."""
    notes = Notes()
    files = _read_files(spec, wanted_genes, notes, labelled=False)
    unknown = ReadOutcome(pd.DataFrame(np.nan, pd.RangeIndex(len(files.known)), ["time", "event"]))
    records, clinical, rules = _describe_rows(files.matrix, files.columns, unknown, spec, rules, notes)
    expression = files.matrix.expression
    chosen = choose_rows(spec.expression.name, expression, records, clinical, rules, notes)
    for condition in map(parse_condition, rules.where):
        if condition.text not in chosen.subgroup:
            find_column(condition.column, chosen.clinical, "for --where")
    return expression.take(chosen.rows), chosen.clinical, chosen.excluded


def read_unlabelled(spec: FileInput, wanted_genes: Collection[str] = ()) -> tuple[Expression, pd.DataFrame]:
    """Every sample's expression and its other columns. `wanted_genes` are genes whatever they are called."""
    files = _read_files(spec, wanted_genes, Notes(), labelled=False)
    return files.matrix.expression, _frame(files.columns, len(files.known))


def _clinical_files(spec: FileInput) -> str:
    return ", ".join(path.name for path in spec.clinical or [spec.expression])


def _outcome_among_genes(
    matrix: ExpressionFile, outcome: ReadOutcome, spec: FileInput, notes: Notes
) -> list[int]:
    """The columns that repeat the outcome, but for those that --genes names in full."""
    genes = matrix.expression.genes
    time, event = (outcome.records[name].to_numpy() for name in ("time", "event"))
    found = np.flatnonzero(copies_of_outcome(matrix.expression.values, time, event)).tolist()
    named_in_full = {part.strip() for part in (spec.genes or "").split(",")}
    if copies := [column for column in found if genes[column] not in named_in_full]:
        notes.warn(
            f"Not genes, as they repeat the outcome: {some(genes[column] for column in copies)}. Each is the "
            "status, or can be worked out from the follow-up time. If one was measured beforehand after all, "
            f"keep it with --genes '*,{genes[copies[0]]}'"
        )
    return copies


def _describe_rows(
    matrix: ExpressionFile,
    columns: list[Column],
    outcome: ReadOutcome,
    spec: FileInput,
    rules: RowRules,
    notes: Notes,
) -> tuple[pd.DataFrame, pd.DataFrame, RowRules]:
    """The records with each sample's patient and kind, the clinical table, and the rules by sample."""
    samples, where = matrix.expression.samples, _clinical_files(spec)
    patients, marks = find_patients(matrix, columns, outcome.records.filter(_MEASURED), where, spec, notes)
    rules = replace(rules, exclude=samples_to_exclude(rules.exclude, matrix, patients))
    used = {column.name for column in outcome.used}
    others = distinct_columns([column for column in (*columns, *marks) if column.name not in used])
    clinical = _frame(others, len(patients))
    live = _live_rows(samples, clinical, rules)
    require_entry_before_exit(outcome.records, samples, live, where)
    records = outcome.records.assign(patient=patients, ffpe=_ffpe(columns, len(patients)))
    if _needs_kinds(matrix.names, patients, outcome, spec):
        lacking = records.filter(_MEASURED).isna().any(axis=1).to_numpy()
        followed = ~lacking | lacking.all()  # a reference has no outcomes
        records["sample_type"] = find_kinds(others, patients, live, followed, rules, notes)
    return records, clinical, rules


def _read_files(spec: FileInput, wanted_genes: Collection[str], notes: Notes, *, labelled: bool) -> _Files:
    # The small files come first, so that a mistake in one shows before a large matrix is read.
    official = tcga_files(spec)
    tcga = TcgaClinical(official, spec) if official else None
    tables = [_clinical_table(source, spec, notes) for source in spec.clinical if source not in official]
    candidates = [*(possible_samples(table, spec) for table in tables), *([tcga.patients] if tcga else [])]
    table = load_table(spec.expression, spec, notes)
    attached = [] if table.attached is None else [table.attached]
    _require_id_column(spec, [table, *attached, *tables])
    matrix = read_expression(table, spec, candidates, wanted_genes, notes)
    del table
    if spec.id and not matrix.id_title and not tables and not attached:
        notes.warn(
            f"--id {spec.id} has no effect: the samples of {spec.expression.name} are named in its header"
        )
    columns, _ = join_clinical(attached, matrix.names, matrix.columns, spec, notes)
    columns, known = join_clinical(tables, matrix.names, columns, spec, notes)
    columns = with_latest_visits(columns, notes)
    if tcga is None:
        return _Files(matrix, columns, known, None)
    joined = tcga.join([matrix.names, *(column.text for column in columns if column.words.any())], notes)
    columns = distinct_columns([*columns, *tcga.columns(joined)])
    outcome = tcga.outcome(joined, notes) if labelled else None
    return _Files(matrix, columns, list(joined["patient"].notna()), outcome)


def _clinical_table(source: Source, spec: FileInput, notes: Notes) -> Table:
    table = load_table(source, spec, notes, clinical=True)
    keys = find_long_keys(table, spec, (), ()) if len(table.header) < 10 else None
    if keys is None or not any(map(outcome_name, table.text(keys.gene.columns[0]))):
        return table
    turned = pivot(table, keys, None, notes)
    return replace(turned.table, header=[turned.id_title, *turned.table.header[1:]])


def _live_rows(samples: Sequence[str], clinical: pd.DataFrame, rules: RowRules) -> Bools:
    """The rows that --exclude and --where leave in."""
    known = {str(name).casefold() for name in clinical.columns}
    conditions = [own for own in map(parse_condition, rules.where) if own.column.casefold() in known]
    outside = rows_outside(conditions, clinical)
    return np.array([row not in outside and name not in rules.exclude for row, name in enumerate(samples)])


def _needs_kinds(names: list[str], patients: list[str], outcome: ReadOutcome, spec: FileInput) -> bool:
    """Barcodes say their own kind. And a study of tumour against normal needs both."""
    if barcodes := [barcode for name in names if (barcode := parse_barcode(name))]:
        return not any(barcode.sample_type for barcode in barcodes) and len(set(patients)) < len(patients)
    if "value" not in outcome.records:
        return True
    differs = (outcome.records["value"].groupby(patients).nunique() > 1).any()
    return not differs and not kinds_in_column(outcome.used[0], varies=True)


def _require_id_column(spec: FileInput, tables: list[Table]) -> None:
    titles = [title for table in tables for title in table.header]
    labels = (
        label for table in tables if table.is_text(0) and len(table) < 100_000 for label in table.text(0)
    )
    if spec.id and find_name(titles, spec.id) is None and find_name(list(labels), spec.id) is None:
        raise no_such_column(", ".join(table.name for table in tables), "--id", spec.id, titles)


def _ffpe(columns: list[Column], rows: int) -> list[bool]:
    column = next((column for column in columns if squash(column.name) in ("ffpe", "isffpe")), None)
    return [level in ("yes", "true", "1") for level in column.levels] if column else [False] * rows


def _frame(columns: list[Column], rows: int) -> pd.DataFrame:
    def values(column: Column) -> object:
        if column.words.any() or id_heading(column.name) in PATIENT_NAMES:
            return np.array([cell or np.nan for cell in column.text], dtype=object)
        return np.where(np.isinf(column.numbers), np.nan, column.numbers)

    return pd.DataFrame({column.name: values(column) for column in columns}, index=pd.RangeIndex(rows))


def _is_paper_table(expression: Expression, outcome: ReadOutcome) -> bool:
    """The columns tte and vital_status, then at most 100 standardised genes named SYMBOL_ENSEMBL."""
    titles = [squash(column.name) for column in outcome.used]
    if titles != ["tte", "vitalstatus"] or len(expression.genes) > 100:
        return False
    if not all(re.fullmatch(rf".+_{ENSEMBL.pattern}", gene, re.IGNORECASE) for gene in expression.genes):
        return False
    values = expression.values
    return bool((values.min(axis=0) < 0).all() and abs(np.median(values.mean(axis=0))) < 0.5)
