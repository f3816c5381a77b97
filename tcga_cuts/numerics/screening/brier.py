"""Each gene's in-sample integrated Brier score, to 1e-10, in time linear in the number of patients.

The score sums S = exp(-H r) and its square over every patient's risk r and every time's hazard H. For
risks in a band, r = centre - radius × t with |t| ≤ 1, and

    exp(-H r) = exp(-H centre) Σ (H radius)^k t^k / k!

separates patients from times, so one sweep through time carries a polynomial in t. With 24 terms, the
remainder is below 1e-12 for S and S² if the band's risks are within a factor of two, whatever H is, or
if they differ by at most 3.5 / H. Most genes need one band; outliers get bands of their own.
A band whose risks lie closer together stops at fewer terms.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from tcga_cuts.base.arrays import Floats, Ints
from tcga_cuts.base.jit import inner, kernel
from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.numerics.screening.cox import CoxFits
from tcga_cuts.numerics.screening.lanes import (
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
from tcga_cuts.numerics.screening.tiles import empty_tiles
from tcga_cuts.numerics.survival.risk_sets import RiskSets

_TERMS = 24
_NARROW_BAND = 0.5
_WIDE_BAND = 3.5
_CERTAIN_DEATH = 60.0  # past this cumulative hazard at a band's centre, all its S are below 1e-17
_REMAINDER = 1e-10


class BrierWeights(NamedTuple):
    """Shares of the integrated score. A risk set's interval lasts until its stratum's next death, or the end.

    G, the Kaplan-Meier curve of censoring, is that of all strata together.
    """

    alive: Floats  # per set: the integral of 1/G over its interval
    dead: Floats  # per set: the length of its interval
    death: Floats  # per set: 1/G just before its time
    unobserved: Floats  # per member: the part of its set's `alive` that comes after its time


def brier_weights(outcome: Survival, sets: RiskSets) -> BrierWeights:
    times, place, leaving = np.unique(
        outcome.time.astype(np.float64), return_inverse=True, return_counts=True
    )
    deaths = np.bincount(place[outcome.event.astype(bool)], minlength=len(times))
    at_risk = np.cumsum(leaving[::-1])[::-1]

    # G just before each time. It can reach zero only at the last.
    uncensored = np.append(1.0, np.cumprod(at_risk[1:] / (at_risk - deaths)[:-1]))
    share = 1 / (len(outcome) * times[-1])
    alive_until = np.append(0.0, np.cumsum(np.diff(times) / uncensored[1:])) * share

    starts = place[sets.order[sets.first_death]]
    ends = np.roll(starts, 1)
    ends[sets.blocks[:-1]] = len(times) - 1
    return BrierWeights(
        alive=alive_until[ends] - alive_until[starts],
        dead=(times[ends] - times[starts]) * share,
        death=1 / uncensored[starts],
        unobserved=alive_until[np.repeat(ends, np.diff(sets.bounds))] - alive_until[place[sets.members]],
    )


def integrated_brier(tiles: Floats, sets: RiskSets, weights: BrierWeights, fits: CoxFits) -> Floats:
    """Score the genes whose coefficient is not NaN. Overwrites `fits.hazards`."""
    scores, polynomials = np.zeros(fits.coef.shape), empty_tiles(4, _TERMS)
    fitted = tiles, fits.coef, fits.anchors, fits.hazards
    for first, end in pairwise(sets.blocks.tolist()):
        _add_stratum(*fitted, polynomials, scores, first, end, sets.bounds, sets.first_death, *weights)
    return np.where(np.isnan(fits.coef), np.nan, scores)


@kernel
def _add_stratum(
    tiles: Floats,
    coefs: Floats,
    all_anchors: Floats,
    all_hazards: Floats,
    polynomials: Floats,
    scores: Floats,
    first: int,
    end: int,
    bounds: Ints,
    first_death: Ints,
    alive_weight: Floats,
    dead_weight: Floats,
    death_weight: Floats,
    unobserved_weight: Floats,
) -> None:
    # Coefficients of (1 - S)² now and integrated so far, and the weighted powers of t of those who died.
    current, integrated, dead = polynomials[0], polynomials[1], polynomials[2]
    ratios, zero = polynomials[3], spread(0.0)
    for tile in range(len(tiles)):
        x, anchors, hazards, coef = tiles[tile], all_anchors[tile], all_hazards[tile], load(coefs, tile)
        # Steps become cumulative hazards, each still for a patient at its own group's anchor.
        for group in range(end - 2, first - 1, -1):
            shift = exp(coef * (load(anchors, group) - load(anchors, group + 1)))
            store(hazards, group, load(hazards, group) + load(hazards, group + 1) * shift)
        # Values are multiplied by `sign`, so that risk rises with them. Bands go from the top down.
        sign, slope = where(coef < 0.0, -1.0, 1.0), abs(coef)
        top, bottom = spread(-np.inf), spread(np.inf)
        for i in range(bounds[first], bounds[end]):
            top, bottom = maximum(sign * load(x, i), top), minimum(sign * load(x, i), bottom)
        top = where(coef == coef, top, -np.inf)

        score = load(scores, tile)
        while any_lane(top > -np.inf):
            last_hazard = load(hazards, first) * exp(slope * (top - sign * load(anchors, first)))
            least_risk = maximum(minimum(1.0 - _WIDE_BAND / last_hazard, _NARROW_BAND), 0.0)
            least_log_risk = log(least_risk)
            least_risk = maximum(least_risk, minimum(exp(slope * (bottom - top)), 0.999))
            centre, radius = 0.5 + 0.5 * least_risk, 0.5 - 0.5 * least_risk
            per_radius, most_hazard = 1.0 / radius, _CERTAIN_DEATH / centre
            terms = _plan_series(where(top > -np.inf, radius, 0.0), centre, last_hazard, ratios)
            next_top = spread(-np.inf)
            for k in range(terms):
                store(integrated, k, zero)
                store(dead, k, zero)

            for group in range(end - 1, first - 1, -1):
                for i in range(first_death[group], bounds[group + 1]):
                    value = sign * load(x, i)
                    log_risk = slope * (value - top)
                    next_top = maximum(where(log_risk < least_log_risk, value, -np.inf), next_top)
                    inside = (value <= top) & (log_risk >= least_log_risk)
                    if any_lane(inside):
                        t = where(inside, (centre - exp(log_risk)) * per_radius, 0.0)
                        power = where(inside, death_weight[group], 0.0)
                        alive = zero
                        for k in range(terms):
                            alive += power * load(integrated, k)
                            store(dead, k, load(dead, k) + power)
                            power *= t
                        score += alive * (1.0 / death_weight[group])

                hazard = load(hazards, group) * exp(slope * (top - sign * load(anchors, group)))
                hazard = minimum(hazard, most_hazard)
                term = doubling = exp(-hazard * centre)
                of_dead, constant, weight = zero, 1.0, alive_weight[group]
                for k in range(terms):
                    squared = term * doubling
                    error = squared - 2.0 * term + constant
                    store(current, k, error)
                    store(integrated, k, load(integrated, k) + weight * error)
                    of_dead += squared * load(dead, k)
                    term *= hazard * load(ratios, k)
                    doubling += doubling
                    constant = 0.0
                score += dead_weight[group] * of_dead

                for i in range(bounds[group], first_death[group]):
                    value = sign * load(x, i)
                    log_risk = slope * (value - top)
                    next_top = maximum(where(log_risk < least_log_risk, value, -np.inf), next_top)
                    inside = (value <= top) & (log_risk >= least_log_risk)
                    if any_lane(inside):
                        t = (centre - exp(log_risk)) * per_radius
                        alive = rate = zero
                        for k in range(terms - 1, -1, -1):
                            alive = alive * t + load(integrated, k)
                            rate = rate * t + load(current, k)
                        score += where(inside, alive - unobserved_weight[i] * rate, 0.0)
            top = next_top
        store(scores, tile, score)


@inner
def _plan_series(radius: Lanes, centre: Lanes, last_hazard: Lanes, ratios: Floats) -> int:
    """Return the most terms that any gene needs, and fill in each term's ratio to the last, over H.

    After k terms, the remainder of S² is below both (2 H radius)^k / k! and (radius / centre)^k. Ratios
    are zero past a gene's own last term, so that its neighbours do not change its score.
    """
    by_hazard = by_width = spread(1.0)
    needed = radius > 0.0
    for k in range(_TERMS):
        ratio = radius * (1.0 / (k + 1))
        by_hazard, by_width = by_hazard * (2.0 * last_hazard * ratio), by_width * (radius / centre)
        needed = needed & (minimum(by_hazard, by_width) > _REMAINDER)
        store(ratios, k, where(needed, ratio, 0.0))
        if not any_lane(needed):
            return k + 1
    return _TERMS
