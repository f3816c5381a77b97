"""The kernel of the rough screen: Cox fits and Brier scores in float32, with no guard against outliers.

Instead it watches for what float32 cannot do (overflow, cancellation, slow convergence) and gives NaN there.

A row's risk is its risk in the null model times exp(coef × x). At each death, let m, v and k be the mean,
variance and third central moment of x over the risk set, weighted by risk. Summed over the deaths,

    score = Σ (x - m),    information = Σ v,    the information's derivative ("skew") = Σ k.

Newton's method finds `coef`. With covariates, one step in all the coefficients together follows.
"""

import math
from collections.abc import Sequence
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
# A fit has settled when the next step is this many standard errors, and changes the information this little.
_LAST_STEP = 0.25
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
    def of(cls, plans: Sequence[RoughPlan]) -> "Work":
        """Large enough for each of the plans, which share it so that it stays in the processor's cache."""
        entries = max(len(plan.entries.rows) for plan in plans)
        stages = max(len(plan.sweep.opens) for plan in plans)
        deaths = max(len(plan.sweep.share) for plan in plans)
        terms = max(len(plan.covariates.values) for plan in plans)
        sizes = 2 * [entries] + 4 * [stages] + 3 * [deaths] + 2 * [terms]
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
    terms = len(plan.covariates.values)
    for tile in range(len(aics)):
        gene, first_slopes = _read_gene(block[tile:], len(aics), plan.entries, work.x)
        coef, slopes, trusted = _fit_gene(gene, first_slopes, plan, work)
        aic, precise = _accumulate(coef * gene.observed, plan.sweep, work)
        if terms:
            step, foreseen, separate = _joint_step(gene, slopes, plan, work)
            before = aic
            aic, precise = _accumulate(_move_risks(gene, coef + step, plan, work), plan.sweep, work)
            as_foreseen = abs(before - aic - foreseen) < _FORESIGHT + _RELATIVE_FORESIGHT * foreseen
            trusted = trusted & separate & as_foreseen
        else:
            aic -= where(gene.monotone, 0.0, slopes.score * slopes.score / slopes.information)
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
    for i in range(len(entries.rows)):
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
def _fit_gene(gene: _Gene, slopes: _Slopes, plan: RoughPlan, work: Work) -> tuple[Lanes, _Slopes, Lanes]:
    """The coefficient with the null model as an offset, the slopes there, and a mask of trust."""
    limit = _LIMIT / (gene.high - gene.low)
    floor = maximum(-_MOST_LOG_RISK / abs(gene.low), -limit)
    ceiling = minimum(_MOST_LOG_RISK / abs(gene.high), limit)
    coef, settled = spread_single(0.0), gene.monotone
    for _ in range(_MOST_PASSES):
        coef += _step(slopes)
        coef = where((coef >= floor) & (coef <= ceiling), coef, 0.5 * (floor + ceiling))
        coef = where(gene.monotone, floor, coef)
        slopes = _slopes_at(gene, coef, plan, work)
        score, information = slopes.score, slopes.information
        short = score * score < _LAST_STEP**2 * information
        settled = short & (abs(score / information * slopes.skew) < _LAST_BEND * information)
        if not any_lane(~(settled | gene.monotone | gene.dropped)):
            break
        floor, ceiling = where((score > 0.0) & ~gene.monotone, coef, floor), where(score < 0.0, coef, ceiling)
    return coef, slopes, gene.monotone | (settled & (slopes.squares < _MOST_CANCELLED * slopes.information))


@inner
def _step(slopes: _Slopes) -> Lanes:
    """Newton's step, corrected as if the information changed exponentially."""
    step = slopes.score / slopes.information
    bend = maximum(step * slopes.skew / slopes.information, -0.95)
    return step * where(abs(bend) < 0.05, 1.0 - 0.5 * bend, rough_log(1.0 + bend) / bend)


