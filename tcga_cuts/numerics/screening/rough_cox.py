"""The kernel of the rough screen: Cox fits and Brier scores in float32, with no guard against outliers.

Instead it watches for what float32 cannot do (overflow, cancellation, slow convergence) and gives NaN there.
"""

import math
from typing import NamedTuple

import numpy as np

from tcga_cuts.base.arrays import Bools, Floats, Ints
from tcga_cuts.base.jit import kernel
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
_MOST_PASSES = 9
_MOST_LOG_RISK = 30.0
_LIMIT = 1e6  # stands in for an infinite coefficient, over the gene's range
_MOST_CANCELLED = 3e3
# A fit has settled when the next step is this many standard errors, and changes the information this little.
_LAST_STEP = 0.1
_LAST_BEND = 0.3


class Sweep(NamedTuple):
    """The training rows, and the entries that make up their risk sets."""

    rows: Ints  # distinct
    copies: Floats
    entry_rows: Ints
    entry_weights: Floats
    edges: Ints  # set g gains the entries edges[2g]:edges[2g + 1], and then its deaths, up to edges[2g + 2]
    opens: Bools  # per set: whether its sums start afresh


class Periods(NamedTuple):
    """The Brier score as a sum of terms, weight × (S - target)², with one hazard for each period."""

    set_edges: Ints
    set_shares: Floats  # per set: its share in its period's hazard
    term_edges: Ints
    term_entries: Ints
    terms: Floats  # columns: the entry's risk in the null model, weight, target

    @classmethod
    def none(cls) -> "Periods":
        start, empty = np.zeros(1, dtype=np.int64), np.empty((0, 3), dtype=np.float32)
        return cls(start, empty.ravel(), start, start[:0], empty)


def rough_fits(block: Floats, sweep: Sweep, periods: Periods) -> Floats:
    """AIC and IBS of each column of `block`, up to a constant."""
    tiles = block.shape[1] // WIDTH
    aic, ibs = scores = np.empty((2, tiles, WIDTH), dtype=np.float32)
    scratch = empty_tiles(4, len(sweep.entry_rows), dtype=np.float32)
    _score_tiles(block.reshape(-1, WIDTH), *sweep, *periods, *scratch, aic, ibs)
    return scores.reshape(2, -1)


