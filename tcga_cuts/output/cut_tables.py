"""What the final models hold: cuts.csv, covariates.csv, tuning.csv and resamples.csv."""

from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd

from tcga_cuts.base.arrays import Floats
from tcga_cuts.numerics.outcomes import Outcome
from tcga_cuts.numerics.refit import refit
from tcga_cuts.numerics.survival.refit import Z_95, Refit
from tcga_cuts.output.tables import MARGINAL_RATIO, RATIO, conformed
from tcga_cuts.study.analysis import Analysis
from tcga_cuts.study.diagnostics.thresholds import share_between, threshold_evidence
from tcga_cuts.study.evaluation.stability import FoundCut, cut_stability, found_cuts


def cuts_table(analysis: Analysis, *, boundary: bool = False) -> pd.DataFrame:
    """The cuts, or else the boundary terms."""
    rows = [row for method in analysis.fits for row in _term_rows(analysis, method, boundary)]
    return _named_for_family(conformed("cuts", rows), analysis)


def covariates_table(analysis: Analysis) -> pd.DataFrame:
    labels = [label for covariate in analysis.study.covariates for label in covariate.term_labels]
    rows = [
        {"method": method, "term": label, "coef": fit.covariate_coef[term], **_refitted(fit.refit, term)}
        for method, fit in analysis.fits.items()
        for term, label in enumerate(labels)
    ]
    return _named_for_family(conformed("covariates", rows), analysis)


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
    return conformed("tuning", rows)


def resamples_table(analysis: Analysis) -> pd.DataFrame:
    genes = analysis.study.cohort.expression.genes
    rows = [
        (method, number, genes[found.gene], found.cut, found.coef)
        for number, resample in enumerate(analysis.resamples, start=1)
        for method, cuts in resample.items()
        for found in cuts
    ]
    return conformed("resamples", rows)


def _term_rows(analysis: Analysis, method: str, boundary: bool) -> list[dict[str, Any]]:
    fit, dataset = analysis.fits[method], analysis.study.dataset
    named = [(effect, step) for effect in analysis.models[method].genes for step in effect.cuts]
    found, terms = found_cuts(analysis.split, fit), np.flatnonzero(fit.terms.boundary == boundary).tolist()
    stability = {} if boundary else _stability(analysis, method, found, terms)
    rows = []
    for term in terms:
        (effect, step), (gene, cut, _) = named[term], found[term]
        values = dataset.values[:, gene].astype(np.float64)
        row: dict[str, Any] = {
            "method": method,
            "gene": effect.gene,
            "symbol": effect.symbol,
            "cut": step.cut,
            "coef": step.coef,
        }
        row |= _alone(values, cut, dataset.outcome)
        row |= _refitted(fit.refit, len(fit.covariate_coef) + term) | stability.get(term, {})
        row["points"] = None if fit.points is None else fit.points[term]
        if (scan := analysis.scan) and not boundary:
            q_value, distance = scan.q_value[gene], share_between(values, cut, scan.cut[gene])
            evidence = threshold_evidence(
                q_value, scan.shape[gene], distance, row.get("position_span", np.nan)
            )
            row |= {"gene_q_value": q_value, "threshold": evidence}
        rows.append(row)
    return rows


def _alone(values: Floats, cut: float, outcome: Outcome) -> dict[str, Any]:
    """The two groups that a cut makes of the rows where its gene was measured."""
    measured = np.isfinite(values)
    values, outcome = values[measured], outcome.take(measured)
    above = values >= cut
    row = {"n_above": above.sum(), "n_below": (~above).sum(), "n_missing": (~measured).sum()}
    row |= {"quantile": np.mean(~above), "z_score": (cut - values.mean()) / values.std(ddof=1)}
    if outcome.family in ("survival", "binary"):
        row |= {"events_above": outcome.marked[above].sum(), "events_below": outcome.marked[~above].sum()}
    return row | dict(zip(MARGINAL_RATIO, _log_ratio(refit(above[:, None] * 1.0, outcome), 0), strict=True))


def _stability(
    analysis: Analysis, method: str, found: list[FoundCut], terms: list[int]
) -> dict[int, dict[str, float]]:
    if not analysis.resamples or method not in analysis.resamples[0]:
        return {}
    resamples = [resample[method] for resample in analysis.resamples]
    stability: dict[int, dict[str, float]] = {}
    for gene, grouped in groupby(terms, key=lambda term: found[term].gene):
        own, values = list(grouped), analysis.study.dataset.values[:, gene]
        for term, figures in zip(
            own, cut_stability([found[term] for term in own], values, resamples), strict=True
        ):
            span = share_between(values, figures.position_low, figures.position_high)
            stability[term] = figures._asdict() | {"position_span": span}
    return stability


def _refitted(fit: Refit | None, term: int) -> dict[str, Any]:
    if fit is None:
        return {"status": "not refitted"}
    ratio = _log_ratio(fit, term)
    details = {"refit_coef": ratio[0], "refit_se": fit.se[term], "status": fit.status[term]}
    return dict(zip(RATIO, ratio, strict=True)) | details


def _log_ratio(fit: Refit, term: int) -> tuple[float, float, float]:
    """With its interval. They stay logs until the family is known."""
    coef, reach = fit.coef[term], Z_95 * fit.se[term]
    if fit.status[term] == "infinite":
        return np.copysign(np.inf, coef), -np.inf, np.inf
    return (coef, coef - reach, coef + reach) if fit.status[term] == "ok" else (np.nan,) * 3


def _named_for_family(table: pd.DataFrame, analysis: Analysis) -> pd.DataFrame:
    family, ratios = (
        analysis.study.cohort.outcome.family,
        table.columns.intersection([*RATIO, *MARGINAL_RATIO]),
    )
    if family != "continuous":
        with np.errstate(over="ignore"):
            table[ratios] = np.exp(table[ratios])
    name = {"binary": "odds_ratio", "count": "rate_ratio", "continuous": "difference"}.get(family, RATIO[0])
    return table.rename(columns=lambda column: column.replace(RATIO[0], name))
