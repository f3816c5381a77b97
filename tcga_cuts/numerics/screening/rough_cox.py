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
_LEAST_TOTAL = 1e-9  # a risk set's sum counts as cancelled far below this, too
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
    risk: Floats  # per entry, as a multiple of that in the null model
    s0: Floats  # after each stage: the running sums of risk times x to the powers 0 to 3
    s1: Floats
    s2: Floats
    s3: Floats
    inverse: Floats  # per death: 1 over the risk set's sum of risks
    mean: Floats  # per death: of x
    hazard: Floats  # per death: the cumulative hazard of a risk of 1
    covariate_step: Floats  # per covariate: the change in its coefficient from the null model's
    shared: Floats  # per covariate: the information's entry for it and the gene

    @classmethod
    def of(cls, plan: RoughPlan) -> "Work":
        entries, stages, deaths = len(plan.entries.rows), int(plan.sweep.stage[-1]) + 1, len(plan.sweep.share)
        sizes = 2 * [entries] + 4 * [stages] + 3 * [deaths] + 2 * [len(plan.covariates.values)]
        work = cls(*(empty_tiles(size, dtype=np.float32) for size in sizes))
        for sums in work.s0, work.s1, work.s2, work.s3:
            sums[0] = 0  # stage 0 stands for an empty risk set
        return work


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
    terms = len(plan.covariates.values)
    for tile in range(len(aics)):
        gene, first_slopes = _read_gene(block[tile:], len(aics), plan.entries, work.x)
        coef, information, trusted = _fit_gene(gene, first_slopes, plan, work)
        aic, precise = _evaluate(gene, coef, 0, plan, work)
        if terms:
            step, foreseen, separate = _joint_step(gene, information, plan, work)
            before = aic
            aic, precise = _evaluate(gene, coef + step, terms, plan, work)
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
def _fit_gene(gene: _Gene, slopes: _Slopes, plan: RoughPlan, work: Work) -> tuple[Lanes, Lanes, Lanes]:
    """The coefficient with the null model as an offset, the information about it, and a mask of trust."""
    limit = _LIMIT / (gene.high - gene.low)
    lowest = floor = maximum(-_MOST_LOG_RISK / abs(gene.low), -limit)
    ceiling = minimum(_MOST_LOG_RISK / abs(gene.high), limit)
    coef = step = _step(slopes)
    settled = gene.monotone
    for _ in range(_MOST_PASSES):
        coef = where((coef >= floor) & (coef <= ceiling), coef, 0.5 * (floor + ceiling))
        slopes = _slopes_at(gene, coef, plan, work)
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
def _slopes_at(gene: _Gene, coef: Lanes, plan: RoughPlan, work: Work) -> _Slopes:
    sweep, slope, zero = plan.sweep, coef * _LOG2_E, spread_single(0.0)
    for block in range(len(sweep.entry_edges) - 1):
        s0 = s1 = s2 = s3 = zero
        for i in range(sweep.entry_edges[block], sweep.entry_edges[block + 1]):
            value = load(work.x, i)
            risk = rough_exp2(slope * value) * plan.entries.null_risk[i]
            moment = risk * (value * value)
            s0, s1, s2, s3 = s0 + risk, s1 + risk * value, s2 + moment, s3 + moment * value
            stage = sweep.stage[i]
            store(work.s0, stage, s0)
            store(work.s1, stage, s1)
            store(work.s2, stage, s2)
            store(work.s3, stage, s3)

    score, information, skew, squares = gene.observed, zero, zero, zero
    for death in range(len(sweep.share)):
        inverse = 1.0 / _at_death(work.s0, sweep, death)
        mean, square = _at_death(work.s1, sweep, death) * inverse, _at_death(work.s2, sweep, death) * inverse
        variance = square - mean * mean
        score, information, squares = score - mean, information + variance, squares + square
        skew += _at_death(work.s3, sweep, death) * inverse - mean * (3.0 * variance + mean * mean)
    return _Slopes(score, information, skew, squares)


