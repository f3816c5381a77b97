"""The derivatives of each gene's Cox model with the covariates in it, under Efron's ties and any design.

Let u be a row's (1, covariates, gene), and S the sum of risk × u u' over a death's risk set. With
m = S[0, :] / S[0, 0], the death adds

    eta - log S[0, 0]  to log PL,    u - m  to its gradient,    S / S[0, 0] - m m'  to the information.
"""

from typing import NamedTuple

import numpy as np

from tcga_cuts.base.arrays import Floats, Ints
from tcga_cuts.base.jit import inner, kernel
from tcga_cuts.numerics.screening.adjusted import Derivatives, Likelihood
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
from tcga_cuts.numerics.screening.tiles import empty_tiles
from tcga_cuts.numerics.survival.risk_sets import MOST_CANCELLED, RiskSets

_LEAST_RISK = 1e-250  # of a risk set, beside its block's riskiest row; below it, log PL is NaN
_LOG_BEYOND = 1e50  # one logarithm serves a product of risk sets' sums, until it is this far from 1


class _Work(NamedTuple):
    """Lanes of one tile. A matrix is flat, and only its upper triangle is used."""

    basis: Floats  # members × covariates, the same for all genes
    x: Floats  # per member
    risk: Floats
    u: Floats
    sums: Floats  # S
    tied: Floats  # the part of S that a time's deaths add
    fresh: Floats


