"""The four losses inside the solver's kernels: a value, a residual per row, and a Hessian."""

import math
from typing import NamedTuple

import numpy as np

from tcga_cuts.base.arrays import Floats, Ints
from tcga_cuts.base.jit import borrowing, inlined, inner, kernel
from tcga_cuts.numerics.survival.partial_likelihood import LOWEST_EXPONENT
from tcga_cuts.numerics.survival.risk_sets import sum_over_sets, sum_over_stay

SURVIVAL, BINARY, COUNT, CONTINUOUS = range(4)
# The rows of a work array. A response has only the first two, with its variance as the second.
RESIDUAL, RISK, EXPOSURE, AT_RISK, HAZARD, CUMULATIVE_HAZARD = range(WORK_ROWS := 6)
TERMS_AT_ONCE = 4

# The Hessian only steers: gradients and losses are in double precision, so it can be in single precision,
# be a few steps old, and carry a ridge that makes collinear columns harmless.
_RIDGE = 2e-6
_TAYLOR = tuple(1 / math.factorial(k) for k in range(13))
_LN2 = math.log(2)


class Loss(NamedTuple):
    """All from `deaths` on are those of the `RiskSets`, and empty for a response."""

    family: int
    size: float  # the sum of `copies`
    copies: Floats  # how many times each row counts; the work array's figures are sums over them
    target: Floats
    deaths: Floats
    bounds: Ints
    blocks: Ints
    first: Ints
    stop: Ints
    leavers: Ints


@inner
def _exp(x: float) -> float:
    """For LOWEST_EXPONENT ≤ x ≤ 0, good to 2e-14. Unlike the library's, it lets a loop be vectorised."""
    twos = np.int32(x / _LN2 - 0.5)
    r, c = x - twos * _LN2, _TAYLOR
    tail = c[6] + r * (c[7] + r * (c[8] + r * (c[9] + r * (c[10] + r * (c[11] + r * c[12])))))
    series = 1 + r * (1 + r * (c[2] + r * (c[3] + r * (c[4] + r * (c[5] + r * tail)))))
    return series * np.int64(np.int64(twos + 1023) << 52).view(np.float64)


@kernel
@borrowing
def evaluate(loss: Loss, eta: Floats, work: Floats) -> float:
    """Return the summed negative log-likelihood, with Breslow's ties, and fill `work`, which starts as 0."""
    if loss.family == SURVIVAL:
        return _cox_loss(loss, eta, work)
    return _response_loss(loss, eta, work[RESIDUAL], work[RISK])


@inlined
def _response_loss(loss: Loss, eta: Floats, residual: Floats, variances: Floats) -> float:
    value = 0.0
    for i in range(len(eta)):
        x, y, copies = eta[i], loss.target[i], loss.copies[i]
        if loss.family == BINARY:
            small = math.exp(-abs(x))
            mean, variance = (1.0 if x > 0 else small) / (1 + small), small / ((1 + small) * (1 + small))
            own = (x if x > 0 else 0.0) + math.log1p(small) - y * x
        elif loss.family == COUNT:
            mean = variance = math.exp(x)
            own = mean - y * x
        else:
            mean, variance = x, 1.0
            own = (y - x) * (y - x) / 2
        value += copies * own
        residual[i], variances[i] = copies * (y - mean), copies * variance
    return value


@inlined
def _cox_loss(loss: Loss, eta: Floats, work: Floats) -> float:
    """Σ over the sets of deaths × log(their sum of risks), less Σ over the deaths of eta.

    A row's residual is its event less its risk × exposure, the sum of its sets' deaths / sum of risks.
    """
    _, _, copies, target, deaths, bounds, blocks, first, stop, leavers = loss
    residual, risk, exposure, hazard = work[RESIDUAL], work[RISK], work[EXPOSURE], work[HAZARD]
    value = 0.0
    for block in range(len(blocks) - 1):
        places = range(np.uint64(bounds[blocks[block]]), np.uint64(bounds[blocks[block + 1]]))
        top = -np.inf
        for place in places:
            top = eta[place] if eta[place] > top else top
        for place in places:
            shifted = eta[place] - top
            shifted = shifted if shifted > LOWEST_EXPONENT else LOWEST_EXPONENT
            risk[place] = copies[place] * _exp(shifted)
            value -= copies[place] * target[place] * shifted
    sum_over_sets(bounds, blocks, stop, leavers, work[RISK : RISK + 1], work[AT_RISK : AT_RISK + 1])
    product = 1.0  # one logarithm serves many sets
    for g in range(len(deaths)):
        at_risk = work[AT_RISK, g]
        hazard[g] = deaths[g] / at_risk
        if deaths[g] == 1 and 1e-150 < product < 1e150:
            product *= at_risk
        else:
            value += deaths[g] * math.log(at_risk)
    sum_over_stay(blocks, first, stop, leavers, hazard, work[CUMULATIVE_HAZARD], exposure)
    for i in range(len(eta)):
        residual[i] = copies[i] * target[i] - risk[i] * exposure[i]
    return value + math.log(product)


