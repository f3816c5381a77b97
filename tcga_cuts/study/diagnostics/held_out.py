"""What the held-out predictions of all folds say about one method."""

import math
from typing import cast

import numpy as np

from tcga_cuts.cohort.time_units import PER_YEAR
from tcga_cuts.methods.table import METHODS
from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.numerics.survival.auc import FALSE_POSITIVES, Roc, auc_times, time_dependent_roc
from tcga_cuts.numerics.survival.proportional_hazards import drift_p_values
from tcga_cuts.study.curves.kaplan_meier import TimeAxis, group_curves, survival_at
from tcga_cuts.study.curves.roc import RocCurve
from tcga_cuts.study.diagnostics.calibration import calibration
from tcga_cuts.study.diagnostics.records import HeldOut
from tcga_cuts.study.evaluation.comparison import Comparison
from tcga_cuts.study.evaluation.summary import Estimate, c_index_over_folds, over_folds
from tcga_cuts.study.intervals import Interval

_GROUPS = ("low", "intermediate", "average", "high")


def describe_held_out(comparison: Comparison, method: str, axis: TimeAxis, time_unit: str) -> HeldOut:
    """Every patient counts once, with the prediction of the fold that held them out."""
    plan = comparison.plan
    outcome = cast(Survival, plan.dataset.outcome).take(np.argsort(plan.folds, kind="stable"))
    score, group, survival = (
        np.concatenate([getattr(fold[method], name) for fold in comparison.scores])
        for name in ("risk_score", "risk_group", "survival")
    )
    groups = {name: group == name for name in _GROUPS if name in group}
    c_index = {name: np.array([fold[name].c_index for fold in comparison.scores]) for name in plan.methods}
    rivals = [name for name in plan.methods if name != method and not METHODS[name].cuts]
    rocs = [_mean_roc(time, own) for time, own in fold_rocs(comparison, method, time_unit).items()]
    return HeldOut(
        risk_groups=group_curves(outcome, groups, axis),
        group_survival=tuple(survival_at(outcome.take(rows), plan.landmark) for rows in groups.values()),
        calibration=calibration(outcome, survival, plan.landmark),
        score_drift_p=drift_p_values(score.round(9)[:, None], outcome)[0],
        # Paired by fold, which is far more precise than comparing two intervals.
        c_index_gain={rival: as_interval(over_folds(c_index[method] - c_index[rival])) for rival in rivals},
        rocs=tuple(filter(None, rocs)),
    )


def fold_rocs(comparison: Comparison, method: str, time_unit: str) -> dict[float, list[Roc]]:
    """Each fold's curve, by time: 1, 3 and 5 years as follow-up allows. Training rows give the weights."""
    outcome, folds = cast(Survival, comparison.plan.dataset.outcome), comparison.plan.folds
    scored = [
        (outcome.take(folds == fold), outcome.take(folds != fold), np.array(scores[method].risk_score))
        for fold, scores in enumerate(comparison.scores)
    ]
    times = auc_times(outcome, PER_YEAR.get(time_unit, math.inf)).values()
    return {time: [time_dependent_roc(*fold, time) for fold in scored] for time in times}


def as_interval(estimate: Estimate) -> Interval | None:
    """The folds' mean with its limits; None if too few folds have a value."""
    return Interval(estimate.mean, estimate.low, estimate.high) if math.isfinite(estimate.low) else None


def _mean_roc(time: float, rocs: list[Roc]) -> RocCurve | None:
    auc = as_interval(c_index_over_folds(np.array([roc.auc for roc in rocs])))
    if auc is None:
        return None
    sensitivity = np.nanmean([roc.sensitivity for roc in rocs], axis=0)
    return RocCurve(
        time=time,
        auc=auc.value,
        low=auc.low,
        high=auc.high,
        false_positive=tuple(FALSE_POSITIVES.round(4).tolist()),
        true_positive=tuple(sensitivity.round(4).tolist()),
    )
