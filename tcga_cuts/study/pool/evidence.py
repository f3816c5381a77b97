"""What the left-out cohorts show. The verdict on a pool rests on this alone."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.special import expit, logit, ndtr

from tcga_cuts.base.arrays import Floats
from tcga_cuts.cohort.units import runs_backwards
from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.numerics.survival.concordance import harrell_gain, harrell_interval
from tcga_cuts.numerics.survival.refit import Z_95, refit_cox
from tcga_cuts.study.clinical.of_score import added_by_scores
from tcga_cuts.study.clinical.scores import GeneScore
from tcga_cuts.study.intervals import Interval
from tcga_cuts.study.over_cohorts import over_cohorts
from tcga_cuts.study.pool.left_out import LeftOutScores
from tcga_cuts.study.pool.members import Member
from tcga_cuts.study.pool.records import PANEL, SCORE, Evidence, LeftOut

_LEVEL = 0.025  # one-sided, as is either end of a 95% interval


def describe_left_out(member: Member, place: int, scores: LeftOutScores) -> LeftOut:
    cohort, outcome = member.cohort, member.cohort.survival
    score, points = GeneScore.of(SCORE, scores.score), GeneScore.of(PANEL, scores.points, points=True)
    c_index = {own.method: _c_index(outcome, own.values) for own in (score, points)}
    by_cohort = tuple(
        None if at == place or not own.any() else _c_index(outcome, own)
        for at, own in enumerate(scores.by_cohort)
    )
    return LeftOut(
        name=member.name,
        patients=len(cohort.samples),
        events=member.events,
        genes=len(member.genes),
        shared_genes=scores.shared_genes,
        endpoint=cohort.origin.endpoint,
        unit=cohort.expression.unit,
        is_ct=runs_backwards(cohort.expression.unit),
        c_index=c_index,
        hazard_ratio=_hazard_ratio(outcome, score.values),
        by_cohort=by_cohort,
        added_value=added_by_scores(cohort, member.factors, (score, points)),
        runs_backwards=_scores_backwards(c_index[SCORE], by_cohort),
        notes=tuple(
            line
            for line in (*cohort.origin.notes, *member.factors.notes)
            if line not in cohort.origin.warnings
        ),
        warnings=cohort.origin.warnings,
    )


def weigh_evidence(
    members: Sequence[Member], scores: Sequence[LeftOutScores], cohorts: Sequence[LeftOut]
) -> Evidence:
    p_value = left_out_p_value([own.cohort.survival for own in members], [own.score for own in scores])
    adjusted = [own.added_value.methods[0].adjusted.hazard_ratio for own in cohorts if own.added_value]
    return Evidence(
        has_signal=p_value <= _LEVEL,
        p_value=p_value,
        c_index={
            method: over_cohorts([own.c_index[method] for own in cohorts], logit, expit)
            for method in (SCORE, PANEL)
        },
        hazard_ratio=over_cohorts([own.hazard_ratio for own in cohorts], np.log, np.exp),
        adjusted_hazard_ratio=over_cohorts(adjusted, np.log, np.exp),
    )


def left_out_p_value(outcomes: Sequence[Survival], scores: Sequence[Floats]) -> float:
    """One-sided, for the cohorts' C-indices above 0.5 taken together, each weighted by its precision.

    Luck that makes A's model rank B makes B's rank A, so every pair counts twice and the variance doubles.
    """
    gains = (
        harrell_gain(outcome, own, np.zeros(len(own))) for outcome, own in zip(outcomes, scores, strict=True)
    )
    if not (usable := [gain for gain in gains if gain and gain[1] > 0]):
        return 1.0
    gain, error = np.array(usable).T
    return float(ndtr(-np.sum(gain / error**2) / math.sqrt(2 * np.sum(error**-2.0))))


def _c_index(outcome: Survival, score: Floats) -> Interval | None:
    found = harrell_interval(outcome, score)
    return Interval(**found) if found else None


def _hazard_ratio(outcome: Survival, score: Floats) -> Interval | None:
    fit = refit_cox(score[:, None], outcome)
    coef, reach = float(fit.coef[0]), Z_95 * float(fit.se[0])
    return Interval(coef, coef - reach, coef + reach).exp() if fit.status[0] == "ok" else None


def _scores_backwards(c_index: Interval | None, by_cohort: Sequence[Interval | None]) -> bool:
    """Most single models must agree, or one large reversed cohort would make all the others look so."""
    alone = [own.value for own in by_cohort if own]
    return bool(c_index and c_index.high < 0.5 and 2 * sum(value < 0.5 for value in alone) > len(alone))
