"""miniLasso's first stage: a model per indicator, and each row's leave-one-out prediction from it."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import logit

from tcga_cuts.base.arrays import Floats, Ints
from tcga_cuts.base.jit import kernel
from tcga_cuts.numerics.solver.candidates import count_above, sum_above
from tcga_cuts.numerics.solver.likelihoods import BINARY, CONTINUOUS, SURVIVAL, Likelihood

_MOST_NEWTON_STEPS = 30


class StageOne(NamedTuple):
    """On a new row, a term's feature is `level + slope * indicator`."""

    slope: Floats
    level: Floats


def stage_one(
    bins: Ints, starts: Ints, likelihood: Likelihood, converged: bool, features: Floats
) -> StageOne:
    """Fit every indicator alone, and fill `features` (terms × rows). The likelihood covers all rows."""
    if likelihood.family != SURVIVAL:
        return _two_means(bins, starts, likelihood, features)
    fitted = StageOne(np.zeros(starts[-1]), np.zeros(starts[-1]))
    ordered = bins.take(likelihood.rows, axis=1)
    _cox_fits(
        ordered, starts, likelihood.target, likelihood.deaths, likelihood.rows, converged, *fitted, features
    )
    return fitted


@kernel
def _cox_fits(
    bins: Ints,
    starts: Ints,
    event: Floats,
    deaths: Floats,
    order: Ints,
    converged: bool,
    slope: Floats,
    level: Floats,
    features: Floats,
) -> None:
    rows = len(event)
    ends = np.empty(rows, dtype=np.uint64)  # the last row of each risk set
    next_end = np.empty(rows, dtype=np.uint64)  # for each row, the smallest risk set that holds it
    times = 0
    for i in range(rows):
        next_end[i] = times
        if deaths[i] > 0:
            ends[times] = i
            times += 1
    dying, above, below = np.empty(times), np.empty(times), np.empty(times)
    first, second = np.zeros(times + 1), np.zeros(times + 1)
    x, counted, g, h = np.empty(rows), np.empty(rows, dtype=np.int64), np.empty(rows), np.empty(rows)
    for k in range(times):
        dying[k] = deaths[ends[k]]
    for gene in range(len(starts) - 1):
        own = bins[gene]
        for term in range(starts[gene], starts[gene + 1]):
            threshold, ones, dead_above = np.uint8(term - starts[gene]), 0, 0.0
            for i in range(rows):
                x[i] = 1.0 if own[i] > threshold else 0.0
                dead_above += x[i] * event[i]
            for i in range(rows):
                ones += own[i] > threshold
                counted[i] = ones
            for k in range(times):
                above[k] = counted[ends[k]]
                below[k] = ends[k] + 1.0 - above[k]

            b = start = _converged_slope(dying, above, below, dead_above) if converged else 0.0
            total = 0.0
            for _ in range(1 if converged else 2):
                start, ratio = b, math.exp(b)
                for k in range(times - 1, -1, -1):
                    inverse = 1 / (below[k] + ratio * above[k])
                    first[k] = first[k + 1] + dying[k] * inverse
                    second[k] = second[k + 1] + dying[k] * inverse * inverse
                for i in range(rows):
                    risk = 1 + (ratio - 1) * x[i]
                    expected = risk * first[next_end[i]]
                    g[i] = event[i] - expected
                    h[i] = expected - risk * risk * second[next_end[i]]
                if not converged:
                    total, weighted = 0.0, 0.0
                    for i in range(rows):
                        g[i] *= h[i] / max(h[i], 1e-6 * rows)  # so that g / h is the floored working residual
                        total += h[i] * x[i]
                        weighted += x[i] * (h[i] * start + g[i])
                    b = weighted / total if total > 0 else 0.0

            centre = 0.0
            if converged:
                everyone = 1e-300
                for i in range(rows):
                    total += h[i] * x[i]
                    everyone += h[i]
                centre = total / everyone
                total *= 1 - centre
            for i in range(rows):
                # The weighted least-squares slope without row i, times that row's x.
                centred = x[i] - centre
                without = total - h[i] * centred * centred
                change = centred * (g[i] + h[i] * (start - b) * centred) / without
                g[i] = centred * (b - change) if without > 1e-9 * total else 0.0
            out = features[term]
            for i in range(rows):
                out[np.uint64(order[i])] = g[i]
            slope[term], level[term] = b, -b * centre


@kernel
def _converged_slope(dying: Floats, above: Floats, below: Floats, dead_above: float) -> float:
    """The maximum under a wide normal prior (SD 3), which keeps a separating indicator finite."""
    b = 0.0
    for _ in range(_MOST_NEWTON_STEPS):
        ratio = math.exp(b)
        score, information = dead_above - b / 9, 1 / 9
        for k in range(len(dying)):
            share = ratio * above[k] / (below[k] + ratio * above[k])
            score -= dying[k] * share
            information += dying[k] * share * (1 - share)
        b += min(max(score / information, -1.0), 1.0)
        if abs(score) < 1e-8 * information:
            break
    return b


def _two_means(bins: Ints, starts: Ints, likelihood: Likelihood, features: Floats) -> StageOne:
    """An indicator and an intercept fit each side's mean, so leaving a row out has a closed form."""
    y = likelihood.target
    ones, above = count_above(bins, starts), np.empty(starts[-1])
    sum_above(bins, starts, y, above)

    def link(total: Floats, count: Floats) -> Floats:
        # Half a count on each side keeps the log odds or log rate of a pure group finite.
        if likelihood.family == CONTINUOUS:
            return np.where(count > 0, total / np.maximum(count, 1), y.mean())
        mean = (total + 0.5) / (count + 1)
        return logit(mean) if likelihood.family == BINARY else np.log(mean)

    low = link(y.sum() - above, len(y) - ones)
    centre = np.empty(len(low))
    for gene in range(len(starts) - 1):
        own = slice(starts[gene], starts[gene + 1])
        x = bins[gene] > np.arange(own.stop - own.start)[:, None]
        totals = np.where(x, above[own, None], y.sum() - above[own, None]) - y
        left_out = link(totals, np.where(x, ones[own, None], len(y) - ones[own, None]) - 1)
        centre[own] = left_out.mean(axis=1)
        features[own] = left_out - centre[own, None]
    return StageOne(link(above, ones) - low, low - centre)
