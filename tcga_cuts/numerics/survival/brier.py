"""The integrated Brier score of predicted absolute risks."""

import math

import numpy as np

from tcga_cuts.base.arrays import Floats
from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.numerics.survival.absolute_risk import CELLS_PER_CHUNK, AbsoluteRisk
from tcga_cuts.numerics.survival.product_limit import ended, enters_late, product_limit, rows_by_stratum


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

    total = 0.0
    for code, own in strata.items():
        # Predictions are constant between these edges, so only the weights need integrating there.
        steps = risk.hazards[code].time
        edges = np.concatenate([[0.0], steps[steps < horizon], [horizon]])
        weighted_edges = np.interp(edges, knots, weighted_time)
        for rows in np.array_split(own, 1 + len(own) * len(edges) // CELLS_PER_CHUNK):
            adjusted = None if covariates is None else covariates[rows]
            survival = risk.survival(eta[rows], edges[:-1], np.full(len(rows), code), adjusted)
            during = np.diff(np.minimum(weighted_edges, weighted_followed[rows, None]))
            after = np.diff(np.maximum(edges, followed[rows, None])) * end_weight[rows, None]
            total += float(
                np.sum((1 - survival) ** 2 * during + (~test.event[rows, None] - survival) ** 2 * after)
            )
    return total / (sum(map(len, strata.values())) * horizon)