@inner
def _slopes_at(gene: _Gene, coef: Lanes, plan: RoughPlan, work: Work) -> _Slopes:
    """Also fill in the risks and their running sums."""
    sweep, slope, zero = plan.sweep, coef * _LOG2_E, spread_single(0.0)
    s0 = s1 = s2 = s3 = zero
    for stage in range(len(sweep.opens)):
        if sweep.opens[stage]:
            s0 = s1 = s2 = s3 = zero
        for i in range(sweep.entry_edges[stage], sweep.entry_edges[stage + 1]):
            value = load(work.x, i)
            risk = rough_exp2(slope * value)
            store(work.risk, i, risk)
            risk *= plan.entries.null_risk[i]
            moment = risk * (value * value)
            s0, s1, s2, s3 = s0 + risk, s1 + risk * value, s2 + moment, s3 + moment * value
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
def _move_risks(gene: _Gene, coef: Lanes, plan: RoughPlan, work: Work) -> Lanes:
    """Fill in `risk` and `s0` at `coef` and the covariates' steps. Return the deaths' sum of log risks."""
    covariates = plan.covariates
    for i in range(plan.sweep.entry_edges[-1]):
        log_risk = coef * load(work.x, i)
        for term in range(len(covariates.values)):
            log_risk += load(work.covariate_step, term) * covariates.values[term, i]
        store(work.risk, i, rough_exp2(log_risk * _LOG2_E))
    _sum_stages(plan.entries.null_risk, plan.sweep, work)
    observed = coef * gene.observed
    for term in range(len(covariates.values)):
        observed += load(work.covariate_step, term) * covariates.observed[term]
    return observed


@inner
def _accumulate(observed: Lanes, sweep: Sweep, work: Work) -> tuple[Lanes, Lanes]:
    """Fill in `inverse` and `hazard` from `s0`, forwards in time. `observed` is the deaths' sum of log risks.

    Return -2 log PL, and a mask of the genes whose sums have not cancelled as late entrants left.
    """
    log_likelihood, zero = observed, spread_single(0.0)
    cancelled = zero
    for block in range(len(sweep.death_edges) - 1):
        hazard, least = zero, zero + np.inf
        for death in range(sweep.death_edges[block + 1] - 1, sweep.death_edges[block] - 1, -1):
            total = _at_death(work.s0, sweep, death)
            inverse = 1.0 / total
            log_likelihood, hazard = log_likelihood - rough_log(total), hazard + inverse
            store(work.inverse, death, inverse)
            store(work.hazard, death, hazard)
            total = load(work.s0, sweep.stage[death])
            least = minimum(total, least)
            cancelled = maximum(maximum(total, _LEAST_TOTAL) - _MOST_CANCELLED * least, cancelled)
    return -2.0 * log_likelihood, cancelled == 0.0


@inner
def _joint_step(gene: _Gene, slopes: _Slopes, plan: RoughPlan, work: Work) -> tuple[Lanes, Lanes, Lanes]:
    """Newton's step in the gene's coefficient and the covariates' together, from where `work` stands.

    The covariates' information is taken to be the identity, as in the null model. With u their scores and c
    the information that they share with the gene, the steps are

        (score - c·u) / (information - c·c)  for the gene,  and  u - c × that  for the covariates.

    Fill in the latter. Return the former, the fall in AIC that they foresee, and a mask of the genes that
    differ enough from the covariates.
    """
    sweep, covariates, zero = plan.sweep, plan.covariates, spread_single(0.0)
    for death in range(len(sweep.share)):
        store(work.mean, death, _at_death(work.s1, sweep, death) * load(work.inverse, death))

    explained, pull, squares = zero, slopes.score, zero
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

    unexplained = slopes.information - explained
    step = where(gene.monotone, 0.0, pull / unexplained)
    for term in range(len(covariates.values)):
        store(work.covariate_step, term, load(work.covariate_step, term) - step * load(work.shared, term))
    return (
        step,
        squares + step * pull,
        gene.monotone | (unexplained > _LEAST_UNEXPLAINED * slopes.information),
    )


@inner
def _sum_stages(weight: Floats, sweep: Sweep, work: Work) -> None:
    """Fill in `s0` and `s1`, with `weight` in the place of the null model's risk."""
    s0 = s1 = zero = spread_single(0.0)
    for stage in range(len(sweep.opens)):
        if sweep.opens[stage]:
            s0 = s1 = zero
        for i in range(sweep.entry_edges[stage], sweep.entry_edges[stage + 1]):
            risk = load(work.risk, i) * weight[i]
            s0, s1 = s0 + risk, s1 + risk * load(work.x, i)
        store(work.s0, stage, s0)
        store(work.s1, stage, s1)


@inner
def _at_death(sums: Floats, sweep: Sweep, death: int) -> Lanes:
    """The sum over a death's risk set, from the running sums."""
    at = np.uint64(death)
    before = load(sums, sweep.stage[at] - 1)
    return before + sweep.share[at] * (load(sums, sweep.stage[at]) - before)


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
