"""miniLasso's first stage: a model per indicator, and each row's leave-one-out prediction from it."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import logit

from tcga_cuts.base.arrays import Floats, Ints
from tcga_cuts.base.jit import borrowing, inner, kernel
from tcga_cuts.numerics.solver.candidates import sum_above
from tcga_cuts.numerics.solver.likelihoods import Likelihood
from tcga_cuts.numerics.solver.losses import BINARY, CONTINUOUS, SURVIVAL, Loss
from tcga_cuts.numerics.solver.vectors import add, dot
from tcga_cuts.numerics.survival.risk_sets import sum_over_sets, sum_over_stay

_MOST_NEWTON_STEPS = 30


class StageOne(NamedTuple):
    """On a new row, a term's feature is `level + slope * indicator`."""

    slope: Floats
    level: Floats


class Univariate:
    """Fits indicators one at a time, on the rows of a likelihood that covers its whole outcome."""

    def __init__(self, likelihood: Likelihood, converged: bool) -> None:
        self._likelihood, self._converged = likelihood, converged
        if likelihood.family != SURVIVAL:
            return
        # Rows in the same risk sets that end alike differ by the indicator alone, so one stands for all.
        loss, rows = likelihood.loss, likelihood.rows
        kinds, members = np.full(len(rows), -1), len(loss.first)
        kinds[:members] = 2 * (loss.first * (len(loss.deaths) + 1) + loss.stop) + loss.target[:members]
        _, examples, kind = np.unique(kinds, return_index=True, return_inverse=True)
        few = Likelihood(likelihood.outcome, rows[examples])
        place, self._kind = np.empty((2, len(rows)), dtype=np.int64)
        place[few.rows] = np.arange(len(examples))
        self._kind[rows] = place[rows[examples]][kind]
        self._copies = likelihood.copies[np.argsort(rows)]
        self._loss = few.loss._replace(size=loss.size, deaths=loss.deaths)

    def fit(self, bins: Ints, starts: Ints, features: Floats) -> StageOne:
        """Each term's own model. Also fills `features` (terms × rows) with the leave-one-out predictions."""
        if self._likelihood.family != SURVIVAL:
            return _two_means(bins, starts, self._likelihood, features)
        fitted = StageOne(np.empty(starts[-1]), np.empty(starts[-1]))
        rows = self._loss, self._kind, self._copies
        for gene in range(len(bins)):
            own = slice(starts[gene], starts[gene + 1])
            own_fit = StageOne(fitted.slope[own], fitted.level[own])
            _cox_fits(*rows, bins[gene], self._converged, own_fit, features[own])
        return fitted


class _Rows(NamedTuple):
    """The derivatives of one term's model, and the sums that they are made from."""

    g: Floats  # 2 × kinds of row: with an indicator of 0, and of 1
    h: Floats
    hazards: Floats  # per set: deaths / S and deaths / S², S being its sum of risks; and room for one more
    exposures: Floats  # per kind: the sums of those over its sets


@kernel
def _cox_fits(
    loss: Loss, kind: Ints, copies: Floats, bins: Ints, converged: bool, fit: StageOne, features: Floats
) -> None:
    """Fill in `fit` and `features` for one gene's terms. `loss` has a row for each `kind` of row.

    With g and h the gradient and the diagonal of the negative Hessian of log PL in each row's predictor, a
    Newton step from `start` is the least-squares slope b of start × x + g / h on x, weighted by h. uniLasso
    takes two from 0. A row's feature is x times the last step's slope without that row:

        x × (b - x (g + h (start - b) x) / (Σ h x² - h x²)).

    If `converged`, the last step is from the optimum, and x is centred.
    """
    terms, kinds, sets = len(features), len(loss.target), len(loss.deaths)
    # The first row of these counts everyone, and each other a term's ones.
    counts, in_sets = np.zeros((terms + 1, kinds)), np.empty((terms + 1, sets))
    for i in range(len(kind)):
        counts[bins[i], np.uint64(kind[i])] += copies[i]
    for term in range(terms - 1, -1, -1):
        add(counts[term], 1.0, counts[term + 1])
    sum_over_sets(loss.bounds, loss.blocks, loss.stop, loss.leavers, counts, in_sets)

    rows = _Rows(np.zeros((2, kinds)), np.zeros((2, kinds)), np.empty((3, sets)), np.zeros((2, kinds)))
    g, h, everyone, table = rows.g, rows.h, in_sets[0], np.zeros((2, kinds))
    first_side = 0 if converged else 1  # uncentred, a row of zeros has no weight, and its feature is 0
    least_h = -np.inf if converged else 1e-6 * loss.size
    _differentiate(loss, everyone, everyone, 0.0, least_h, first_side, rows)
    null_g, null_h, cells = np.zeros(kinds), np.zeros(kinds), np.empty(len(kind), dtype=np.uint64)
    add(null_g, 1.0, g[1])
    add(null_h, 1.0, h[1])

    for term in range(terms):
        ones, above, start = counts[term + 1], in_sets[term + 1], 0.0
        if converged:
            start = _converged_slope(loss.deaths, above, everyone, dot(ones, loss.target))
        elif dot(ones, null_h) > 0:
            start = dot(ones, null_g) / dot(ones, null_h)
        _differentiate(loss, everyone, above, start, least_h, first_side, rows)

        total, b, centre = dot(ones, h[1]), start, 0.0
        if converged:
            centre = total / (total + dot(counts[0], h[0]) - dot(ones, h[0]) + 1e-300)
            total *= 1 - centre
        else:
            b = start + dot(ones, g[1]) / total if total > 0 else 0.0
        for side in range(first_side, 2):
            _leave_out(side - centre, g[side], h[side], total, start, b, table[side])
        _look_up(table, bins, term, kind, cells, features[term])
        fit.slope[term], fit.level[term] = b, -b * centre


