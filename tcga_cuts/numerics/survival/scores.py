"""How well predictions fit outcomes: Harrell's C and the integrated Brier score. Undefined scores are NaN."""

import math

import numpy as np
from sksurv.metrics import concordance_index_censored
from sksurv.nonparametric import kaplan_meier_estimator

from tcga_cuts.base.arrays import Floats
from tcga_cuts.numerics.outcomes import Survival

_CELLS_PER_CHUNK = 1 << 16
# Survival is exactly 0 well before this log hazard, and exp() cannot overflow at it.
_CERTAIN_DEATH = 10.0


def harrell_c(outcome: Survival, risk: Floats) -> float:
    """The share of comparable pairs in which the higher risk dies first; NaN when there is no such pair."""
    if not outcome.event.any():
        return math.nan
    first_death = outcome.time[outcome.event].min()
    outlives = np.where(outcome.event, outcome.time > first_death, outcome.time >= first_death)
    if not outlives.any():
        return math.nan
    return float(concordance_index_censored(outcome.event, outcome.time, risk)[0])


def survival_curves(baseline_times: Floats, log_hazard: Floats, eta: Floats, times: Floats) -> Floats:
    """S(t | eta), rows × times, from the output of `PartialLikelihood.baseline`."""
    reached = np.append(-np.inf, log_hazard)[np.searchsorted(baseline_times, times, side="right")]
    return np.exp(-np.exp(np.minimum(np.add.outer(eta, reached), _CERTAIN_DEATH)))


def brier_horizon(outcome: Survival, at_risk: float = 0.1) -> float:
    """The last time at which at least the share `at_risk` of the rows is still under observation."""
    needed = max(1, math.ceil(round(at_risk * len(outcome), 9)))
    return float(np.sort(outcome.time)[-needed])


def integrated_brier(
    test: Survival,
    censoring_from: Survival,
    baseline_times: Floats,
    log_hazard: Floats,
    eta: Floats,
    horizon: float | None,
) -> float:
    """The mean from 0 to `horizon` of the censoring-weighted Brier score, an exact step-function integral.

    Without a horizon it ends at the earlier of the two outcomes' last times. It is NaN if a test row is
    at risk, before the horizon, where the censoring curve is 0: that row's weight would be infinite.

    scikit-survival's score is not used: it weights a death by the censoring curve after its time rather
    than before, integrates by trapezoids, and refuses times beyond the test rows' last.
    """
    if horizon is None:
        horizon = float(min(test.time.max(), censoring_from.time.max()))
    followed = np.minimum(test.time, horizon)
    last = followed.max()

    # The censoring curve G is uncensored[k] from knots[k] up to knots[k + 1].
    drops, after_drop = kaplan_meier_estimator(censoring_from.event, censoring_from.time, reverse=True)
    knots = np.concatenate([[0.0], drops[drops < last], [last]])
    uncensored = np.append(1.0, after_drop[drops < last])
    if horizon <= 0 or uncensored[-1] <= 0:
        return math.nan
    weighted_time = np.append(0.0, np.cumsum(np.diff(knots) / uncensored))
    death_weight = test.event / uncensored[np.searchsorted(knots[1:-1], followed, side="left")]

    # Predictions are constant between these edges, so only the weights need integrating there.
    edges = np.concatenate([[0.0], baseline_times[baseline_times < horizon], [horizon]])
    weighted_edges = np.interp(edges, knots, weighted_time)
    weighted_followed = np.interp(followed, knots, weighted_time)

    total = 0.0
    chunk = max(1, _CELLS_PER_CHUNK // len(edges))
    for first in range(0, len(test), chunk):
        rows = slice(first, first + chunk)
        survival = survival_curves(baseline_times, log_hazard, eta[rows], edges[:-1])
        alive = np.diff(np.minimum(weighted_edges, weighted_followed[rows, None]))
        dead = np.diff(np.maximum(edges, followed[rows, None])) * death_weight[rows, None]
        total += float(np.sum((1 - survival) ** 2 * alive + survival**2 * dead))
    return total / (len(test) * horizon)