def cox_likelihood(sets: RiskSets, basis: Floats) -> Likelihood:
    """The function that gives the derivatives, for the sets' members and their `basis` (terms × members)."""
    size, members, by_member = len(basis) + 2, basis.shape[1], np.ascontiguousarray(basis.T)

    def derivatives(values: Floats, genes: Ints, coef: Floats) -> Derivatives:
        count, tiles = len(coef), -(-len(coef) // WIDTH)
        padded = np.minimum(np.arange(tiles * WIDTH), count - 1)
        coefs = coef[padded].reshape(tiles, WIDTH, -1).transpose(0, 2, 1).copy()
        (x, risk), (u, sums, tied, fresh) = empty_tiles(2, members), empty_tiles(4, size**2)
        work = _Work(by_member, x, risk, u[:size], sums, tied, fresh)
        firsts, seconds = np.zeros((tiles, size, WIDTH)), np.zeros((tiles, size**2, WIDTH))
        _differentiate(values, genes[padded], coefs, sets, work, firsts, seconds)

        first = firsts.transpose(0, 2, 1).reshape(-1, size)[:count]
        second = seconds.transpose(0, 2, 1).reshape(-1, size, size)[:count]
        upper = second[:, 1:, 1:]
        return Derivatives(first[:, 0], first[:, 1:], upper + np.triu(upper, 1).mT, second[:, 0, 0])

    return derivatives


@kernel
def _differentiate(
    values: Floats, genes: Ints, coefs: Floats, sets: RiskSets, work: _Work, firsts: Floats, seconds: Floats
) -> None:
    """Add to each tile's gradient and information, which are indexed as u is.

    The constant has no derivatives, so its places hold log PL and the gene's second moment.
    """
    for tile in range(len(coefs)):
        first, second = firsts[tile], seconds[tile]
        for i in range(len(work.x)):
            for lane in range(WIDTH):
                work.x[i, lane] = values[i, genes[tile * WIDTH + lane]]
        left, product = 0, spread(1.0)
        for part in range(len(sets.blocks) - 1):
            start, end = sets.bounds[sets.blocks[part]], sets.bounds[sets.blocks[part + 1]]
            top = _fill_risks(coefs[tile], work, start, end)
            _clear(work.sums)
            gone = (spread(0.0), spread(0.0))
            for g in range(sets.blocks[part], sets.blocks[part + 1]):
                for i in range(sets.bounds[g], sets.first_death[g]):
                    _add_row(work.sums, work, i, 1.0)
                _clear(work.tied)
                for i in range(sets.first_death[g], sets.bounds[g + 1]):
                    _add_row(work.tied, work, i, 1.0)
                    _add(first, 0, _eta(coefs[tile], work, i) - top)
                    for a in range(1, len(work.u)):
                        _add(first, a, load(work.u, a))
                if left < len(sets.leavers) and sets.stop[sets.leavers[left]] == g:
                    left, gone = _remove_leavers(sets, work, start, left, gone)

                deaths = sets.bounds[g + 1] - sets.first_death[g]
                for _ in range(deaths):
                    product *= _add_death(work, 1.0 / deaths, first, second)
                    extreme = (product > _LOG_BEYOND) | (product < 1 / _LOG_BEYOND)
                    if any_lane(extreme):
                        _add(first, 0, where(extreme, -log(product), 0.0))
                        product = where(extreme, 1.0, product)
        _add(first, 0, -log(product))


@inner
def _eta(coef: Floats, work: _Work, i: int) -> Lanes:
    eta = load(coef, len(coef) - 1) * load(work.x, i)
    for term in range(len(coef) - 1):
        eta += load(coef, term) * work.basis[i, term]
    return eta


@inner
def _fill_risks(coef: Floats, work: _Work, start: int, end: int) -> Lanes:
    """Return the highest linear predictor of these members, whose risk is made 1."""
    top = spread(-np.inf)
    for i in range(start, end):
        eta = _eta(coef, work, i)
        store(work.risk, i, eta)
        top = maximum(eta, top)
    for i in range(start, end):
        store(work.risk, i, exp(load(work.risk, i) - top))
    return top


@inner
def _add_row(sums: Floats, work: _Work, i: int, sign: float) -> None:
    """Add sign × risk × u u' of a member, and leave its u in `work`."""
    size = len(work.u)
    store(work.u, 0, spread(1.0))
    for term in range(size - 2):
        store(work.u, 1 + term, spread(work.basis[i, term]))
    store(work.u, size - 1, load(work.x, i))
    for a in range(size):
        weight = sign * load(work.risk, i) * load(work.u, a)
        for b in range(a, size):
            _add(sums, a * size + b, weight * load(work.u, b))


@inner
def _remove_leavers(
    sets: RiskSets, work: _Work, start: int, left: int, gone: tuple[Lanes, Lanes]
) -> tuple[int, tuple[Lanes, Lanes]]:
    """Take the next set's late entrants out of `sums`, and sum afresh where that leaves mostly rounding.

    `left` counts the leavers so far, and `gone` sums their risk and risk × x². Return both, updated.
    """
    g, last = sets.stop[sets.leavers[left]], len(work.sums) - 1
    gone_risk, gone_squares = gone
    while left < len(sets.leavers) and sets.stop[sets.leavers[left]] == g:
        i = sets.leavers[left]
        _add_row(work.sums, work, i, -1.0)
        gone_risk += load(work.risk, i)
        gone_squares += load(work.risk, i) * load(work.x, i) * load(work.x, i)
        left += 1
    risk, squares = load(work.sums, 0) + load(work.tied, 0), load(work.sums, last) + load(work.tied, last)
    cancelled = (gone_risk > MOST_CANCELLED * risk) | (gone_squares > MOST_CANCELLED * squares)
    if any_lane(cancelled):
        _clear(work.fresh)
        for i in range(start, sets.first_death[g]):
            if sets.stop[i] > g:
                _add_row(work.fresh, work, i, 1.0)
        for at in range(len(work.sums)):
            store(work.sums, at, where(cancelled, load(work.fresh, at), load(work.sums, at)))
    return left, (where(cancelled, 0.0, gone_risk), where(cancelled, 0.0, gone_squares))


@inner
def _add_death(work: _Work, share: float, first: Floats, second: Floats) -> Lanes:
    """Let a `share` of the tied deaths join S, add a death's terms but the logarithm, and return S[0, 0]."""
    size, sums = len(work.u), work.sums
    for at in range(len(sums)):
        _add(sums, at, share * load(work.tied, at))
    total = where(load(sums, 0) > _LEAST_RISK, load(sums, 0), np.nan)
    inverse = 1.0 / total
    for a in range(1, size):
        mean = load(sums, a) * inverse
        _add(first, a, -mean)
        for b in range(a, size):
            _add(second, a * size + b, (load(sums, a * size + b) - mean * load(sums, b)) * inverse)
    _add(second, 0, load(sums, len(sums) - 1) * inverse)
    return total


@inner
def _add(array: Floats, row: int, lanes: Lanes) -> None:
    store(array, row, load(array, row) + lanes)


@inner
def _clear(array: Floats) -> None:
    for row in range(len(array)):
        store(array, row, spread(0.0))
