"""The rules that decide which rows of an input become a cohort. Every source and reader ends here."""

import logging
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from tcga_cuts.base.errors import InputError
from tcga_cuts.cohort.barcodes import PRIMARY_TYPES, parse_barcode
from tcga_cuts.cohort.cohort import Cohort, Exclusion, Expression, Origin
from tcga_cuts.numerics.outcomes import Outcome, Response, ResponseFamily, Survival

log = logging.getLogger(__name__)

_RECORD_DEFAULTS = {"patient": "", "problem": "", "ffpe": False}


@dataclass(frozen=True)
class RowRules:
    one_per_patient: bool = True  # False under the paper protocol, which keeps normal tissue and repeats
    sample_types: tuple[str, ...] = ()  # TCGA codes to keep; the primary ones when empty
    exclude: frozenset[str] = frozenset()  # sample or patient names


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
) -> Cohort:
    """Apply the exclusion rules, in a fixed order, and log every row that they remove.

    `records` and `clinical` have a row for each sample of `expression`, in its order. The columns of
    `records` are `time` and `event` (0 or 1), or `value` with a `family`, all NaN where missing; and
    optionally `patient`, `ffpe` and `problem` (why the reader could not use the row's outcome).
    """
    rules = rules or RowRules()
    records = records.reset_index(drop=True)
    for column, default in _RECORD_DEFAULTS.items():
        records[column] = [default if pd.isna(v) else v for v in records.get(column, [None] * len(records))]
    samples = expression.samples
    patients = [_patient(sample, given) for sample, given in zip(samples, records["patient"], strict=True)]
    _warn_of_unmatched_exclusions(rules, samples, patients)

    left_out: dict[int, Exclusion] = {}
    for row, record in enumerate(records.to_dict("records")):
        reason = _sample_problem(samples[row], patients[row], rules) or _outcome_problem(record, family)
        if not reason and np.isnan(expression.values[row]).all():
            reason = "no expression values"
        if reason:
            left_out[row] = Exclusion(samples[row], reason)
    if rules.one_per_patient:
        usable = [row for row in range(len(samples)) if row not in left_out]
        left_out |= _repeats(usable, samples, patients, list(records["ffpe"]))

    rows = np.array([row for row in range(len(samples)) if row not in left_out], dtype=np.int64)
    excluded = (*already_excluded, *(left_out[row] for row in sorted(left_out)))
    if len(rows) == 0:
        raise InputError(f"{name}: no sample is left to analyse ({count_reasons(excluded) or 'no rows'}).")
    return Cohort(
        name=name,
        expression=expression.take(rows),
        patients=tuple(patients[row] for row in rows),
        outcome=_outcome(name, records.iloc[rows], family),
        clinical=(records[[]] if clinical is None else clinical).iloc[rows].reset_index(drop=True),
        excluded=excluded,
        origin=origin or Origin(),
    )


def count_reasons(excluded: Sequence[Exclusion]) -> str:
    return "; ".join(f"{count:,} {reason}" for reason, count in Counter(e.reason for e in excluded).items())


def _patient(sample: str, given: str) -> str:
    barcode = parse_barcode(given or sample)
    return barcode.patient if barcode else given or sample


def _warn_of_unmatched_exclusions(rules: RowRules, samples: Sequence[str], patients: Sequence[str]) -> None:
    if unmatched := sorted(rules.exclude - {*samples, *patients}):
        log.warning("%d names to exclude are not in the input: %s", len(unmatched), ", ".join(unmatched[:5]))


def _sample_problem(sample: str, patient: str, rules: RowRules) -> str:
    if sample in rules.exclude or patient in rules.exclude:
        return "on the list of samples to exclude"
    barcode = parse_barcode(sample)
    wanted = rules.sample_types or (PRIMARY_TYPES if rules.one_per_patient else ())
    if wanted and barcode and barcode.sample_type and barcode.sample_type not in wanted:
        kind = "a chosen sample type" if set(wanted) - set(PRIMARY_TYPES) else "a primary tumour"
        return f"not {kind} ({barcode.tissue})"
    return ""


def _outcome_problem(record: dict, family: ResponseFamily | None) -> str:
    if record["problem"]:
        return str(record["problem"])
    if family:
        return "" if np.isfinite(record["value"]) else "missing outcome"
    if pd.isna(record["event"]):
        return "missing event status"
    if not np.isfinite(record["time"]):
        return "missing survival time"
    if record["time"] <= 0:
        return "survival time is zero" if record["time"] == 0 else "survival time is negative"
    return ""


def _repeats(
    rows: Sequence[int], samples: Sequence[str], patients: Sequence[str], ffpe: Sequence[bool]
) -> dict[int, Exclusion]:
    """Keep one row per patient, whatever the order of the input.

    Frozen tissue comes before FFPE. Among TCGA barcodes: the earliest vial, analyte H, R, T, then the
    barcode that sorts last (the latest plate). Among other names: the one that sorts first.
    """
    by_patient = defaultdict(list)
    for row in rows:
        by_patient[patients[row]].append(row)

    def preference(row: int) -> tuple[bool, tuple[str, int]]:
        barcode = parse_barcode(samples[row])
        return bool(ffpe[row]), barcode.preference if barcode else (samples[row], 0)

    left_out = {}
    for own in by_patient.values():
        kept, *others = sorted(sorted(own, key=samples.__getitem__, reverse=True), key=preference)
        for row in others:
            detail = f"kept {samples[kept]}"
            left_out[row] = Exclusion(samples[row], "another sample of the same patient was kept", detail)
    return left_out


def _outcome(name: str, records: pd.DataFrame, family: ResponseFamily | None) -> Outcome:
    if family:
        return Response(records["value"].to_numpy(dtype=np.float64), family)
    event = records["event"].to_numpy(dtype=np.float64)
    if odd := sorted(set(event.tolist()) - {0.0, 1.0}):
        raise InputError(f"{name}: the event must be 0 or 1, but {odd[0]:g} occurs. Pass --event-value.")
    if event.all():
        log.warning(
            "%s: nobody is censored. If survivors were lost because only days to death was used as the "
            "time, every result is biased.",
            name,
        )
    return Survival(records["time"].to_numpy(dtype=np.float64), event == 1)
