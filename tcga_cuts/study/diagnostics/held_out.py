"""What the held-out predictions of all folds say about one method."""

import math
from typing import Any, cast

import numpy as np

from tcga_cuts.cohort.time_units import PER_YEAR
from tcga_cuts.methods.table import METHODS
from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.numerics.survival.auc import Roc, auc_times, time_dependent_roc
from tcga_cuts.study.curves.kaplan_meier import TimeAxis, group_curves, survival_at
from tcga_cuts.study.diagnostics.calibration import calibration
from tcga_cuts.study.diagnostics.proportional_hazards import drift_p_values
from tcga_cuts.study.evaluation.comparison import Comparison
from tcga_cuts.study.evaluation.summary import over_folds

_GROUPS = ("low", "intermediate", "average", "high")


def describe_held_out(
    comparison: Comparison, method: str, outcome: Survival, axis: TimeAxis
) -> dict[str, Any]:
    plan = comparison.plan
    outcome = outcome.take(np.argsort(plan.folds, kind="stable"))
    score, group, survival = (
        np.concatenate([getattr(fold[method], name) for fold in comparison.scores])
        for name in ("risk_score", "risk_group", "survival")
    )
    groups = {name: group == name for name in _GROUPS if name in group}
    rivals = [name for name in plan.methods if name != method and not METHODS[name].cuts]
    return {
        "risk_groups": group_curves(outcome, groups, axis),
        "group_survival": [survival_at(outcome.take(rows), plan.landmark) for rows in groups.values()],
        "calibration": calibration(outcome, survival, plan.landmark),
        "score_drift_p": drift_p_values(score.round(9)[:, None], outcome)[0],
        "c_index_gain": {rival: _gain(comparison, method, rival) for rival in rivals},
    }


def fold_rocs(comparison: Comparison, method: str, time_unit: str) -> dict[float, list[Roc]]:
    """At each of 1, 3 and 5 years that follow-up supports. Censoring weights come from the training rows."""
    outcome, folds = cast(Survival, comparison.plan.dataset.outcome), comparison.plan.folds
    scored = [
        (outcome.take(folds == fold), outcome.take(folds != fold), np.array(scores[method].risk_score))
        for fold, scores in enumerate(comparison.scores)
    ]
    times = auc_times(outcome, PER_YEAR.get(time_unit, math.inf)).values()
    return {time: [time_dependent_roc(*fold, time) for fold in scored] for time in times}


def _gain(comparison: Comparison, method: str, rival: str) -> dict[str, float] | None:
    """Paired by fold, which is far more precise than comparing two intervals."""
    gain = over_folds(np.array([fold[method].c_index - fold[rival].c_index for fold in comparison.scores]))
    return {"value": gain.mean, "low": gain.low, "high": gain.high} if math.isfinite(gain.low) else None
