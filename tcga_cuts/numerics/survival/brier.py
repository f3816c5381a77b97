"""The integrated Brier score of predicted absolute risks, in time that is near linear in the rows.

With G the curve of censoring, S a row's predicted survival and T its time, its loss up to the horizon is

    ∫ (1 - S)² / G before T,  plus, if it was not censored,  ∫ (free of the event - S)² / G(T-) after T.

That is smooth in the linear predictor, so a few curves stand in for those of all the rows near them.
"""

import math
from collections.abc import Iterator

import numpy as np
from numpy.polynomial import chebyshev

from tcga_cuts.base.arrays import Floats, Ints
from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.numerics.survival.absolute_risk import CELLS_PER_CHUNK, AbsoluteRisk
from tcga_cuts.numerics.survival.product_limit import ended, enters_late, product_limit, rows_by_stratum

# exp(-H exp(eta)) is so smooth that, across one unit of eta, this many nodes give it to 1e-12 for any H.
_NODES = chebyshev.chebpts1(14)
_FROM_NODES = np.linalg.inv(chebyshev.chebvander(_NODES, len(_NODES) - 1))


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
        for rows, nodes, shares in _stand_ins(predictors, own, len(edges)):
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


def _stand_ins(predictors: Floats, rows: Ints, times: int) -> Iterator[tuple[Ints, Floats, Floats]]:
    """Yield some rows, a few nodes (nodes × 2 predictors), and each node's share in each row's loss."""
    cell = np.unique(np.floor(predictors[rows]), axis=0, return_inverse=True)[1].ravel()
    for places in rows_by_stratum(cell, len(rows)).values():
        near = rows[places]
        nodes, shares = _grid(predictors[near])
        for part in np.array_split(np.arange(len(nodes)), 1 + len(nodes) * times // CELLS_PER_CHUNK):
            yield near, nodes[part], shares[part]


def _grid(predictors: Floats) -> tuple[Floats, Floats]:
    """Nodes × 2 and nodes × rows. Where rows are fewer than nodes, each row is its own node."""
    (own, own_shares), (other, other_shares) = map(_interpolation, predictors.T)
    if len(own) * len(other) >= len(predictors):
        return predictors, np.eye(len(predictors))
    nodes = np.column_stack([np.repeat(own, len(other)), np.tile(other, len(own))])
    return nodes, (own_shares[:, None] * other_shares).reshape(len(nodes), -1)


def _interpolation(values: Floats) -> tuple[Floats, Floats]:
    """Nodes, and the weights (nodes × values) that give a smooth function at `values` from it at them."""
    distinct = np.unique(values)
    if len(distinct) <= len(_NODES):
        return distinct, (distinct[:, None] == values).astype(np.float64)
    middle, radius = (distinct[-1] + distinct[0]) / 2, (distinct[-1] - distinct[0]) / 2
    weights = chebyshev.chebvander((values - middle) / radius, len(_NODES) - 1) @ _FROM_NODES
    return middle + radius * _NODES, weights.T
