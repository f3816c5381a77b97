"""Each gene's in-sample integrated Brier score, to 1e-10, in time linear in the number of patients.

The score sums S = exp(-H r) and its square over every patient's risk r and every time's hazard H. For
risks in a band, r = centre - radius × t with |t| ≤ 1, and

    exp(-H r) = exp(-H centre) Σ (H radius)^k t^k / k!

separates patients from times, so one sweep through time carries a polynomial in t. With 24 terms, the
remainder is below 1e-12 for S and S² if the band's risks are within a factor of two, whatever H is, or
if they differ by at most 3.5 / H. Most genes need one band; outliers get bands of their own.
A band whose risks lie closer together stops at fewer terms.
"""

import numpy as np

from tcga_cuts.base.arrays import Floats, Ints
from tcga_cuts.base.jit import kernel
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
from tcga_cuts.numerics.screening.risk_sets import RiskSets
from tcga_cuts.numerics.screening.tiles import empty_tiles

_TERMS = 24
_NARROW_BAND = 0.5
_WIDE_BAND = 3.5
_CERTAIN_DEATH = 60.0  # past this cumulative hazard at a band's centre, all its S are below 1e-17
_REMAINDER = 1e-10


def integrated_brier(tiles: Floats, sets: RiskSets, fits: CoxFits) -> Floats:
    """Score the genes whose coefficient is not NaN. Overwrites `fits.hazards`."""
    scores = np.empty(fits.coef.shape)
    _score_tiles(tiles, fits.coef, fits.anchors, fits.hazards, empty_tiles(4, _TERMS), scores, *sets[1:])
    return np.where(np.isnan(fits.coef), np.nan, scores)


@kernel
def _score_tiles(
    tiles: Floats,
    coefs: Floats,
    all_anchors: Floats,
    all_hazards: Floats,
    polynomials: Floats,
    scores: Floats,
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
        _accumulate(hazards, anchors, coef)
        # Values are multiplied by `sign`, so that risk rises with them. Bands go from the top down.
        sign, slope = where(coef < 0.0, -1.0, 1.0), abs(coef)
        top, bottom = spread(-np.inf), spread(np.inf)
        for i in range(bounds[-1]):
            top, bottom = maximum(sign * load(x, i), top), minimum(sign * load(x, i), bottom)
        top = where(coef == coef, top, -np.inf)

        score = zero
        while any_lane(top > -np.inf):
            last_hazard = load(hazards, 0) * exp(slope * (top - sign * load(anchors, 0)))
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

            for group in range(len(first_death) - 1, -1, -1):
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


@kernel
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


@kernel
def _accumulate(hazards: Floats, anchors: Floats, coef: Lanes) -> None:
    """Turn hazard steps into cumulative hazards, each still for a patient at its own group's anchor."""
    for group in range(len(hazards) - 2, -1, -1):
        earlier = load(hazards, group + 1) * exp(coef * (load(anchors, group) - load(anchors, group + 1)))
        store(hazards, group, load(hazards, group) + earlier)
