"""The kernel of the rough screen: Cox fits and Brier scores in float32, with no guard against outliers.

Instead it watches for what float32 cannot do (overflow, cancellation, slow convergence) and gives NaN there.

A row's risk is its risk in the null model times exp(coef × x). At each death, let m, v and k be the mean,
variance and third central moment of x over the risk set, weighted by risk. Summed over the deaths,

    score = Σ (x - m),    information = Σ v,    the information's derivative ("skew") = Σ k.

Newton's method finds `coef`. With covariates, one step in all the coefficients together follows.
"""

import math
from typing import NamedTuple

import numpy as np

from tcga_cuts.base.arrays import Floats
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
from tcga_cuts.numerics.screening.rough_plans import Entries, Periods, RoughPlan, Sweep
from tcga_cuts.numerics.screening.tiles import empty_tiles

_LOG2_E = 1 / math.log(2)
_MOST_PASSES = 8
_MOST_LOG_RISK = 30.0
_LIMIT = 1e6  # stands in for an infinite coefficient, over the gene's range
_MOST_CANCELLED = 3e3
_NARROWEST, _WIDEST = 1e-7, 1e11  # ranges whose cubes float32 can sum
# A step is the last when it is this many standard errors, and changes the information by this share.
_LAST_STEP = 0.5
_LAST_BEND = 0.5
# The joint step is trusted if it lowers the AIC as foreseen, to within this much plus this share of it,
_FORESIGHT, _RELATIVE_FORESIGHT = 0.5, 0.2
_LEAST_UNEXPLAINED = 0.02  # and if the covariates leave this share of the gene's information.


class Work(NamedTuple):
    """The lanes that one tile's fits work in."""

    x: Floats  # per entry: the value, less a typical one
    log_risk: Floats  # per entry, to base 2 and beyond the null model's
    risk: Floats  # per entry: 2 to that power
    total: Floats  # per death: the risk set's sum of risks
    moment: Floats  # per death: its sum of risk × x
    covariate_total: Floats  # the last two again, with each risk times a covariate
    covariate_moment: Floats
    hazard: Floats  # per set: the cumulative hazard of a risk of 1
    covariate_score: Floats  # per covariate
    shared: Floats  # per covariate: the information's entry for it and the gene

    @classmethod
    def of(cls, plan: RoughPlan) -> "Work":
        entries, deaths = len(plan.entries.rows), plan.sweep.deaths.sum()
        sizes = 3 * [entries] + 4 * [deaths] + [len(plan.sweep.deaths)] + 2 * [len(plan.covariates.values)]
        return cls(*(empty_tiles(size, dtype=np.float32) for size in sizes))


class _Gene(NamedTuple):
    """Of x, as `Work` holds it."""

    low: Lanes
    high: Lanes
    observed: Lanes  # its sum over the deaths
    dropped: Lanes  # mask: the screen's filter of zeros removes it
    monotone: Lanes  # mask: every death is at the lowest value, so the coefficient is minus infinity
    precise: Lanes  # mask: float32 resolves its range


class _Slopes(NamedTuple):
    score: Lanes
    information: Lanes
    skew: Lanes
    squares: Lanes  # the second moments, from which the information was left by subtraction


