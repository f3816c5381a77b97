"""The integrated Brier score of predicted absolute risks, in time that is near linear in the rows.

With G the curve of censoring, S a row's predicted survival and T its time, its loss up to the horizon is

    ∫ (1 - S)² / G before T,  plus, if it was not censored,  ∫ (free of the event - S)² / G(T-) after T.

That is smooth in the linear predictor, so a few curves stand in for those of all the rows near them.
"""

import math

import numpy as np

from tcga_cuts.base.arrays import Floats
from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.numerics.survival.absolute_risk import AbsoluteRisk
from tcga_cuts.numerics.survival.product_limit import ended, enters_late, product_limit, rows_by_stratum
from tcga_cuts.numerics.survival.stand_ins import stand_ins


def integrated_brier(
    test: Survival,
    censoring_from: Survival,
    risk: AbsoluteRisk,
    eta: Floats,
    horizon: float | None,
    covariates: Floats | None = None,
) -> float:
    """The mean from 0 to `horizon` of the censoring-weighted Brier score, an exact step-function integral.

    Without a horizon it ends at the earlier of the two outcomes' last times. One censoring curve serves all
    strata, and rows of a stratum that has no baseline are not scored. It is NaN under delayed entry, and if
    a test row is at risk, before the horizon, where the censoring curve is 0: its weight would be infinite.

    scikit-survival's score differs: it weights a death by the censoring curve after its time rather than
    before, integrates by trapezoids, and refuses times beyond the test rows' last.
    """
    strata = {
        code: rows for code, rows in rows_by_stratum(test.stratum, len(test)).items() if code in risk.hazards
    }
    if not strata or enters_late(test) or enters_late(censoring_from):
        return math.nan
    if horizon is None:
        horizon = float(min(test.time.max(), censoring_from.time.max()))
    followed = np.minimum(test.time, horizon)
    last = followed.max()

    censoring = product_limit(censoring_from, censoring=True)
    if horizon <= 0 or censoring.before(last) <= 0:
        return math.nan
    knots = np.concatenate([[0.0], censoring.time[censoring.time < last], [last]])
    weighted_time = np.append(0.0, np.cumsum(np.diff(knots) / censoring.at(knots[:-1])))
    weighted_followed = np.interp(followed, knots, weighted_time)
    end_weight = ended(test) / censoring.before(followed)
    predictors = np.column_stack([eta, risk.competing_eta(covariates, len(test))])

    total = 0.0
    for code, own in strata.items():
        # Predictions are constant between these edges, so only the weights need integrating there.
        steps = risk.hazards[code].time
        edges = np.concatenate([[0.0], steps[steps < horizon], [horizon]])
        weighted_edges = np.interp(edges, knots, weighted_time)
        for rows, nodes, shares in stand_ins(predictors, own, len(edges)):
            survival = risk.survival_in(code, nodes[:, 0], nodes[:, 1], edges[:-1])
            during = _area_until((1 - survival) ** 2, weighted_edges, weighted_followed[rows])
            after_event = _area_after(survival**2, edges, followed[rows])
            after_competing = _area_after((1 - survival) ** 2, edges, followed[rows])
            after = np.where(test.event[rows], after_event, after_competing) * end_weight[rows]
            total += float(np.sum(shares * (during + after)))
    return total / (sum(map(len, strata.values())) * horizon)


def _area_until(heights: Floats, edges: Floats, ends: Floats) -> Floats:
    """Curves × ends: the integral from the first edge of each step curve in `heights` (curves × steps)."""
    step = np.clip(np.searchsorted(edges, ends) - 1, 0, len(edges) - 2)
    through_step = np.cumsum(heights * np.diff(edges), axis=1)
    return through_step[:, step] - heights[:, step] * (edges[step + 1] - ends)


def _area_after(heights: Floats, edges: Floats, starts: Floats) -> Floats:
    return (heights @ np.diff(edges))[:, None] - _area_until(heights, edges, starts)
