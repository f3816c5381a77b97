"""A panel's points: what they predict, and how held-out patients fared by them."""

import math
from dataclasses import replace
from typing import cast

import numpy as np

from tcga_cuts.base.arrays import Floats, Ints
from tcga_cuts.base.phrasing import count
from tcga_cuts.numerics.survival.absolute_risk import fit_absolute_risk
from tcga_cuts.numerics.survival.refit import Z_95
from tcga_cuts.study.analysis import Analysis
from tcga_cuts.study.curves.kaplan_meier import TimeAxis, group_curves, survival_at
from tcga_cuts.study.diagnostics.calibration import like_sized_groups
from tcga_cuts.study.diagnostics.held_out import as_interval
from tcga_cuts.study.diagnostics.records import Points, Total
from tcga_cuts.study.evaluation.comparison import Comparison
from tcga_cuts.study.evaluation.summary import c_index_over_folds

_BANDS = 4
_LARGEST_LOG_RATIO = 100  # beyond it, the estimate is infinite in all but name
_AVERAGED = 200  # patients, spread over the strata and the covariates' effect, who stand for the cohort


def describe_panel(analysis: Analysis, method: str, axis: TimeAxis, times: Floats) -> Points:
    """The panel's record. A total counts the cuts on whose riskier side a patient is, in any fold alike."""
    fit, described = analysis.fits[method], _held_out(analysis, method, axis)
    if fit.per_point is None:
        return described
    coef, reach = fit.per_point.coef, Z_95 * fit.per_point.se
    finite = abs(coef) + reach < _LARGEST_LOG_RATIO
    return replace(
        described,
        per_point=(math.exp(coef), math.exp(coef - reach), math.exp(coef + reach)) if finite else None,
        entered=tuple((cast(Ints, fit.points_by_size) != 0).argmax(axis=0).tolist()),
        times=tuple(times.tolist()),
        totals=_predicted(analysis, method, times),
    )


def _predicted(analysis: Analysis, method: str, times: Floats) -> tuple[Total, ...]:
    """For each total, the survival of this cohort's patients if they all had it."""
    fit, outcome = analysis.fits[method], analysis.study.cohort.survival
    sample, points = analysis.split.for_fit(fit).sample, cast(Ints, fit.points)
    risk = fit_absolute_risk(
        outcome, fit.linear_predictor(sample.values, sample.covariates), sample.covariates
    )
    at_zero = sample.covariates @ fit.covariate_coef + fit.coef[points < 0].sum() + fit.intercept
    order = np.lexsort((at_zero,) if outcome.stratum is None else (at_zero, outcome.stratum))
    rows = order[((np.arange(_AVERAGED) + 0.5) * len(order) / _AVERAGED).astype(int)]
    stratum, step = outcome.take(rows).stratum, np.abs(fit.coef).max()

    values = analysis.study.dataset.values[:, analysis.split.for_fit(fit).genes].astype(np.float64)
    totals = fit.terms.indicators(values[np.isfinite(values).all(axis=1)]) @ points + np.sum(points < 0)

    def described(total: int) -> Total:
        survival = risk.survival(at_zero[rows] + total * step, times, stratum, sample.covariates[rows])
        return Total(patients=int(np.sum(totals == total)), survival=tuple(survival.mean(axis=0).tolist()))

    return tuple(map(described, range(len(points) + 1)))


def _held_out(analysis: Analysis, method: str, axis: TimeAxis) -> Points:
    """The patients of a fold whose panel was empty have no total."""
    comparison = cast(Comparison, analysis.comparison)
    totals = np.full(len(comparison.plan.folds), math.nan)
    for fold, scores in enumerate(comparison.scores):
        if scores[method].n_cuts:
            totals[comparison.plan.folds == fold] = scores[method].points
    scored = np.isfinite(totals)
    outcome, totals = analysis.study.cohort.survival.take(scored), totals[scored].astype(int)
    bands = {_band(totals[rows]): rows for rows in like_sized_groups(totals, _BANDS)}
    by_size = np.array([fold[method].c_by_size for fold in comparison.scores], dtype=float)
    landmark = comparison.plan.landmark
    return Points(
        bands=group_curves(outcome, bands, axis),
        band_survival=tuple(survival_at(outcome.take(rows), landmark) for rows in bands.values()),
        c_by_size=tuple(as_interval(c_index_over_folds(by_fold)) for by_fold in by_size.T),
    )


def _band(totals: Ints) -> str:
    least, most = int(totals.min()), int(totals.max())
    return f"{least}–{most} points" if least < most else count(least, "point")