@inner
def fill_hessian(loss: Loss, columns: Floats, work: Floats, hessian: Floats) -> None:
    """For `columns` (terms × rows) that number a multiple of TERMS_AT_ONCE."""
    terms, rows = columns.shape
    risk, exposure = work[RISK], work[EXPOSURE]
    share, weight = np.zeros(rows), np.empty(rows)
    if len(loss.leavers) == 0:
        # Welford's update writes the covariance of every nested risk set as a sum over its rows, so the
        # Hessian is one Gram matrix, and cannot lose its positive sign to rounding.
        for block in range(len(loss.blocks) - 1):
            total = 0.0
            for place in range(loss.bounds[loss.blocks[block]], loss.bounds[loss.blocks[block + 1]]):
                total += risk[np.uint64(place)]
                share[np.uint64(place)] = risk[np.uint64(place)] / total
    for i in range(rows):
        weight[i] = risk[i] * (exposure[i] * abs(1 - share[i]) if loss.family == SURVIVAL else 1.0)
    for term in range(terms):
        hessian[term, :] = 0.0
    _add_gram(columns, weight, share, 1.0, hessian)
    for term in range(terms):
        hessian[term, term] = hessian[term, term] * (1 + _RIDGE) + 1e-12
    if len(loss.leavers):
        # Sets that are not nested: those were second moments, and each set's mean is yet to be taken out.
        weighted, sums = np.empty((terms, rows)), np.empty((terms, len(loss.deaths)))
        for term in range(terms):
            for i in range(rows):
                weighted[term, i] = risk[i] * columns[term, i]
        sum_over_sets(loss.bounds, loss.blocks, loss.stop, loss.leavers, weighted, sums)
        for g in range(len(loss.deaths)):
            weight[g] = work[HAZARD, g] / work[AT_RISK, g]
        _add_gram(sums, weight, share, -1.0, hessian)


@inner
def _add_gram(columns: Floats, weight: Floats, share: Floats, sign: float, gram: Floats) -> None:
    """Add sign × Σ weight d d', d being a row less the running mean, which each row moves by its `share`."""
    terms, rows = columns.shape
    # Padded with zeros: the scalar end of a vectorised loop would take as long as all the rest.
    padded = (rows + 31) // 32 * 32
    root = np.empty((terms, padded), dtype=np.float32)
    for term in range(terms):
        for i in range(rows, padded):
            root[term, i] = 0.0
    for i in range(rows):
        weight[i] = math.sqrt(weight[i])
    for a in range(0, terms, TERMS_AT_ONCE):
        # Four means at once, so that none waits on its own last update.
        x0, x1, x2, x3 = columns[a], columns[a + 1], columns[a + 2], columns[a + 3]
        a0, a1, a2, a3 = root[a], root[a + 1], root[a + 2], root[a + 3]
        m0 = m1 = m2 = m3 = 0.0
        for i in range(rows):
            d0, d1, d2, d3, scale, new = x0[i] - m0, x1[i] - m1, x2[i] - m2, x3[i] - m3, weight[i], share[i]
            a0[i], a1[i], a2[i], a3[i] = scale * d0, scale * d1, scale * d2, scale * d3
            m0, m1, m2, m3 = m0 + new * d0, m1 + new * d1, m2 + new * d2, m3 + new * d3
        for b in range(0, a + TERMS_AT_ONCE, 2):
            b0, b1 = root[b], root[b + 1]
            s00 = s01 = s10 = s11 = s20 = s21 = s30 = s31 = np.float32(0)
            for i in range(padded):
                y0, y1, y2, y3, z0, z1 = a0[i], a1[i], a2[i], a3[i], b0[i], b1[i]
                s00, s10, s20, s30 = s00 + y0 * z0, s10 + y1 * z0, s20 + y2 * z0, s30 + y3 * z0
                s01, s11, s21, s31 = s01 + y0 * z1, s11 + y1 * z1, s21 + y2 * z1, s31 + y3 * z1
            totals = (s00, s01, s10, s11, s20, s21, s30, s31)
            for k in range(8):
                row, column = a + (k >> 1), b + (k & 1)
                if column <= row:
                    gram[row, column] = gram[column, row] = gram[row, column] + sign * totals[k]