def rough_fits(block: Floats, plan: RoughPlan, work: Work) -> Floats:
    """AIC and IBS (2 × genes) of `block` (rows × genes), up to a constant.

    Both are infinite for a gene that is mostly zero, and NaN for one whose fit cannot be trusted.
    """
    scores = np.empty((2, block.shape[1] // WIDTH, WIDTH), dtype=np.float32)
    _score_tiles(block.reshape(-1, WIDTH), plan, work, scores[0], scores[1])
    return scores.reshape(2, -1)


@kernel
def _score_tiles(block: Floats, plan: RoughPlan, work: Work, aics: Floats, briers: Floats) -> None:
    for tile in range(len(aics)):
        gene, first_slopes = _read_gene(block[tile:], len(aics), plan.entries, work.x)
        coef, information, trusted = _fit_gene(gene, first_slopes, plan.entries.null_risk, plan.sweep, work.x)
        for i in range(len(work.x)):
            store(work.log_risk, i, coef * _LOG2_E * load(work.x, i))
        aic, precise = _evaluate(plan.entries, plan.sweep, work)
        if len(plan.covariates.values):
            foreseen, separate = _take_joint_step(gene, information, plan, work)
            before = aic
            aic, precise = _evaluate(plan.entries, plan.sweep, work)
            as_foreseen = abs(before - aic - foreseen) < _FORESIGHT + _RELATIVE_FORESIGHT * foreseen
            trusted = trusted & separate & as_foreseen
        trusted = trusted & precise & gene.precise
        store(aics, tile, where(gene.dropped, np.inf, where(trusted, aic, np.nan)))
        store(briers, tile, where(gene.dropped, np.inf, where(trusted, _brier(plan.periods, work), np.nan)))


@inner
def _read_gene(block: Floats, stride: int, entries: Entries, x: Floats) -> tuple[_Gene, _Slopes]:
    """Fill in `x` from every `stride`-th row. The slopes are at 0, and take all risk sets as one."""
    # Values are measured from the median of three, which is seldom an outlier.
    a, b = load(block, entries.typical[0] * stride), load(block, entries.typical[1] * stride)
    centre = maximum(minimum(a, b), minimum(maximum(a, b), load(block, entries.typical[2] * stride)))
    low = high = zeros = observed = m1 = m2 = m3 = zero = spread_single(0.0)
    for i in range(len(x)):
        value = load(block, entries.rows[i] * stride)
        zeros += where(value == 0.0, zero + entries.copies[i], 0.0)
        value -= centre
        store(x, i, value)
        low, high = minimum(value, low), maximum(value, high)
        moment = value * entries.expected[i]
        observed, m1 = observed + value * entries.died[i], m1 + moment
        moment *= value
        m2, m3 = m2 + moment, m3 + moment * value

    span, mean = high - low, m1 * (1.0 / entries.deaths)
    dropped = 100.0 * zeros >= 99.0 * entries.patients
    monotone = (low == 0.0) & (observed == 0.0)
    precise = (span > _NARROWEST) & (span < _WIDEST) & (abs(centre) < _MOST_CANCELLED * span)
    information = m2 - m1 * mean
    slopes = _Slopes(observed - m1, information, m3 - mean * (3.0 * information + m1 * mean), m2)
    return _Gene(low, high, observed, dropped, monotone, precise), slopes


@inner
def _fit_gene(gene: _Gene, slopes: _Slopes, null_risk: Floats, sweep: Sweep, x: Floats) -> tuple[Lanes, ...]:
    """The coefficient with the null model as an offset, the information about it, and a mask of trust."""
    limit = _LIMIT / (gene.high - gene.low)
    lowest = floor = maximum(-_MOST_LOG_RISK / abs(gene.low), -limit)
    ceiling = minimum(_MOST_LOG_RISK / abs(gene.high), limit)
    coef = step = _step(slopes)
    settled = gene.monotone
    for _ in range(_MOST_PASSES):
        coef = where((coef >= floor) & (coef <= ceiling), coef, 0.5 * (floor + ceiling))
        slopes = _slopes_at(coef, gene.observed, null_risk, sweep, x)
        score, information = slopes.score, slopes.information
        floor, ceiling = where(score > 0.0, coef, floor), where(score < 0.0, coef, ceiling)
        step = _step(slopes)
        coef += step
        short = score * score < _LAST_STEP**2 * information
        straight = abs(score / information * slopes.skew) < _LAST_BEND * information
        settled = short & straight & (coef * gene.high < _MOST_LOG_RISK) & (coef * gene.low < _MOST_LOG_RISK)
        if not any_lane(~(settled | gene.monotone | gene.dropped)):
            break
    trusted = settled & (slopes.squares < _MOST_CANCELLED * slopes.information)
    information = slopes.information + step * slopes.skew
    return where(gene.monotone, lowest, coef), information, trusted | gene.monotone


@inner
def _step(slopes: _Slopes) -> Lanes:
    """Newton's step, corrected as if the information changed exponentially."""
    step = slopes.score / slopes.information
    bend = maximum(step * slopes.skew / slopes.information, -0.95)
    return step * where(abs(bend) < 0.05, 1.0 - 0.5 * bend, rough_log(1.0 + bend) / bend)


@inner
def _slopes_at(coef: Lanes, observed: Lanes, null_risk: Floats, sweep: Sweep, x: Floats) -> _Slopes:
    s0 = s1 = s2 = s3 = information = skew = squares = zero = spread_single(0.0)
    score, slope = observed, coef * _LOG2_E
    for g in range(len(sweep.deaths)):
        if sweep.opens[g]:
            s0 = s1 = s2 = s3 = zero
        c0, c1, c2, c3 = _moments(slope, null_risk, x, sweep.bounds[g], sweep.first_death[g])
        t0, t1, t2, t3 = _moments(slope, null_risk, x, sweep.first_death[g], sweep.bounds[g + 1])
        s0, s1, s2, s3, share = s0 + c0, s1 + c1, s2 + c2, s3 + c3, sweep.shares[g]
        for _ in range(sweep.deaths[g]):
            s0, s1, s2, s3 = s0 + share * t0, s1 + share * t1, s2 + share * t2, s3 + share * t3
            inverse = 1.0 / s0
            mean, square = s1 * inverse, s2 * inverse
            variance = square - mean * mean
            score, information, squares = score - mean, information + variance, squares + square
            skew += s3 * inverse - mean * (3.0 * variance + mean * mean)
    return _Slopes(score, information, skew, squares)


@inner
def _moments(slope: Lanes, null_risk: Floats, x: Floats, start: int, end: int) -> tuple[Lanes, ...]:
    """Some entries' sums of risk times x to the powers 0 to 3."""
    s0 = s1 = s2 = s3 = spread_single(0.0)
    for i in range(np.uint64(start), np.uint64(end)):
        value = load(x, i)
        risk = rough_exp2(slope * value) * null_risk[i]
        moment = risk * (value * value)
        s0, s1, s2, s3 = s0 + risk, s1 + risk * value, s2 + moment, s3 + moment * value
    return s0, s1, s2, s3


@inner
def _evaluate(entries: Entries, sweep: Sweep, work: Work) -> tuple[Lanes, Lanes]:
    """From `work.log_risk`, fill in the risks, their sums and the hazard.

    Return -2 log PL, and a mask of the genes whose sums have not cancelled as late entrants left.
    """
    observed = log_totals = hazard = least = cancelled = zero = spread_single(0.0)
    for i in range(len(work.x)):
        observed += load(work.log_risk, i) * entries.died[i]
        store(work.risk, i, rough_exp2(load(work.log_risk, i)))
    _sum_at_deaths(entries.null_risk, sweep, work.risk, work.x, work.total, work.moment)

    death, last_set = len(work.total), len(sweep.deaths) - 1
    for g in range(last_set, -1, -1):  # forwards in time
        if g == last_set or sweep.opens[g + 1]:
            hazard, least = zero, zero + np.inf
        for _ in range(sweep.deaths[g]):
            death -= 1
            total = load(work.total, death)
            log_totals, hazard = log_totals + rough_log(total), hazard + 1.0 / total
        least = minimum(load(work.total, death + sweep.deaths[g] - 1), least)
        cancelled = maximum(maximum(load(work.total, death), 1e-9) - _MOST_CANCELLED * least, cancelled)
        store(work.hazard, g, hazard)
    return 2.0 * (log_totals - observed * (1 / _LOG2_E)), cancelled == 0.0


@inner
def _sum_at_deaths(
    weight: Floats, sweep: Sweep, risk: Floats, x: Floats, totals: Floats, moments: Floats
) -> None:
    """Fill in each death's sums, over its risk set, of weight × risk and of that times x."""
    total = moment = zero = spread_single(0.0)
    death = 0
    for g in range(len(sweep.deaths)):
        if sweep.opens[g]:
            total = moment = zero
        c0, c1 = _weighted_sums(weight, risk, x, sweep.bounds[g], sweep.first_death[g])
        t0, t1 = _weighted_sums(weight, risk, x, sweep.first_death[g], sweep.bounds[g + 1])
        total, moment = total + c0, moment + c1
        for _ in range(sweep.deaths[g]):
            total, moment = total + sweep.shares[g] * t0, moment + sweep.shares[g] * t1
            store(totals, death, total)
            store(moments, death, moment)
            death += 1


@inner
def _weighted_sums(weight: Floats, risk: Floats, x: Floats, start: int, end: int) -> tuple[Lanes, Lanes]:
    total = moment = spread_single(0.0)
    for i in range(np.uint64(start), np.uint64(end)):
        own = load(risk, i) * weight[i]
        total, moment = total + own, moment + own * load(x, i)
    return total, moment


@inner
def _take_joint_step(gene: _Gene, information: Lanes, plan: RoughPlan, work: Work) -> tuple[Lanes, Lanes]:
    """Move `work.log_risk` by Newton's step in the gene's coefficient and the covariates' together.

    The gene's own score is 0 here, and the covariates' information is taken to be the identity, as in the
    null model. With u their scores and c the information that they share with the gene, the steps are

        -c·u / (the gene's information - c·c)  for the gene,  and  u - c × that  for the covariates.

    Return the fall in AIC that this foresees, and a mask of the genes that differ enough from the covariates.
    """
    covariates, zero = plan.covariates, spread_single(0.0)
    explained = pull = squares = zero
    for term in range(len(covariates.values)):
        weight = covariates.times_null_risk[term]
        _sum_at_deaths(weight, plan.sweep, work.risk, work.x, work.covariate_total, work.covariate_moment)
        score, shared = zero + covariates.observed[term], zero
        for death in range(len(work.total)):
            inverse = 1.0 / load(work.total, death)
            mean = load(work.covariate_total, death) * inverse
            score -= mean
            shared += (load(work.covariate_moment, death) - mean * load(work.moment, death)) * inverse
        store(work.covariate_score, term, score)
        store(work.shared, term, shared)
        explained, pull, squares = explained + shared * shared, pull - shared * score, squares + score * score

    unexplained = information - explained
    step = where(gene.monotone, 0.0, pull / unexplained)
    for i in range(len(work.x)):
        store(work.log_risk, i, load(work.log_risk, i) + step * _LOG2_E * load(work.x, i))
    for term in range(len(covariates.values)):
        own_step = (load(work.covariate_score, term) - step * load(work.shared, term)) * _LOG2_E
        for i in range(len(work.x)):
            store(work.log_risk, i, load(work.log_risk, i) + own_step * covariates.values[term, i])
    return squares + step * pull, gene.monotone | (unexplained > _LEAST_UNEXPLAINED * information)


@inner
def _brier(periods: Periods, work: Work) -> Lanes:
    """Σ weight × (S - target)² over the terms, where S = exp(-the period's mean hazard × risk)."""
    brier = spread_single(0.0)
    for period in range(len(periods.set_edges) - 1):
        hazard = spread_single(0.0)
        for g in range(periods.set_edges[period], periods.set_edges[period + 1]):
            hazard -= load(work.hazard, g) * periods.set_weights[g] * _LOG2_E
        for term in range(np.uint64(periods.term_edges[period]), np.uint64(periods.term_edges[period + 1])):
            risk = periods.null_risk[term] * load(work.risk, periods.entry[term])
            error = rough_exp2(hazard * risk) - periods.target[term]
            brier += error * periods.weight[term] * error
    return brier
