"""A logistic, Poisson or linear model with an intercept for each gene of a tile. AIC is as R gives it."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln, xlogy

from tcga_cuts.base.arrays import Floats, Ints
from tcga_cuts.base.jit import inner, kernel
from tcga_cuts.numerics.outcomes import Response
from tcga_cuts.numerics.screening.lanes import (
    WIDTH,
    Lanes,
    any_lane,
    exp,
    load,
    log,
    maximum,
    spread,
    store,
    where,
)
from tcga_cuts.numerics.screening.status import Status

_TOLERANCE = 1e-10  # of the last step, in the linear predictor over the gene's range, or relative if larger
_MOST_STEPS = 300
_FACTORS_PER_LOG = 512  # each is at most 2


class _Fits(NamedTuple):
    """Tiles × lanes."""

    unfinished: Floats  # 1 for a gene that is yet to be fitted
    coef: Floats
    information: Floats
    loss: Floats  # minus the log likelihood, without constants


def fit_glm(tiles: Floats, response: Response, status: Ints) -> tuple[Floats, Floats, Floats]:
    """Return coefficients, standard errors and AICs; change the status of genes that have no finite fit."""
    y = np.ascontiguousarray(response.value, dtype=np.float64)
    if response.family == "continuous":
        return _fit_linear(tiles, y)
    binary = response.family == "binary"

    # A coefficient is infinite when some value has every positive response on one side and none on the
    # other. A count model needs them all at that value.
    positive, others = tiles[:, y > 0], tiles[:, y == 0] if binary else tiles
    low, high = positive.min(axis=1), positive.max(axis=1)
    others_low, others_high = others.min(axis=1), others.max(axis=1)
    rising = low >= others_high
    separated = (status == Status.OK) & (rising | (high <= others_low))
    status[separated] = Status.INFINITE_COEFFICIENT

    coef, information, loss = np.empty((3, len(tiles), WIDTH))
    searching = (status == Status.OK).astype(np.float64)
    span = np.maximum(high, others_high) - np.minimum(low, others_low)
    start = math.log(y.mean() / (1 - y.mean()) if binary else y.mean())
    _fit_tiles(tiles, y, binary, start, span, _Fits(searching, coef, information, loss))
    status[searching > 0] = Status.NOT_CONVERGED

    for tile, lane in np.argwhere(separated):
        boundary = (low if rising[tile, lane] else high)[tile, lane]
        coef[tile, lane] = 1 if rising[tile, lane] else -1
        loss[tile, lane] = _loss_at_mean(y[tiles[tile, :, lane] == boundary], binary)
    return coef, information**-0.5, 2 * (loss + gammaln(y + 1).sum()) + 4


def _loss_at_mean(y: Floats, binary: bool) -> float:
    """In the limit, rows at the boundary are fitted by their mean and all others perfectly."""
    mean, total = y.mean(), y.sum()
    return float(-xlogy(total, mean) - (xlogy(len(y) - total, 1 - mean) if binary else -total))


def _fit_linear(tiles: Floats, y: Floats) -> tuple[Floats, Floats, Floats]:
    rows = len(y)
    coef, squares, residual = np.empty((3, len(tiles), WIDTH))
    _least_squares(tiles, y - y.mean(), coef, squares, residual)
    aic = rows * (np.log(2 * np.pi * residual / rows) + 1) + 6
    return coef, np.sqrt(residual / (rows - 2) / squares), aic


@kernel
def _least_squares(tiles: Floats, y: Floats, coefs: Floats, all_squares: Floats, residuals: Floats) -> None:
    for tile in range(len(tiles)):
        x = tiles[tile]
        mean = squares = products = residual = spread(0.0)
        for i in range(len(y)):
            mean += load(x, i)
        mean /= float(len(y))
        for i in range(len(y)):
            distance = load(x, i) - mean
            squares += distance * distance
            products += distance * y[i]
        coef = products / squares
        for i in range(len(y)):
            error = y[i] - coef * (load(x, i) - mean)
            residual += error * error
        store(coefs, tile, coef)
        store(all_squares, tile, squares)
        store(residuals, tile, residual)


@kernel
def _fit_tiles(tiles: Floats, y: Floats, binary: bool, start: float, spans: Floats, fits: _Fits) -> None:
    """Newton's method with step halving.

    The line is held as its level at a centre, which follows the gene's weighted mean: that makes the
    Hessian diagonal, and keeps it exact once an outlier has lost its weight.
    """
    for tile in range(len(tiles)):
        x, span = tiles[tile], load(spans, tile)
        searching = load(fits.unfinished, tile) > 0.0
        level, centre, best = spread(start), load(x, 0), spread(np.inf)
        coef = level_step = coef_step = information = spread(0.0)
        for _ in range(_MOST_STEPS):
            if not any_lane(searching):
                break
            loss, r0, r1, w0, w1, w2 = _derivatives(
                x, y, binary, level + level_step, coef + coef_step, centre
            )
            better = searching & (loss <= best + 1e-11 * abs(best))
            shift = w1 / w0
            best = where(better, loss, best)
            coef = where(better, coef + coef_step, coef)
            moved = where(better, centre + shift, centre)
            level = where(better, level + level_step + coef * (moved - centre), level)
            centre = moved
            information = where(better, w2 - w1 * shift, information)
            level_step = where(better, r0 / w0, 0.5 * level_step)
            coef_step = where(better, (r1 - r0 * shift) / information, 0.5 * coef_step)
            settled = abs(coef_step) * span + abs(level_step) <= _TOLERANCE * maximum(abs(coef) * span, 1.0)
            finished = better & settled & (abs(level_step) < 1e-8) & (information < np.inf)
            searching = searching & ~finished
        store(fits.unfinished, tile, where(searching, 1.0, 0.0))
        store(fits.coef, tile, coef)
        store(fits.information, tile, information)
        store(fits.loss, tile, best)


@inner
def _derivatives(
    x: Floats, y: Floats, binary: bool, level: Lanes, coef: Lanes, centre: Lanes
) -> tuple[Lanes, Lanes, Lanes, Lanes, Lanes, Lanes]:
    """Return -log likelihood, then sums of residuals and of weights times powers of x - centre."""
    loss = r0 = r1 = w0 = w1 = w2 = spread(0.0)
    product = spread(1.0)
    for i in range(len(y)):
        distance = load(x, i) - centre
        eta = level + coef * distance
        if binary:
            sign = 2.0 * y[i] - 1.0
            margin = sign * eta
            odds = exp(-abs(margin))
            likelier = 1.0 / (1.0 + odds)
            residual = sign * where(margin > 0.0, odds * likelier, likelier)
            weight = odds * likelier * likelier
            loss += maximum(-margin, 0.0)
            product *= 1.0 + odds
            if (i + 1) % _FACTORS_PER_LOG == 0:
                loss += log(product)
                product = spread(1.0)
        else:
            weight = exp(eta)
            residual = y[i] - weight
            loss += weight - y[i] * eta
        r0, r1 = r0 + residual, r1 + residual * distance
        moment = weight * distance
        w0, w1, w2 = w0 + weight, w1 + moment, w2 + moment * distance
    return loss + log(product), r0, r1, w0, w1, w2
