"""The kernel of the rough screen: Cox fits and Brier scores in float32, with no guard against outliers.

Instead it watches for what float32 cannot do (overflow, cancellation, slow convergence) and gives NaN there.
"""

import math
from typing import NamedTuple

import numpy as np

from tcga_cuts.base.arrays import Bools, Floats, Ints
from tcga_cuts.base.jit import inner, kernel
from tcga_cuts.numerics.screening.lanes import (
    WIDTH,
    Lanes,
    any_lane,
    load,
    maximum,
    minimum,
    rough_exp2,
    rough_log,
    spread_single,
    store,
    where,
)
from tcga_cuts.numerics.screening.tiles import empty_tiles

_LOG2_E = 1 / math.log(2)
_MOST_PASSES = 8
_MOST_LOG_RISK = 30.0
_LIMIT = 1e6  # stands in for an infinite coefficient, over the gene's range
_MOST_CANCELLED = 3e3
_NARROWEST, _WIDEST = 1e-7, 1e11  # ranges whose cubes float32 can sum
# A fit has settled when the next step is this many standard errors, and changes the information this little.
_LAST_STEP = 0.15
_LAST_BEND = 0.5


class Sweep(NamedTuple):
    """Entries join the risk sets in stages: set g's censored rows are stage 2g, and its deaths 2g + 1."""

    rows: Ints  # per entry; the training rows that are in no set come last
    entries: Floats  # columns: risk in the null model, copies, deaths, expected deaths
    edges: Ints  # of the stages
    opens: Bools  # per stage: whether the sums start afresh
    death_stages: Ints
    death_shares: Floats  # how much of its stage is at risk, as Efron has it
    typical: Ints  # three rows with a death


class Periods(NamedTuple):
    """The Brier score as a sum of terms, weight × (S - target)², with one hazard for each period."""

    death_edges: Ints
    death_weights: Floats  # of the cumulative hazard at each death, in its period's
    term_edges: Ints
    term_entries: Ints
    terms: Floats  # columns: the row's risk in the null model, weight, target

    @classmethod
    def none(cls) -> "Periods":
        start, empty = np.zeros(1, dtype=np.int64), np.empty((0, 3), dtype=np.float32)
        return cls(start, empty.ravel(), start, start[:0], empty)


def rough_fits(block: Floats, sweep: Sweep, periods: Periods) -> Floats:
    """AIC and IBS of each column of `block`, up to a constant."""
    tiles = block.shape[1] // WIDTH
    aic, ibs = scores = np.empty((2, tiles, WIDTH), dtype=np.float32)
    size = max(len(sweep.rows), len(sweep.death_stages), 4 * len(sweep.opens))
    x, risks, sums, hazards = empty_tiles(4, size, dtype=np.float32)
    _score_tiles(block.reshape(-1, WIDTH), *sweep, *periods, x, risks, sums, hazards, aic, ibs)
    return scores.reshape(2, -1)


