"""The findings of a cross-validated run, from the scores that its folds have made."""

import math
from typing import NamedTuple

import numpy as np

from tcga_cuts.base.arrays import Floats
from tcga_cuts.cohort.cohort import Cohort
from tcga_cuts.methods.table import METHODS
from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.study.clinical.combining import ClinicalFold, held_out_risks
from tcga_cuts.study.clinical.cox_table import cox_table
from tcga_cuts.study.clinical.decision_curve import decision_curve
from tcga_cuts.study.clinical.factors import Factors
from tcga_cuts.study.clinical.patients import patient_flow, patient_table
from tcga_cuts.study.clinical.records import AddedValue, ClinicalFindings, MethodValue
from tcga_cuts.study.clinical.scores import GeneScore
from tcga_cuts.study.clinical.verdict import LEVEL, method_p_value, raises_hazard
from tcga_cuts.study.evaluation.comparison import Comparison
from tcga_cuts.study.evaluation.summary import Estimate, c_index_over_folds, over_folds
from tcga_cuts.study.intervals import Interval

_GROUPS = ("low", "intermediate", "average", "high")


class ComparedPatients(NamedTuple):
    """What lies behind the tables and the curve, a value for each patient."""

    factors: Factors
    score: GeneScore
    risks: dict[str, Floats]


def findings_of_run(
    cohort: Cohort, factors: Factors, comparison: Comparison, signal_p: float | None
) -> tuple[ClinicalFindings, ComparedPatients]:
    """The tables and the curve are of the first method with cuts. `signal_p` is from `signal_beyond`."""
    outcome, plan = cohort.survival, comparison.plan
    methods = [name for name in METHODS if name in plan.methods and METHODS[name].chosen_by_user]
    lead = next((name for name in methods if METHODS[name].cuts), methods[0])
    score, labels = _held_out_score(comparison, lead), comparison.held_out(lead, "risk_group")
    added_value, risks = None, {"genes": 1 - comparison.held_out(lead, "survival")}
    if factors.each:
        folds = [
            ClinicalFold.of(outcome, factors, plan.folds == fold) for fold in range(len(comparison.scores))
        ]
        added_value = _added_value(outcome, factors, comparison, methods, folds, signal_p)
        risks = held_out_risks(folds, _scores_by_fold(comparison, lead), plan.landmark)
    findings = ClinicalFindings(
        method=lead,
        flow=patient_flow(outcome, factors, cohort.excluded),
        patients=patient_table(outcome, factors, {group: labels == group for group in _GROUPS}),
        cox=cox_table(outcome, factors, score.as_factor()),
        decision_curve=decision_curve(outcome, risks, plan.landmark),
        added_value=added_value,
        notes=factors.notes,
    )
    return findings, ComparedPatients(factors, score, risks)


def _added_value(
    outcome: Survival,
    factors: Factors,
    comparison: Comparison,
    methods: list[str],
    folds: list[ClinicalFold],
    signal_p: float | None,
) -> AddedValue:
    rows, terms = factors.complete, factors.terms(outcome, factors.complete)
    clinical = np.array([fold.c_index(fold.clinical) for fold in folds])

    def value_of(method: str) -> MethodValue:
        by_fold = list(zip(folds, _scores_by_fold(comparison, method), strict=True))
        genes = np.array([fold.c_index(own) for fold, own in by_fold])
        both = np.array([fold.c_index(fold.both(own)) for fold, own in by_fold])
        score = _held_out_score(comparison, method)
        adjusted = score.adjusted(outcome, terms, rows)
        p_value = method_p_value(method, signal_p, adjusted)
        return MethodValue(
            method=method,
            c_clinical=_interval(c_index_over_folds(clinical)),
            c_genes=_interval(c_index_over_folds(genes))
            if comparison.scores[0][method].genes_alone
            else None,
            c_both=_interval(c_index_over_folds(both)),
            gain=_interval(over_folds(both - clinical)),
            unit=score.unit,
            adjusted=adjusted,
            p_value=p_value,
            adds=raises_hazard(adjusted, p_value),
        )

    adds, events = signal_p is not None and signal_p <= LEVEL, int(outcome.event[rows].sum())
    return AddedValue(factors.names, len(rows), events, adds, signal_p, tuple(map(value_of, methods)))


def _held_out_score(comparison: Comparison, method: str) -> GeneScore:
    has_points = bool(comparison.scores[0][method].points)
    return GeneScore.of(method, comparison.held_out(method, "gene_score"), points=has_points)


def _scores_by_fold(comparison: Comparison, method: str) -> list[Floats]:
    """Of all patients under each fold, and none of them from a model that saw a patient of that fold."""
    by_fold = np.empty((len(comparison.scores), len(comparison.plan.folds)))
    for fold, scores in enumerate(comparison.scores):
        is_held_out = comparison.plan.folds == fold
        by_fold[fold, is_held_out] = scores[method].gene_score
        by_fold[fold, ~is_held_out] = scores[method].inner_score
    return list(by_fold)


def _interval(estimate: Estimate) -> Interval | None:
    return Interval(estimate.mean, estimate.low, estimate.high) if math.isfinite(estimate.mean) else None