@inner
@borrowing
def _leave_out(x: float, g: Floats, h: Floats, total: float, start: float, b: float, out: Floats) -> None:
    """The feature of each kind of row, if its indicator is `x`. `total` is Σ h x²."""
    for c in range(len(out)):
        without = total - h[c] * x * x
        change = x * (g[c] + h[c] * (start - b) * x) / without
        out[c] = x * (b - change) if without > 1e-9 * total else 0.0


@inner
@borrowing
def _look_up(table: Floats, bins: Ints, term: int, kind: Ints, cells: Ints, feature: Floats) -> None:
    """In two loops, as in one the choice of side would be a branch that the processor cannot foresee."""
    for i in range(len(kind)):
        cells[i] = kind[i] + (bins[i] > term) * table.shape[1]
    for i in range(len(kind)):
        feature[i] = table.flat[cells[i]]


@inner
@borrowing
def _differentiate(
    loss: Loss, everyone: Floats, above: Floats, slope: float, least_h: float, first_side: int, rows: _Rows
) -> None:
    """Fill in g and h, given each set's rows and ones. Below `least_h`, g is shrunk along with h."""
    ratio, hazard, squared = math.exp(slope), rows.hazards[0], rows.hazards[1]
    for k in range(len(everyone)):
        inverse = 1 / (everyone[k] - above[k] + ratio * above[k])
        hazard[k], squared[k] = loss.deaths[k] * inverse, loss.deaths[k] * inverse * inverse
    first, second = rows.exposures[0], rows.exposures[1]
    sum_over_stay(loss.blocks, loss.first, loss.stop, loss.leavers, hazard, rows.hazards[2], first)
    sum_over_stay(loss.blocks, loss.first, loss.stop, loss.leavers, squared, rows.hazards[2], second)
    for side in range(first_side, 2):
        risk, g, h = ratio if side else 1.0, rows.g[side], rows.h[side]
        for c in range(len(first)):
            h[c] = weight = risk * (first[c] - risk * second[c])
            g[c] = (loss.target[c] - risk * first[c]) * (weight / least_h if weight < least_h else 1.0)


@inner
@borrowing
def _converged_slope(dying: Floats, above: Floats, everyone: Floats, dead_above: float) -> float:
    """The maximum under a wide normal prior (SD 3), which keeps a separating indicator finite."""
    b = 0.0
    for _ in range(_MOST_NEWTON_STEPS):
        ratio = math.exp(b)
        score, information = dead_above - b / 9, 1 / 9
        for k in range(len(dying)):
            share = ratio * above[k] / (everyone[k] - above[k] + ratio * above[k])
            score -= dying[k] * share
            information += dying[k] * share * (1 - share)
        b += score / (information if information > abs(score) else abs(score))
        if abs(score) < 1e-8 * information:
            break
    return b


def _two_means(bins: Ints, starts: Ints, likelihood: Likelihood, features: Floats) -> StageOne:
    """An indicator and an intercept fit each side's mean, so leaving a row out has a closed form."""
    y, copies, rows = likelihood.target, likelihood.copies, likelihood.size
    y_sum, (ones, above) = (copies * y).sum(), np.empty((2, starts[-1]))
    sum_above(bins, starts, copies, ones)
    sum_above(bins, starts, copies * y, above)

    def link(total: Floats, count: Floats) -> Floats:
        # Half a count on each side keeps the log odds or log rate of a pure group finite.
        if likelihood.family == CONTINUOUS:
            return np.where(count > 0, total / np.maximum(count, 1), y_sum / rows)
        mean = (total + 0.5) / (count + 1)
        return logit(mean) if likelihood.family == BINARY else np.log(mean)

    low = link(y_sum - above, rows - ones)
    centre = np.empty(len(low))
    for gene in range(len(starts) - 1):
        own = slice(starts[gene], starts[gene + 1])
        x = bins[gene] > np.arange(own.stop - own.start)[:, None]
        totals = np.where(x, above[own, None], y_sum - above[own, None]) - y
        left_out = link(totals, np.where(x, ones[own, None], rows - ones[own, None]) - 1)
        centre[own] = (left_out * copies).sum(axis=1) / rows
        features[own] = left_out - centre[own, None]
    return StageOne(link(above, ones) - low, low - centre)
