"""What is known of each term of a final model: its effect alone and in the model, and how firm its cut is."""

import math
from dataclasses import dataclass, replace
from itertools import groupby
from typing import NamedTuple

import numpy as np

from tcga_cuts.base.arrays import Floats
from tcga_cuts.numerics.outcomes import Outcome
from tcga_cuts.numerics.refit import refit
from tcga_cuts.numerics.scan.maxstat import MaxStat, maximally_selected_all
from tcga_cuts.numerics.survival.refit import Z_95, Refit
from tcga_cuts.study.analysis import Analysis
from tcga_cuts.study.diagnostics.thresholds import share_between, threshold_evidence
from tcga_cuts.study.evaluation.stability import CutStability, FoundCut, cut_stability, found_cuts
from tcga_cuts.study.intervals import Interval

_UNDEFINED = Interval(math.nan, math.nan, math.nan)


@dataclass(frozen=True)
class TermEffect:
    """From a fit without a penalty. `ratio` is a difference where the outcome is continuous."""

    status: str
    coef: float = math.nan
    se: float = math.nan
    ratio: Interval = _UNDEFINED


@dataclass(frozen=True)
class Sides:
    """The two groups that a cut makes of the rows where its gene was measured."""

    n_above: int
    n_below: int
    n_missing: int
    events_above: int | None
    events_below: int | None
    quantile: float
    z_score: float


@dataclass(frozen=True)
class CutDetails:
    gene: str
    symbol: str
    cut: float
    coef: float
    points: int | None
    boundary: bool
    sides: Sides
    alone: TermEffect
    in_model: TermEffect
    stability: CutStability | None = None
    position_span: float = math.nan  # the share of patients between the ends of the position's interval
    gene_q_value: float = math.nan
    threshold: str = ""


class ModelDetails(NamedTuple):
    covariates: list[TermEffect]  # one for each of their terms
    cuts: list[CutDetails]  # with the boundary terms


def model_details(analysis: Analysis, method: str) -> ModelDetails:
    """The terms of the method's fit to all patients, in its own order."""
    fit, dataset = analysis.fits[method], analysis.study.dataset
    in_model, first = _in_model(analysis, method), len(fit.covariate_coef)
    named = [(effect, step) for effect in analysis.models[method].genes for step in effect.cuts]
    found = found_cuts(analysis.split, fit)
    stability, cuts = _stability(analysis, method, found), []
    for term, ((effect, step), (gene, cut, _)) in enumerate(zip(named, found, strict=True)):
        values = dataset.values[:, gene].astype(np.float64)
        sides, alone = _alone(values, cut, dataset.outcome)
        points, boundary = (
            None if fit.points is None else int(fit.points[term]),
            bool(fit.terms.boundary[term]),
        )
        details = CutDetails(
            effect.gene,
            effect.symbol,
            step.cut,
            step.coef,
            points,
            boundary,
            sides,
            alone,
            in_model[first + term],
        )
        if own := stability.get(term):
            span = share_between(values, own.position_low, own.position_high)
            details = replace(details, stability=own, position_span=span)
        if (scan := analysis.scan) and not boundary:
            q_value, distance = scan.q_value[gene], share_between(values, cut, scan.cut[gene])
            evidence = threshold_evidence(q_value, scan.shape[gene], distance, details.position_span)
            details = replace(details, gene_q_value=q_value, threshold=evidence)
        cuts.append(details)
    return ModelDetails(in_model[:first], cuts)


def best_splits(analysis: Analysis) -> dict[int, MaxStat | None]:
    """By column, each screened gene's maximally selected log-rank, whether or not a model uses it."""
    split, outcome = analysis.split, analysis.study.cohort.survival
    return dict(zip(split.genes.tolist(), maximally_selected_all(split.sample.values, outcome), strict=True))


def _in_model(analysis: Analysis, method: str) -> list[TermEffect]:
    """The covariates' terms, then the cuts, from the same fit as the model's AIC."""
    fit = analysis.fits[method]
    terms = range(len(fit.covariate_coef) + len(fit.terms))
    if fit.refit is None:
        return [TermEffect("not refitted") for _ in terms]
    return [_effect(fit.refit, term, analysis.study.cohort.outcome.family) for term in terms]


def _alone(values: Floats, cut: float, outcome: Outcome) -> tuple[Sides, TermEffect]:
    measured = np.isfinite(values)
    values, outcome = values[measured], outcome.take(measured)
    above, has_events = values >= cut, outcome.family in ("survival", "binary")
    sides = Sides(
        n_above=int(above.sum()),
        n_below=int((~above).sum()),
        n_missing=int((~measured).sum()),
        events_above=int(outcome.marked[above].sum()) if has_events else None,
        events_below=int(outcome.marked[~above].sum()) if has_events else None,
        quantile=float(np.mean(~above)),
        z_score=float((cut - values.mean()) / values.std(ddof=1)),
    )
    return sides, _effect(refit(above[:, None].astype(np.float64), outcome), 0, outcome.family)


def _effect(fit: Refit, term: int, family: str) -> TermEffect:
    coef, se, status = float(fit.coef[term]), float(fit.se[term]), fit.status[term]
    if status == "ok":
        logs = np.array([coef, coef - Z_95 * se, coef + Z_95 * se])
    elif status == "infinite":
        logs = np.array([math.copysign(math.inf, coef), -math.inf, math.inf])
    else:
        logs = np.full(3, math.nan)
    with np.errstate(over="ignore"):
        ratio = logs if family == "continuous" else np.exp(logs)
    return TermEffect(status, float(logs[0]), se, Interval(*ratio.tolist()))


def _stability(analysis: Analysis, method: str, found: list[FoundCut]) -> dict[int, CutStability]:
    """By term. A boundary term has none, as it is not chosen."""
    if not analysis.resamples or method not in analysis.resamples[0]:
        return {}
    resamples = [resample[method] for resample in analysis.resamples]
    chosen = np.flatnonzero(~analysis.fits[method].terms.boundary).tolist()
    stability: dict[int, CutStability] = {}
    for gene, grouped in groupby(chosen, key=lambda term: found[term].gene):
        terms, values = list(grouped), analysis.study.dataset.values[:, gene]
        figures = cut_stability([found[term] for term in terms], values, resamples)
        stability.update(zip(terms, figures, strict=True))
    return stability
