"""A Cox model with Efron ties for each gene of a tile.

At each death, let m, v and k be the mean, variance and third central moment of the gene over the risk set,
weighted by risk = exp(coef × x). Summed over the deaths,

    score = Σ (x - m),    information = Σ v,    the information's derivative ("skew") = Σ k.

Within a risk set, values are measured from an anchor: a value whose risk is near the set's highest. No
outlier can then overflow a sum or cancel a variance, however large it is.
"""

from typing import NamedTuple

import numpy as np

from tcga_cuts.base.arrays import Bools, Floats, Ints
from tcga_cuts.base.jit import inner, kernel
from tcga_cuts.numerics.screening.lanes import (
    WIDTH,
    Lanes,
    any_lane,
    exp,
    load,
    log,
    maximum,
    minimum,
    spread,
    store,
    where,
)
from tcga_cuts.numerics.screening.status import Status
from tcga_cuts.numerics.screening.tiles import empty_tiles
from tcga_cuts.numerics.survival.risk_sets import RiskSets

# The last step is taken by Taylor's formula, which errs by its square. It must be below one of these:
_LAST_STEP = 1e-4  # in log hazard ratio over the gene's range
_LAST_RELATIVE_STEP = 1e-10
_MOST_STEPS = 300
_ANCHOR_SLACK = 8.0  # how far a log risk may exceed the anchor's before the anchor moves
_FACTORS_PER_LOG = 24  # a product of this many risk-set sums cannot overflow
_LIMIT = 1e100  # stands in for an infinite coefficient, over the gene's range


class CoxFits(NamedTuple):
    coef: Floats  # huge but finite where the likelihood is monotone
    information: Floats
    log_likelihood: Floats
    anchors: Floats  # tiles × groups × WIDTH
    hazards: Floats  # likewise: the step of the Efron baseline for a patient at the anchor


class _Sets(NamedTuple):
    """The risk sets, with the lanes that a tile keeps for each."""

    bounds: Ints
    first_death: Ints
    opens: Bools  # whether it shares no row with the one before
    lowest: Floats  # of the gene's values in it
    highest: Floats
    falls: Floats  # the rate at which its hazard falls as the coefficient grows


def fit_cox(tiles: Floats, sets: RiskSets, status: Ints) -> CoxFits:
    """Fit the genes whose status is OK, and mark those that have no finite fit. `sets` has no leavers."""
    groups = len(sets.first_death)
    coef, information, log_likelihood, state = np.empty((4, len(tiles), WIDTH))
    anchors, hazards = empty_tiles(2, len(tiles), groups)
    state[:] = status
    fits = CoxFits(coef, information, log_likelihood, anchors, hazards)
    opens = np.isin(np.arange(groups), sets.blocks)
    _fit_tiles(tiles, _Sets(sets.bounds, sets.first_death, opens, *empty_tiles(3, groups)), state, fits)
    status[:] = state
    return fits


_OK, _CONSTANT = float(Status.OK), float(Status.CONSTANT)
_INFINITE, _NOT_CONVERGED = float(Status.INFINITE_COEFFICIENT), float(Status.NOT_CONVERGED)


@kernel
def _fit_tiles(tiles: Floats, sets: _Sets, status: Floats, fits: CoxFits) -> None:
    """Find the root of the score, which falls with the coefficient, inside a shrinking bracket."""
    for tile in range(len(tiles)):
        x, anchors, hazards = tiles[tile], fits.anchors[tile], fits.hazards[tile]
        span, below_top, above_bottom = _extremes(x, sets)
        state, all_at_top, all_at_bottom = load(status, tile), below_top == 0.0, above_bottom == 0.0
        state = where((state == _OK) & all_at_top & all_at_bottom, _CONSTANT, state)
        state = where((state == _OK) & (all_at_top | all_at_bottom), _INFINITE, state)
        coef = where(state == _INFINITE, where(all_at_top, _LIMIT, -_LIMIT) / span, 0.0)
        searching = state == _OK
        floor, ceiling, last_move = spread(-np.inf), spread(np.inf), spread(np.inf)
        for _ in range(_MOST_STEPS):
            log_likelihood, score, information, skew = _derivatives(x, coef, sets, anchors, hazards)
            step = score / information
            settled = abs(step) <= maximum(_LAST_STEP / span, _LAST_RELATIVE_STEP * abs(coef))
            searching = searching & ~(settled & (information > 0.0) & (information < np.inf))
            if not any_lane(searching):
                break

            # Newton's step, corrected as if the information changed exponentially: third-order convergence.
            bend = maximum(step * skew / information, -0.9)
            step *= where(abs(bend) < 1e-4, 1.0 - 0.5 * bend, log(1.0 + bend) / bend)

            floor, ceiling = where(score > 0.0, coef, floor), where(score < 0.0, coef, ceiling)
            proposal = coef + step
            trusted = (proposal > floor) & (proposal < ceiling) & (abs(step) < 0.7 * last_move)
            outward = where(score > 0.0, 1.0, -1.0) * maximum(abs(step), abs(coef))
            fallback = where(ceiling - floor < np.inf, 0.5 * (floor + ceiling), coef + outward)
            proposal = where(trusted, proposal, fallback)
            last_move = abs(proposal - coef)
            coef = where(searching, proposal, coef)
        store(status, tile, where(searching, _NOT_CONVERGED, state))

        fitted = state == _OK
        store(fits.coef, tile, coef + where(fitted, step, 0.0))
        store(fits.information, tile, information + step * skew)
        store(fits.log_likelihood, tile, log_likelihood + where(fitted, 0.5 * step * score, 0.0))
        for group in range(len(hazards)):
            store(hazards, group, load(hazards, group) - where(fitted, step * load(sets.falls, group), 0.0))


