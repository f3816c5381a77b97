"""The rules that decide which rows of an input become a cohort. Every source and reader ends here."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest

import numpy as np
import pandas as pd

from tcga_cuts.base.arrays import Ints
from tcga_cuts.base.errors import InputError
from tcga_cuts.base.notes import Notes
from tcga_cuts.base.phrasing import count, some
from tcga_cuts.cohort.barcodes import PRIMARY_TYPES, Barcode, parse_barcode, tissue_of
from tcga_cuts.cohort.cohort import Cohort, Exclusion, Expression, Origin, count_reasons
from tcga_cuts.cohort.conditions import parse_condition, rows_outside
from tcga_cuts.cohort.design import with_notes
from tcga_cuts.numerics.outcomes import Outcome, Response, ResponseFamily, Survival

CENTRE = "sequencing_centre"  # the clinical column that whole barcodes give

_RECORD_DEFAULTS = {"patient": "", "sample_type": "", "ffpe": False}
_NO_BARCODE = Barcode("", "", "", "")


@dataclass(frozen=True)
class RowRules:
    one_per_patient: bool = True  # False under the paper protocol, which keeps normal tissue and repeats
    sample_types: tuple[str, ...] = ()  # TCGA codes to keep; the primary ones when empty
    exclude: frozenset[str] = frozenset()  # sample or patient names
    where: tuple[str, ...] = ()  # applied before a patient's sample is chosen; `keep_where` must follow


@dataclass(frozen=True)
class ChosenRows:
    rows: Ints  # of the input; the next two fields have an entry for each
    patients: tuple[str, ...]
    clinical: pd.DataFrame
    excluded: tuple[Exclusion, ...]
    subgroup: tuple[str, ...]  # the conditions of --where whose columns were at hand


def assemble_cohort(
    name: str,
    expression: Expression,
    records: pd.DataFrame,
    *,
    clinical: pd.DataFrame | None = None,
    rules: RowRules | None = None,
    origin: Origin | None = None,
    family: ResponseFamily | None = None,
    already_excluded: Sequence[Exclusion] = (),
    in_place: bool = False,
) -> Cohort:
    """Apply the exclusion rules, in a fixed order, and log every row that they remove.

    `records` and `clinical` have a row for each sample of `expression`, in its order. The columns of
    `records` are `time` and `event` (0 or 1), or `value` with a `family`, all NaN where missing; and
    optionally `entry`, `competing`, `patient`, `ffpe`, `sample_type` (for a name that does not show it) and
    `problem` (why the reader could not use the row's outcome). `in_place` uses up `expression`.
    """
    notes = Notes()
    problems = [_outcome_problem(own, family) for own in records.to_dict("records")]
    chosen = choose_rows(
        name, expression, records, clinical, rules or RowRules(), notes, problems, already_excluded
    )
    outcome = _outcome(name, records.iloc[chosen.rows], family, notes)
    return Cohort(
        name=name,
        expression=expression.shrunk_to(chosen.rows) if in_place else expression.take(chosen.rows),
        patients=chosen.patients,
        outcome=outcome,
        clinical=chosen.clinical,
        excluded=chosen.excluded,
        origin=with_notes(replace(origin or Origin(), subgroup=chosen.subgroup), notes),
    )


def choose_rows(
    name: str,
    expression: Expression,
    records: pd.DataFrame,
    clinical: pd.DataFrame | None,
    rules: RowRules,
    notes: Notes,
    problems: Sequence[str] = (),
    already_excluded: Sequence[Exclusion] = (),
) -> ChosenRows:
    """The rules of `assemble_cohort` that need no outcome. `problems` says why a row's cannot be used."""
    samples = expression.samples
    records = _identified(records, samples)
    clinical = (records[[]] if clinical is None else clinical).reset_index(drop=True)
    if any(records["centre"]) and CENTRE not in clinical:
        clinical[CENTRE] = records["centre"].where(records["centre"] != "")
    patients = list(records["patient"])
    if unmatched := sorted(rules.exclude - {*samples, *patients}):
        notes.warn(f"{len(unmatched)} names to exclude are not in the input: {some(unmatched)}")
    subgroup, outside = _subgroup(rules.where, _with_main_centre(clinical, records, rules, notes), expression)

    left_out: dict[int, Exclusion] = {}
    for row, (record, problem) in enumerate(zip_longest(records.to_dict("records"), problems)):
        reason = _sample_problem(record, rules) or outside.get(row) or problem
        if not reason and np.isnan(expression.values[row]).all():
            reason = "no expression values"
        if reason:
            left_out[row] = Exclusion(samples[row], reason)
    if rules.one_per_patient:
        left_out |= _repeats(records.drop(index=list(left_out)))
    if advice := _advice_on_sample_types(records, rules):
        notes.warn(advice)

    rows = np.array([row for row in range(len(samples)) if row not in left_out], dtype=np.int64)
    excluded = (*already_excluded, *(left_out[row] for row in sorted(left_out)))
    if len(rows) == 0:
        reasons = count_reasons(excluded) or "no rows"
        raise InputError(f"{name}: no sample is left to analyse ({reasons}). {advice}".strip())
    kept = tuple(patients[row] for row in rows)
    return ChosenRows(rows, kept, clinical.iloc[rows].reset_index(drop=True), excluded, subgroup)


def _identified(records: pd.DataFrame, samples: Sequence[str]) -> pd.DataFrame:
    """The records with every optional column, and with what the samples' names show."""
    records = records.reset_index(drop=True)
    for column, default in _RECORD_DEFAULTS.items():
        records[column] = [default if pd.isna(v) else v for v in records.get(column, [None] * len(records))]
    barcodes = [parse_barcode(sample) or _NO_BARCODE for sample in samples]
    people = [given or sample for given, sample in zip(records["patient"], samples, strict=True)]
    return records.assign(
        sample=list(samples),
        patient=[(parse_barcode(person) or _NO_BARCODE).patient or person for person in people],
        sample_type=[b.sample_type or own for b, own in zip(barcodes, records["sample_type"], strict=True)],
        centre=pd.Series([barcode.centre for barcode in barcodes], dtype=object),
    )


def _patients_by_centre(records: pd.DataFrame) -> pd.Series:
    return records.groupby("centre")["patient"].nunique()


def _with_main_centre(
    clinical: pd.DataFrame, records: pd.DataFrame, rules: RowRules, notes: Notes
) -> pd.DataFrame:
    """sequencing_centre=main means the centre with most patients, so it suits any source and release."""
    asked = {(own.column.casefold(), own.value.casefold()) for own in map(parse_condition, rules.where)}
    if (CENTRE, "main") not in asked or records.empty:
        return clinical
    if main := _patients_by_centre(records).idxmax():
        notes.say(f"The main sequencing centre is {main}")
    else:
        notes.warn(
            f"The samples' names do not show where they were sequenced, so all count as {CENTRE}=main."
        )
    return clinical.assign(**{CENTRE: records["centre"].replace(main, "main")})


def _subgroup(
    where: Sequence[str], clinical: pd.DataFrame, expression: Expression
) -> tuple[tuple[str, ...], dict[int, str]]:
    """The conditions whose columns are at hand, and the rows that fail them."""
    conditions = [parse_condition(text) for text in where]
    named = {condition.column.casefold() for condition in conditions}
    absent = named - {str(column).casefold() for column in clinical.columns}
    read_as_genes = {
        gene: expression.values[:, at]
        for at, gene in enumerate(expression.genes)
        if gene.casefold() in absent
    }
    absent -= {gene.casefold() for gene in read_as_genes}
    conditions = [condition for condition in conditions if condition.column.casefold() not in absent]
    outside = rows_outside(conditions, clinical.assign(**read_as_genes))
    return tuple(condition.text for condition in conditions), outside


def _wanted_types(rules: RowRules) -> tuple[str, ...]:
    return rules.sample_types or (PRIMARY_TYPES if rules.one_per_patient else ())


def _sample_problem(record: dict, rules: RowRules) -> str:
    if record["sample"] in rules.exclude or record["patient"] in rules.exclude:
        return "on the list of samples to exclude"
    wanted = _wanted_types(rules)
    if wanted and record["sample_type"] and record["sample_type"] not in wanted:
        kind = "a chosen sample type" if set(wanted) - set(PRIMARY_TYPES) else "a primary tumour"
        return f"not {kind} ({tissue_of(record['sample_type'])})"
    return ""


def _advice_on_sample_types(records: pd.DataFrame, rules: RowRules) -> str:
    types, wanted = Counter(filter(None, records["sample_type"])), _wanted_types(rules)
    if rules.sample_types and not types:
        return (
            "--sample-types has no effect: the samples' names are not barcodes that give a type "
            f"({some(records['sample'], 3)}). Choose samples with --where or --exclude."
        )
    kept = sorted(code for code in types if code in wanted)
    tumours = Counter({code: n for code, n in types.items() if code[0] in "04" and code not in wanted})
    if wanted and set(wanted) <= set(PRIMARY_TYPES) and tumours.total() > sum(types[code] for code in kept):
        code, number = tumours.most_common(1)[0]
        return (
            f"Most tumour samples are left out as not primary: {count(number, 'sample')} of type {code} "
            f"({tissue_of(code)}). To analyse them, pass --sample-types {','.join([*kept, code])}."
        )
    return ""


def _outcome_problem(record: dict, family: ResponseFamily | None) -> str:
    if isinstance(problem := record.get("problem"), str) and problem:
        return problem
    if family:
        return "" if np.isfinite(record["value"]) else "missing outcome"
    if pd.isna(record["event"]):
        return "missing event status"
    if not np.isfinite(record["time"]):
        return "missing survival time"
    if record["time"] <= 0:
        return "survival time is zero" if record["time"] == 0 else "survival time is negative"
    return ""


def _repeats(records: pd.DataFrame) -> dict[int, Exclusion]:
    """Keep one row per patient, whatever the order of the input.

    Frozen tissue comes before FFPE. Among barcodes: the centre that sequenced most patients, the earliest
    vial, analyte H, R, T, then the one that sorts last (the latest plate). Among other names: the first.
    """
    reach = _patients_by_centre(records).to_dict()
    by_patient = defaultdict(list)
    for row, record in records.sort_values("sample", ascending=False).to_dict("index").items():
        by_patient[record["patient"]].append({**record, "row": row})

    def preference(record: dict) -> tuple:
        barcode, centre = parse_barcode(record["sample"]), record["centre"]
        own = barcode.preference if barcode else (record["sample"], 0)
        return bool(record["ffpe"]), -reach[centre], centre, own

    reason = "another sample of the same patient was kept"
    left_out: dict[int, Exclusion] = {}
    for own in by_patient.values():
        kept, *others = sorted(own, key=preference)
        left_out |= {
            other["row"]: Exclusion(other["sample"], reason, f"kept {kept['sample']}") for other in others
        }
    return left_out


def _outcome(name: str, records: pd.DataFrame, family: ResponseFamily | None, notes: Notes) -> Outcome:
    if family:
        return Response(records["value"].to_numpy(dtype=np.float64), family)
    event = records["event"].to_numpy(dtype=np.float64)
    if odd := sorted(set(event.tolist()) - {0.0, 1.0}):
        raise InputError(f"{name}: the event must be 0 or 1, but {odd[0]:g} occurs. Pass --event-value.")
    if event.all():
        notes.warn(
            f"{name}: nobody is censored. If survivors were lost because only days to death was used as the "
            "time, every result is biased."
        )
    entry = records["entry"].to_numpy(dtype=np.float64) if "entry" in records else np.zeros(0)
    return Survival(
        records["time"].to_numpy(dtype=np.float64),
        event == 1,
        entry=entry if entry.any() else None,
        competing=records["competing"].to_numpy(dtype=bool) if "competing" in records else None,
    )
