"""Who was studied: the flow of patients, and Table 1."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from tcga_cuts.base.arrays import Bools, Floats, Ints
from tcga_cuts.cohort.cohort import Exclusion
from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.study.clinical.factors import Factor, Factors
from tcga_cuts.study.clinical.records import (
    Characteristic,
    Count,
    Flow,
    Group,
    Level,
    PatientTable,
    Quartiles,
)
from tcga_cuts.study.curves.kaplan_meier import median_follow_up


def patient_flow(outcome: Survival, factors: Factors, excluded: Sequence[Exclusion]) -> Flow:
    """`outcome` and `factors` are of those who were analysed, and `excluded` is the cohort's log."""
    remaining, lacking = np.ones(len(outcome), dtype=bool), []
    for factor in factors.each:
        if lost := int((remaining & ~factor.known).sum()):
            lacking.append(Count(factor.name, lost))
        remaining &= factor.known
    reasons = Counter(exclusion.reason for exclusion in excluded)
    return Flow(
        samples=len(outcome) + len(excluded),
        excluded=tuple(Count(*counted) for counted in reasons.most_common()),
        analysed=len(outcome),
        events=int(outcome.event.sum()),
        lacking=tuple(lacking),
        compared=int(remaining.sum()),
        compared_events=int(outcome.event[remaining].sum()),
    )


def patient_table(outcome: Survival, factors: Factors, groups: Mapping[str, Bools]) -> PatientTable:
    """All patients, then each of `groups` (a label and its rows) that has any, described by the factors."""
    columns = [("all", np.ones(len(outcome), dtype=bool)), *(own for own in groups.items() if own[1].any())]
    members = [rows for _, rows in columns]
    return PatientTable(
        tuple(_group(label, outcome.take(rows)) for label, rows in columns),
        tuple(_characteristic(factor, members) for factor in factors.each),
    )


def _group(label: str, outcome: Survival) -> Group:
    competing = None if outcome.competing is None else int(outcome.competing.sum())
    return Group(label, len(outcome), int(outcome.event.sum()), competing, median_follow_up(outcome))


def _characteristic(factor: Factor, members: list[Bools]) -> Characteristic:
    """A covariate helped to form the groups, so that they differ in it is no finding, and is not tested."""
    missing = tuple(int((rows & ~factor.known).sum()) for rows in members)
    if not factor.levels:
        values = [factor.values[rows & factor.known].to_numpy(dtype=np.float64) for rows in members]
        p_value = None if factor.is_covariate else _rank_test(values[1:])
        return Characteristic(factor.name, missing, tuple(map(_quartiles, values)), (), p_value)
    counts = [[int((factor.values[rows] == level).sum()) for rows in members] for level in factor.levels]
    levels = tuple(map(Level, factor.levels, map(tuple, counts)))
    p_value = None if factor.is_covariate else _count_test(np.array(counts)[:, 1:])
    return Characteristic(factor.name, missing, (), levels, p_value)


def _quartiles(values: Floats) -> Quartiles | None:
    return Quartiles(*np.quantile(values, [0.25, 0.5, 0.75]).tolist()) if len(values) else None


def _rank_test(groups: list[Floats]) -> float | None:
    from scipy.stats import kruskal

    groups = [values for values in groups if len(values)]
    if len(groups) < 2 or not np.ptp(np.concatenate(groups)):
        return None
    p_value = float(kruskal(*groups).pvalue)
    return p_value if math.isfinite(p_value) else None


def _count_test(counts: Ints) -> float | None:
    """Pearson's, of levels × groups."""
    from scipy.stats import chi2_contingency

    counts = counts[np.ix_(counts.any(axis=1), counts.any(axis=0))]
    return float(chi2_contingency(counts, correction=False).pvalue) if min(counts.shape) > 1 else None