@kernel
def _score_tiles(
    block: Floats,
    rows: Ints,
    copies: Floats,
    entry_rows: Ints,
    entry_weights: Floats,
    edges: Ints,
    opens: Bools,
    set_edges: Ints,
    set_shares: Floats,
    term_edges: Ints,
    term_entries: Ints,
    terms: Floats,
    x: Floats,
    risks: Floats,
    totals: Floats,
    hazards: Floats,
    aics: Floats,
    briers: Floats,
) -> None:
    tiles, zero, last = len(aics), spread_single(0.0), len(entry_rows) - 1
    for tile in range(tiles):
        low = high = load(block, rows[0] * tiles + tile)
        zeros = counted = death_high = zero
        for i in range(len(rows)):
            value = load(block, rows[np.uint64(i)] * tiles + tile)
            low, high = minimum(value, low), maximum(value, high)
            weight = zero + copies[np.uint64(i)]
            zeros, counted = zeros + where(value == 0.0, weight, 0.0), counted + weight
        dropped = 100.0 * zeros >= 99.0 * counted
        for group in range(len(opens)):
            for i in range(edges[2 * group + 1], edges[2 * group + 2]):
                death_high = maximum(load(block, entry_rows[i] * tiles + tile) - low, death_high)
        monotone = death_high == 0.0

        # Values are measured from the median of three, which is seldom an outlier, in units of the range.
        a, b = load(block, entry_rows[0] * tiles + tile), load(block, entry_rows[last // 2] * tiles + tile)
        centre = maximum(minimum(a, b), minimum(maximum(a, b), load(block, entry_rows[last] * tiles + tile)))
        centre, scale = where(monotone, low, centre), 1.0 / (high - low)
        for i in range(len(entry_rows)):
            store(x, i, (load(block, entry_rows[np.uint64(i)] * tiles + tile) - centre) * scale)

        coef = where(monotone, zero - _LIMIT, 0.0)
        floor = maximum(-_MOST_LOG_RISK / ((centre - low) * scale), -_LIMIT)
        ceiling = minimum(_MOST_LOG_RISK / ((high - centre) * scale), _LIMIT)
        for done in range(_MOST_PASSES):
            observed, score, information, skew, squares, cancelled = _derivatives(
                x, coef, entry_weights, edges, opens, risks, totals, hazards
            )
            step = score / information
            bend = step * skew / information
            settled = (step * score < _LAST_STEP**2) & (abs(bend) < _LAST_BEND) & (information > 0.0)
            if done == _MOST_PASSES - 1 or (done and not any_lane(~(settled | monotone | dropped))):
                break
            bend = maximum(bend, -0.95)
            floor, ceiling = where(score > 0.0, coef, floor), where(score < 0.0, coef, ceiling)
            proposal = coef + step * where(abs(bend) < 0.05, 1.0 - 0.5 * bend, rough_log(1.0 + bend) / bend)
            proposal = where((proposal >= floor) & (proposal <= ceiling), proposal, 0.5 * (floor + ceiling))
            coef = where(monotone, coef, proposal)

        aic = -2.0 * coef * observed - where(monotone, 0.0, step * score)
        for group in range(len(opens)):
            for i in range(edges[2 * group + 1], edges[2 * group + 2]):
                aic += 2.0 * rough_log(load(totals, i))

        for group in range(len(opens) - 2, -1, -1):
            if not opens[group + 1]:
                store(hazards, group, load(hazards, group) + load(hazards, group + 1))
        brier = zero
        for period in range(len(set_edges) - 1):
            hazard = zero
            for group in range(set_edges[period], set_edges[period + 1]):
                hazard -= load(hazards, group) * set_shares[group] * _LOG2_E
            for term in range(np.uint64(term_edges[period]), np.uint64(term_edges[period + 1])):
                error = rough_exp2(hazard * terms[term, 0] * load(risks, term_entries[term])) - terms[term, 2]
                brier += error * terms[term, 1] * error

        trusted = monotone | (settled & (squares < _MOST_CANCELLED * information))
        trusted = trusted & (cancelled < _MOST_CANCELLED) & (maximum(high, -low) * scale < _MOST_CANCELLED)
        store(aics, tile, where(dropped, np.inf, where(trusted, aic, np.nan)))
        store(briers, tile, where(dropped, np.inf, where(trusted, brier, np.nan)))


@kernel
def _derivatives(
    x: Floats,
    coef: Lanes,
    weights: Floats,
    edges: Ints,
    opens: Bools,
    risks: Floats,
    totals: Floats,
    hazards: Floats,
) -> tuple[Lanes, Lanes, Lanes, Lanes, Lanes, Lanes]:
    """Return the deaths' sum of x, three derivatives of log PL, and two measures of cancellation.

    Fill in each entry's risk, each death's total risk, and each set's step of the hazard.
    """
    zero, slope, started = spread_single(0.0), coef * _LOG2_E, any_lane(abs(coef) > 0.0)
    s0 = s1 = s2 = s3 = peak = observed = score = information = skew = squares = cancelled = zero
    for group in range(len(opens)):
        if opens[group]:
            s0, s1, s2, s3, peak = zero, zero, zero, zero, zero + 1e-9
        first_death, end = np.uint64(edges[2 * group + 1]), np.uint64(edges[2 * group + 2])
        for i in range(np.uint64(edges[2 * group]), first_death):
            value = load(x, i)
            risk = rough_exp2(slope * value) if started else zero + 1.0
            store(risks, i, risk)
            moment = risk * weights[i]
            s0 += moment
            moment *= value
            s1 += moment
            moment *= value
            s2, s3 = s2 + moment, s3 + moment * value

        # Tied deaths enter in equal shares, as Efron has it.
        t0 = t1 = t2 = t3 = hazard = zero
        share = 1.0 / (end - first_death)
        for i in range(first_death, end):
            value = load(x, i)
            risk = rough_exp2(slope * value)
            store(risks, i, risk)
            moment = risk * (weights[i] * share)
            t0, t1, observed = t0 + moment, t1 + moment * value, observed + value
            moment *= value * value
            t2, t3 = t2 + moment, t3 + moment * value
        for i in range(first_death, end):
            s0, s1, s2, s3 = s0 + t0, s1 + t1, s2 + t2, s3 + t3
            store(totals, i, s0)
            inverse = 1.0 / s0
            mean, square = s1 * inverse, s2 * inverse
            variance = square - mean * mean
            score, information, squares = score - mean, information + variance, squares + square
            skew += s3 * inverse - mean * (3.0 * variance + mean * mean)
            hazard += inverse
        peak = maximum(s0, peak)
        cancelled = maximum(abs(peak * hazard) * share, cancelled)
        store(hazards, group, hazard)
    return observed, score + observed, information, skew, squares, cancelled
