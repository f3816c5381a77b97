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
from tcga_cuts.numerics.survival.product_limit import product_limit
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
    """The weights for an outcome without delayed entry, whose risk sets are `sets`."""
    outcome = Survival(outcome.time.astype(np.float64), outcome.event.astype(bool))
    censoring = product_limit(outcome, censoring=True)
    times, place = censoring.time, np.searchsorted(censoring.time, outcome.time)
    uncensored = censoring.before(times)  # G can reach zero only at the last time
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


class _Stratum(NamedTuple):
    """It has the risk sets from `first` up to `end`; the latest comes first."""

    first: int
    end: int
    bounds: Ints
    first_death: Ints
    weights: BrierWeights


class _Gene(NamedTuple):
    """One tile's lanes. Values are multiplied by `sign`, so that the log risk rises with them at `slope`."""

    x: Floats
    sign: Lanes
    slope: Lanes
    anchors: Floats
    hazards: Floats  # per set: cumulative, for a patient at its anchor


class _Band(NamedTuple):
    """The patients from the value `top`, whose risk counts as 1, down to `least_log_risk`."""

    top: Lanes
    least_log_risk: Lanes
    centre: Lanes
    per_radius: Lanes
    terms: int


class _Series(NamedTuple):
    """Lanes for each power of t."""

    current: Floats  # the coefficients of (1 - S)² now
    integrated: Floats  # and of its weighted integral so far
    dead: Floats  # the weighted sums of the powers, over those who have died
    ratios: Floats  # see `_plan_series`


def integrated_brier(tiles: Floats, sets: RiskSets, weights: BrierWeights, fits: CoxFits) -> Floats:
    """Tiles × lanes: the scores of the genes whose coefficient is not NaN. Overwrites `fits.hazards`."""
    scores, series = np.zeros(fits.coef.shape), _Series(*empty_tiles(4, _TERMS))
    for first, end in pairwise(sets.blocks.tolist()):
        _add_stratum(
            tiles, fits, _Stratum(first, end, sets.bounds, sets.first_death, weights), series, scores
        )
    return np.where(np.isnan(fits.coef), np.nan, scores)


@kernel
def _add_stratum(tiles: Floats, fits: CoxFits, stratum: _Stratum, series: _Series, scores: Floats) -> None:
    for tile in range(len(tiles)):
        coef, anchors, hazards = load(fits.coef, tile), fits.anchors[tile], fits.hazards[tile]
        # Steps become cumulative hazards, each still for a patient at its own set's anchor.
        for g in range(stratum.end - 2, stratum.first - 1, -1):
            shift = exp(coef * (load(anchors, g) - load(anchors, g + 1)))
            store(hazards, g, load(hazards, g) + load(hazards, g + 1) * shift)
        gene = _Gene(tiles[tile], where(coef < 0.0, -1.0, 1.0), abs(coef), anchors, hazards)

        top, bottom = spread(-np.inf), spread(np.inf)
        for i in range(stratum.bounds[stratum.first], stratum.bounds[stratum.end]):
            value = gene.sign * load(gene.x, i)
            top, bottom = maximum(value, top), minimum(value, bottom)
        top, score = where(coef == coef, top, -np.inf), load(scores, tile)
        while any_lane(top > -np.inf):  # bands go from the top down
            band = _plan_band(gene, stratum.first, top, bottom, series.ratios)
            score, top = _add_band(gene, band, stratum, series, score)
        store(scores, tile, score)


@inner
def _hazard_at(gene: _Gene, g: int, value: Lanes) -> Lanes:
    return load(gene.hazards, g) * exp(gene.slope * (value - gene.sign * load(gene.anchors, g)))


@inner
def _plan_band(gene: _Gene, last_set: int, top: Lanes, bottom: Lanes, ratios: Floats) -> _Band:
    """The widest band below `top` that the series can cover."""
    last_hazard = _hazard_at(gene, last_set, top)
    least_risk = maximum(minimum(1.0 - _WIDE_BAND / last_hazard, _NARROW_BAND), 0.0)
    least_log_risk = log(least_risk)
    least_risk = maximum(least_risk, minimum(exp(gene.slope * (bottom - top)), 0.999))
    centre, radius = 0.5 + 0.5 * least_risk, 0.5 - 0.5 * least_risk
    terms = _plan_series(where(top > -np.inf, radius, 0.0), centre, last_hazard, ratios)
    return _Band(top, least_log_risk, centre, 1.0 / radius, terms)


@inner
def _add_band(
    gene: _Gene, band: _Band, stratum: _Stratum, series: _Series, score: Lanes
) -> tuple[Lanes, Lanes]:
    """Sweep forwards in time. Return `score` with the band's patients added, and the highest value below."""
    weights, next_top, zero = stratum.weights, spread(-np.inf), spread(0.0)
    for k in range(band.terms):
        store(series.integrated, k, zero)
        store(series.dead, k, zero)
    for g in range(stratum.end - 1, stratum.first - 1, -1):
        # A death adds its time alive, and from now on counts among the dead.
        for i in range(stratum.first_death[g], stratum.bounds[g + 1]):
            log_risk, inside, next_top = _place(gene.sign * load(gene.x, i), gene.slope, band, next_top)
            if any_lane(inside):
                t = where(inside, (band.centre - exp(log_risk)) * band.per_radius, 0.0)
                power, alive = where(inside, weights.death[g], 0.0), zero
                for k in range(band.terms):
                    alive += power * load(series.integrated, k)
                    store(series.dead, k, load(series.dead, k) + power)
                    power *= t
                score += alive * (1.0 / weights.death[g])

        score += weights.dead[g] * _pass_interval(
            _hazard_at(gene, g, band.top), weights.alive[g], band, series
        )

        # A patient censored in this interval adds the time alive, less the part that was not observed.
        for i in range(stratum.bounds[g], stratum.first_death[g]):
            log_risk, inside, next_top = _place(gene.sign * load(gene.x, i), gene.slope, band, next_top)
            if any_lane(inside):
                t = (band.centre - exp(log_risk)) * band.per_radius
                alive = rate = zero
                for k in range(band.terms - 1, -1, -1):
                    alive = alive * t + load(series.integrated, k)
                    rate = rate * t + load(series.current, k)
                score += where(inside, alive - weights.unobserved[i] * rate, 0.0)
    return score, next_top


@inner
def _place(value: Lanes, slope: Lanes, band: _Band, next_top: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """A patient's log risk, the mask of being in the band, and the highest value yet seen below the band."""
    log_risk = slope * (value - band.top)
    inside = (value <= band.top) & (log_risk >= band.least_log_risk)
    return log_risk, inside, maximum(where(log_risk < band.least_log_risk, value, -np.inf), next_top)


@inner
def _pass_interval(hazard: Lanes, weight: float, band: _Band, series: _Series) -> Lanes:
    """Expand (1 - S)² at this cumulative hazard, and integrate it. Return the dead's weighted sum of S²."""
    hazard = minimum(hazard, _CERTAIN_DEATH / band.centre)
    term = doubling = exp(-hazard * band.centre)  # S's coefficient, and what makes that of S² from it
    of_dead, constant = spread(0.0), 1.0
    for k in range(band.terms):
        squared = term * doubling
        error = squared - 2.0 * term + constant
        store(series.current, k, error)
        store(series.integrated, k, load(series.integrated, k) + weight * error)
        of_dead += squared * load(series.dead, k)
        term *= hazard * load(series.ratios, k)
        doubling += doubling
        constant = 0.0
    return of_dead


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
