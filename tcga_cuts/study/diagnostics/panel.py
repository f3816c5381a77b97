"""A panel's points: what they predict, and how held-out patients fared by them."""

import math
from typing import Any, cast

import numpy as np

from tcga_cuts.base.arrays import Floats, Ints
from tcga_cuts.numerics.survival.absolute_risk import fit_absolute_risk
from tcga_cuts.numerics.survival.refit import Z_95
from tcga_cuts.study.analysis import Analysis
from tcga_cuts.study.curves.kaplan_meier import TimeAxis, group_curves, survival_at
from tcga_cuts.study.diagnostics.calibration import like_sized_groups
from tcga_cuts.study.diagnostics.held_out import with_limits
from tcga_cuts.study.evaluation.comparison import Comparison

_BANDS = 4
_AVERAGED = 200  # patients, spread over the strata and the covariates' effect, who stand for the cohort


def describe_panel(analysis: Analysis, method: str, axis: TimeAxis, times: Floats) -> dict[str, Any]:
    """A total counts the cuts on whose riskier side a patient is, so that the folds can be pooled."""
    fit, comparison = analysis.fits[method], cast(Comparison, analysis.comparison)
    by_size = np.array([fold[method].c_by_size for fold in comparison.scores], dtype=float)
    described = _held_out(analysis, comparison, method, axis) | {
        "c_by_size": list(map(with_limits, by_size.T))
    }
    if fit.per_point is None:
        return described
    coef, reach = fit.per_point.coef, Z_95 * fit.per_point.se
    return described | {
        "per_point": np.exp([coef, coef - reach, coef + reach]).tolist() if abs(coef) + reach < 100 else None,
        "entered": (cast(Ints, fit.points_by_size) != 0).argmax(axis=0).tolist(),  # in the order of cuts.csv
        "times": times.tolist(),
        "totals": _predicted(analysis, method, times),
    }


def _predicted(analysis: Analysis, method: str, times: Floats) -> list[dict[str, Any]]:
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
    return [
        {
            "patients": int(np.sum(totals == total)),
            "survival": risk.survival(at_zero[rows] + total * step, times, stratum, sample.covariates[rows])
            .mean(axis=0)
            .tolist(),
        }
        for total in range(len(points) + 1)
    ]


def _held_out(analysis: Analysis, comparison: Comparison, method: str, axis: TimeAxis) -> dict[str, Any]:
    """The patients of a fold whose panel was empty have no total."""
    totals = np.full(len(comparison.plan.folds), math.nan)
    for fold, scores in enumerate(comparison.scores):
        if scores[method].n_cuts:
            totals[comparison.plan.folds == fold] = scores[method].points
    scored = np.isfinite(totals)
    outcome, totals = analysis.study.cohort.survival.take(scored), totals[scored].astype(int)
    bands = {_band(totals[rows]): rows for rows in like_sized_groups(totals, _BANDS)}
    return {
        "bands": group_curves(outcome, bands, axis),
        "band_survival": [
            survival_at(outcome.take(rows), comparison.plan.landmark) for rows in bands.values()
        ],
    }


def _band(totals: Ints) -> str:
    least, most = totals.min(), totals.max()
    return f"{least}–{most} points" if least < most else f"{least} point{'s' * int(least != 1)}"