@inner
def _evaluate(gene: _Gene, coef: Lanes, terms: int, plan: RoughPlan, work: Work) -> tuple[Lanes, Lanes]:
    """Fill in `risk`, `inverse` and `hazard` at `coef`, and at the steps of the first `terms` covariates.

    Return -2 log PL, and a mask of the genes whose sums have not cancelled as late entrants left.
    """
    sweep, covariates, zero = plan.sweep, plan.covariates, spread_single(0.0)
    log_likelihood, cancelled = coef * gene.observed, zero
    for term in range(terms):
        log_likelihood += load(work.covariate_step, term) * covariates.observed[term]
    for block in range(len(sweep.entry_edges) - 1):
        total = zero
        for i in range(sweep.entry_edges[block], sweep.entry_edges[block + 1]):
            log_risk = coef * load(work.x, i)
            for term in range(terms):
                log_risk += load(work.covariate_step, term) * covariates.values[term, i]
            risk = rough_exp2(log_risk * _LOG2_E)
            total += risk * plan.entries.null_risk[i]
            store(work.risk, i, risk)
            store(work.s0, sweep.stage[i], total)

        hazard, least = zero, zero + np.inf
        for death in range(
            sweep.death_edges[block + 1] - 1, sweep.death_edges[block] - 1, -1
        ):  # as time runs
            total = _at_death(work.s0, sweep, death)
            inverse = 1.0 / total
            log_likelihood, hazard = log_likelihood - rough_log(total), hazard + inverse
            store(work.inverse, death, inverse)
            store(work.hazard, death, hazard)
            total = load(work.s0, sweep.after[death])
            least = minimum(total, least)
            cancelled = maximum(maximum(total, _LEAST_TOTAL) - _MOST_CANCELLED * least, cancelled)
    return -2.0 * log_likelihood, cancelled == 0.0


@inner
def _joint_step(gene: _Gene, information: Lanes, plan: RoughPlan, work: Work) -> tuple[Lanes, Lanes, Lanes]:
    """Newton's step in the gene's coefficient and the covariates' together, from where `work` stands.

    The gene's own score is 0 there, and the covariates' information is taken to be the identity, as in the
    null model. With u their scores and c the information that they share with the gene, the steps are

        -c·u / (the gene's information - c·c)  for the gene,  and  u - c × that  for the covariates.

    Fill in the latter. Return the former, the fall in AIC that they foresee, and a mask of the genes that
    differ enough from the covariates.
    """
    sweep, covariates, zero = plan.sweep, plan.covariates, spread_single(0.0)
    _sum_stages(plan.entries.null_risk, sweep, work)
    for death in range(len(sweep.share)):
        store(work.mean, death, _at_death(work.s1, sweep, death) * load(work.inverse, death))

    explained = pull = squares = zero
    for term in range(len(covariates.values)):
        _sum_stages(covariates.times_null_risk[term], sweep, work)
        score, shared = zero + covariates.observed[term], zero
        for death in range(len(sweep.share)):
            inverse = load(work.inverse, death)
            mean = _at_death(work.s0, sweep, death) * inverse
            score -= mean
            shared += _at_death(work.s1, sweep, death) * inverse - mean * load(work.mean, death)
        store(work.covariate_step, term, score)
        store(work.shared, term, shared)
        explained, pull, squares = explained + shared * shared, pull - shared * score, squares + score * score

    unexplained = information - explained
    step = where(gene.monotone, 0.0, pull / unexplained)
    for term in range(len(covariates.values)):
        store(work.covariate_step, term, load(work.covariate_step, term) - step * load(work.shared, term))
    return step, squares + step * pull, gene.monotone | (unexplained > _LEAST_UNEXPLAINED * information)


@inner
def _sum_stages(weight: Floats, sweep: Sweep, work: Work) -> None:
    """Fill in `s0` and `s1`, with `weight` in the place of the null model's risk."""
    for block in range(len(sweep.entry_edges) - 1):
        s0 = s1 = spread_single(0.0)
        for i in range(sweep.entry_edges[block], sweep.entry_edges[block + 1]):
            risk = load(work.risk, i)
            s0, s1 = s0 + risk * weight[i], s1 + risk * weight[i] * load(work.x, i)
            stage = sweep.stage[i]
            store(work.s0, stage, s0)
            store(work.s1, stage, s1)


@inner
def _at_death(sums: Floats, sweep: Sweep, death: int) -> Lanes:
    """The sum over a death's risk set, from the running sums."""
    at = np.uint64(death)
    before = load(sums, sweep.before[at])
    return before + sweep.share[at] * (load(sums, sweep.after[at]) - before)


@inner
def _brier(periods: Periods, work: Work) -> Lanes:
    """Σ weight × (S - target)² over the terms, where S = exp(-the period's mean hazard × risk)."""
    brier = spread_single(0.0)
    for period in range(len(periods.death_edges) - 1):
        hazard = spread_single(0.0)
        for death in range(periods.death_edges[period], periods.death_edges[period + 1]):
            hazard -= load(work.hazard, death) * periods.death_weights[death]
        hazard *= _LOG2_E
        for term in range(periods.term_edges[period], periods.term_edges[period + 1]):
            risk = periods.null_risk[term] * load(work.risk, periods.entry[term])
            error = rough_exp2(hazard * risk) - periods.target[term]
            brier += error * periods.weight[term] * error
    return brier