@kernel
def _score_tiles(
    block: Floats,
    rows: Ints,
    entries: Floats,
    edges: Ints,
    opens: Bools,
    death_stages: Ints,
    death_shares: Floats,
    typical: Ints,
    death_edges: Ints,
    death_weights: Floats,
    term_edges: Ints,
    term_entries: Ints,
    terms: Floats,
    x: Floats,
    risks: Floats,
    sums: Floats,
    hazards: Floats,
    aics: Floats,
    briers: Floats,
) -> None:
    tiles, zero, deaths, patients = len(aics), spread_single(0.0), float(len(death_stages)), 0.0
    for i in range(len(rows)):
        patients += entries[i, 1]
    for tile in range(tiles):
        # Values are measured from the median of three, which is seldom an outlier.
        a, b = load(block, typical[0] * tiles + tile), load(block, typical[1] * tiles + tile)
        centre = maximum(minimum(a, b), minimum(maximum(a, b), load(block, typical[2] * tiles + tile)))
        low = high = zeros = observed = m1 = m2 = m3 = zero
        for i in range(len(rows)):
            value = load(block, rows[i] * tiles + tile)
            zeros += where(value == 0.0, zero + entries[i, 1], 0.0)
            value -= centre
            store(x, i, value)
            low, high = minimum(value, low), maximum(value, high)
        for i in range(edges[-1]):
            value = load(x, i)
            moment = value * entries[i, 3]
            observed, m1 = observed + value * entries[i, 2], m1 + moment
            moment *= value
            m2, m3 = m2 + moment, m3 + moment * value
        dropped, span = 100.0 * zeros >= 99.0 * patients, high - low
        monotone = (low == 0.0) & (observed == 0.0)

        # The first step takes all risk sets as one.
        mean = m1 * (1.0 / deaths)
        information = m2 - m1 * mean
        step = (observed - m1) / information
        bend = step * (m3 - mean * (3.0 * information + m1 * mean)) / information
        floor = maximum(-_MOST_LOG_RISK / abs(low), -_LIMIT / span)
        ceiling = minimum(_MOST_LOG_RISK / abs(high), _LIMIT / span)
        coef = zero
        for _ in range(_MOST_PASSES):
            # Newton's step, corrected as if the information changed exponentially.
            bend = maximum(bend, -0.95)
            coef += step * where(abs(bend) < 0.05, 1.0 - 0.5 * bend, rough_log(1.0 + bend) / bend)
            coef = where((coef >= floor) & (coef <= ceiling), coef, 0.5 * (floor + ceiling))
            coef = where(monotone, floor, coef)

            _sum_stages(x, coef * _LOG2_E, entries, edges, opens, risks, sums)
            score, information, skew, squares = observed, zero, zero, zero
            for death in range(len(death_stages)):
                at, share = 4 * death_stages[death], death_shares[death]
                inverse = 1.0 / _between(sums, at, share)
                mean, square = (
                    _between(sums, at + 1, share) * inverse,
                    _between(sums, at + 2, share) * inverse,
                )
                variance = square - mean * mean
                score, information, squares = score - mean, information + variance, squares + square
                skew += _between(sums, at + 3, share) * inverse - mean * (3.0 * variance + mean * mean)
                store(hazards, death, inverse)
            step = score / information
            bend = step * skew / information
            settled = (step * score < _LAST_STEP**2) & (abs(bend) < _LAST_BEND) & (information > 0.0)
            if not any_lane(~(settled | monotone | dropped)):
                break
            floor = where((score > 0.0) & ~monotone, coef, floor)
            ceiling = where(score < 0.0, coef, ceiling)

        peak = cancelled = zero
        for stage in range(1, len(opens), 2):
            total = load(sums, 4 * stage)
            peak = maximum(total, zero + 1e-9 if opens[stage - 1] else peak)
            cancelled = maximum(peak - _MOST_CANCELLED * total, cancelled)

        aic, cumulative = -2.0 * coef * observed - where(monotone, 0.0, step * score), zero
        for death in range(len(death_stages) - 1, -1, -1):  # forwards in time
            aic -= 2.0 * rough_log(load(hazards, death))
            cumulative += load(hazards, death)
            store(hazards, death, cumulative)
            if opens[death_stages[death] - 1] and death_stages[death - 1] != death_stages[death]:
                cumulative = zero

        brier = zero
        for period in range(len(death_edges) - 1):
            hazard = zero
            for death in range(death_edges[period], death_edges[period + 1]):
                hazard -= load(hazards, death) * death_weights[death] * _LOG2_E
            for term in range(np.uint64(term_edges[period]), np.uint64(term_edges[period + 1])):
                error = rough_exp2(hazard * terms[term, 0] * load(risks, term_entries[term])) - terms[term, 2]
                brier += error * terms[term, 1] * error

        trusted = monotone | (settled & (squares < _MOST_CANCELLED * information))
        trusted = trusted & (cancelled == 0.0) & (abs(centre) < _MOST_CANCELLED * span)
        trusted = trusted & (span > _NARROWEST) & (span < _WIDEST)
        store(aics, tile, where(dropped, np.inf, where(trusted, aic, np.nan)))
        store(briers, tile, where(dropped, np.inf, where(trusted, brier, np.nan)))


@inner
def _sum_stages(
    x: Floats, slope: Lanes, entries: Floats, edges: Ints, opens: Bools, risks: Floats, sums: Floats
) -> None:
    """Fill in each entry's risk and, after each stage, the sums of risk times x to the powers 0 to 3."""
    s0 = s1 = s2 = s3 = zero = spread_single(0.0)
    for stage in range(len(opens)):
        if opens[stage]:
            s0 = s1 = s2 = s3 = zero
        for i in range(np.uint64(edges[stage]), np.uint64(edges[stage + 1])):
            value = load(x, i)
            risk = rough_exp2(slope * value)
            store(risks, i, risk)
            risk *= entries[i, 0]
            moment = risk * (value * value)
            s0, s1, s2, s3 = s0 + risk, s1 + risk * value, s2 + moment, s3 + moment * value
        store(sums, 4 * stage, s0)
        store(sums, 4 * stage + 1, s1)
        store(sums, 4 * stage + 2, s2)
        store(sums, 4 * stage + 3, s3)


@inner
def _between(sums: Floats, at: int, share: float) -> Lanes:
    before = load(sums, at - 4)
    return before + share * (load(sums, at) - before)
