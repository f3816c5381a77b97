"""What the final models hold: cuts.csv, covariates.csv, tuning.csv and resamples.csv."""

from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd

from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.numerics.survival.refit import Z_95, Refit
from tcga_cuts.study.analysis import Analysis
from tcga_cuts.study.evaluation.stability import CutStability, cut_stability, found_cuts

_ESTIMATE = ["coef", "hazard_ratio", "ci_low", "ci_high"]
_REFIT = ["refit_coef", "refit_se", "status"]
_CUT_COLUMNS = [
    *("method", "gene", "cut", *_ESTIMATE, "n_above", "events_above", "n_below", "events_below"),
    *("symbol", "z_score", "quantile", *_REFIT, *CutStability._fields),
]


def cuts_table(analysis: Analysis, *, boundary: bool = False) -> pd.DataFrame:
    """The cuts, or else the boundary terms."""
    rows = [row for method in analysis.fits for row in _term_rows(analysis, method, boundary)]
    return _named_for_family(pd.DataFrame(rows, columns=_CUT_COLUMNS), analysis)


def covariates_table(analysis: Analysis) -> pd.DataFrame:
    labels = [label for covariate in analysis.study.covariates for label in covariate.term_labels]
    rows = [
        {"method": method, "term": label, "coef": fit.covariate_coef[term], **_refitted(fit.refit, term)}
        for method, fit in analysis.fits.items()
        for term, label in enumerate(labels)
    ]
    return _named_for_family(pd.DataFrame(rows, columns=["method", "term", *_ESTIMATE, *_REFIT]), analysis)


def tuning_table(analysis: Analysis) -> pd.DataFrame:
    rows = [
        (
            method,
            step + 1,
            curve.penalties[step],
            curve.mean[step],
            curve.se[step],
            step == curve.chosen,
            curve.ending,
        )
        for method, fit in analysis.fits.items()
        if (curve := fit.curve)
        for step in range(len(curve.mean))
    ]
    return pd.DataFrame(rows, columns=["method", "step", "lambda", "cv_mean", "cv_se", "chosen", "ending"])


def resamples_table(analysis: Analysis) -> pd.DataFrame:
    genes = analysis.study.cohort.expression.genes
    rows = [
        (method, number, genes[found.gene], found.cut, found.coef)
        for number, resample in enumerate(analysis.resamples, start=1)
        for method, cuts in resample.items()
        for found in cuts
    ]
    return pd.DataFrame(rows, columns=["method", "resample", "gene", "cut", "coef"])


def _term_rows(analysis: Analysis, method: str, boundary: bool) -> list[dict[str, Any]]:
    fit, sample = analysis.fits[method], analysis.split.sample
    named = [(effect, step) for effect in analysis.models[method].genes for step in effect.cuts]
    terms = np.flatnonzero(fit.terms.boundary == boundary).tolist()
    stability = {} if boundary else _stability(analysis, method, terms)
    rows = []
    for term in terms:
        (effect, step), values = named[term], sample.values[:, fit.terms.gene[term]]
        above = values >= fit.terms.cut[term]
        row = {
            "method": method,
            "gene": effect.gene,
            "symbol": effect.symbol,
            "cut": step.cut,
            "coef": step.coef,
        }
        row |= {"n_above": above.sum(), "n_below": (~above).sum(), "quantile": step.share_below}
        row["z_score"] = (step.cut - values.mean()) / values.std(ddof=1)
        if isinstance(sample.outcome, Survival) or sample.outcome.family == "binary":
            event = sample.outcome.marked
            row |= {"events_above": event[above].sum(), "events_below": event[~above].sum()}
        rows.append(row | _refitted(fit.refit, len(fit.covariate_coef) + term) | stability.get(term, {}))
    return rows


def _stability(analysis: Analysis, method: str, terms: list[int]) -> dict[int, dict[str, float]]:
    if not analysis.resamples or not terms:
        return {}
    found = found_cuts(analysis.split, analysis.fits[method])
    resamples = [resample[method] for resample in analysis.resamples]
    stability: dict[int, dict[str, float]] = {}
    for gene, grouped in groupby(terms, key=lambda term: found[term].gene):
        own = list(grouped)
        measured = cut_stability(
            [found[term] for term in own], analysis.study.dataset.values[:, gene], resamples
        )
        stability |= {term: figures._asdict() for term, figures in zip(own, measured, strict=True)}
    return stability


def _refitted(refit: Refit | None, term: int) -> dict[str, Any]:
    if refit is None:
        return {"status": "not refitted"}
    coef, se, status = refit.coef[term], refit.se[term], refit.status[term]
    if status == "infinite":
        coef, low, high = np.copysign(np.inf, coef), -np.inf, np.inf
    elif status == "ok":
        low, high = coef - Z_95 * se, coef + Z_95 * se
    else:
        coef = low = high = np.nan
    estimate = {"hazard_ratio": coef, "ci_low": low, "ci_high": high}  # as logs, until the family is known
    return estimate | {"refit_coef": coef, "refit_se": se, "status": status}


def _named_for_family(table: pd.DataFrame, analysis: Analysis) -> pd.DataFrame:
    family = analysis.study.cohort.outcome.family
    if family != "continuous":
        with np.errstate(over="ignore"):
            table[_ESTIMATE[1:]] = np.exp(table[_ESTIMATE[1:]].astype(float))
    names = {"binary": "odds_ratio", "count": "rate_ratio", "continuous": "difference"}
    return table.rename(columns={"hazard_ratio": names.get(family, "hazard_ratio")})