@inner
def _extremes(x: Floats, sets: _Sets) -> tuple[Lanes, Lanes, Lanes]:
    """Fill in each risk set's extremes. Return the range, and how far deaths lie from either extreme.

    The likelihood is monotone exactly when every death is at the top of its risk set, or every one at
    the bottom.
    """
    bounds, first_death, opens, lowest, highest, _ = sets
    low = high = load(x, 0)
    span = below_top = above_bottom = spread(0.0)
    for group in range(len(first_death)):
        if opens[group]:
            low = high = load(x, bounds[group])
        for i in range(bounds[group], bounds[group + 1]):
            low, high = minimum(load(x, i), low), maximum(load(x, i), high)
        store(lowest, group, low)
        store(highest, group, high)
        span = maximum(high - low, span)
        for i in range(first_death[group], bounds[group + 1]):
            below_top += high - load(x, i)
            above_bottom += load(x, i) - low
    return span, below_top, above_bottom


@inner
def _derivatives(x: Floats, coef: Lanes, sets: _Sets, anchors: Floats, hazards: Floats) -> tuple[Lanes, ...]:
    """Return log PL, the score, the information and its derivative.

    Fill in each set's anchor, its hazard, and the rate at which that falls.
    """
    bounds, first_death, opens, lowest, highest, falls = sets
    zero = spread(0.0)
    s0 = s1 = s2 = s3 = zero  # the risk set's sums of risk × distance from the anchor to the power 0 to 3
    log_likelihood = score = information = skew = zero
    product, factors = spread(1.0), 0
    rising, started = coef > 0.0, any_lane(abs(coef) > 0.0)
    anchor = zero
    for group in range(len(first_death)):
        riskiest = where(rising, load(highest, group), load(lowest, group))
        if opens[group]:
            anchor, s0, s1, s2, s3 = riskiest, zero, zero, zero, zero
        outgrown = coef * (riskiest - anchor) > _ANCHOR_SLACK
        if any_lane(outgrown):  # the sums move to the new anchor by the binomial theorem
            shift = where(outgrown, anchor - riskiest, 0.0)
            scale = exp(coef * shift)
            s0, s1, s2, s3 = s0 * scale, s1 * scale, s2 * scale, s3 * scale
            s3 += shift * (3.0 * s2 + shift * (3.0 * s1 + shift * s0))
            s2 += shift * (2.0 * s1 + shift * s0)
            s1 += shift * s0
            anchor = where(outgrown, riskiest, anchor)

        for i in range(bounds[group], first_death[group]):
            distance = load(x, i) - anchor
            risk = exp(coef * distance) if started else spread(1.0)
            moment = risk * distance
            s0, s1 = s0 + risk, s1 + moment
            moment *= distance
            s2, s3 = s2 + moment, s3 + moment * distance

        t0 = t1 = t2 = t3 = observed = zero
        for i in range(first_death[group], bounds[group + 1]):
            distance = load(x, i) - anchor
            observed += distance
            risk = exp(coef * distance) if started else spread(1.0)
            moment = risk * distance
            t0, t1 = t0 + risk, t1 + moment
            moment *= distance
            t2, t3 = t2 + moment, t3 + moment * distance
        log_likelihood += coef * observed
        score += observed

        # Efron: the tied deaths enter the risk set in equal shares.
        deaths = bounds[group + 1] - first_death[group]
        share = 1.0 / deaths
        hazard = fall = zero
        for _ in range(deaths):
            s0, s1, s2, s3 = s0 + share * t0, s1 + share * t1, s2 + share * t2, s3 + share * t3
            inverse = 1.0 / s0
            mean = s1 * inverse
            variance = s2 * inverse - mean * mean
            score -= mean
            information += variance
            skew += s3 * inverse - mean * (3.0 * variance + mean * mean)
            hazard, fall = hazard + inverse, fall + inverse * mean
            product *= s0
            factors += 1
            if factors == _FACTORS_PER_LOG:
                log_likelihood -= log(product)
                product, factors = spread(1.0), 0
        store(anchors, group, anchor)
        store(hazards, group, hazard)
        store(falls, group, fall)
    return log_likelihood - log(product), score, information, skew
