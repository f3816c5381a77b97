"""Turning a fit into a model that needs nothing else."""

import numpy as np

from tcga_cuts.base.arrays import Floats
from tcga_cuts.methods.fitting.fit import Fit
from tcga_cuts.methods.fitting.split import Split
from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.numerics.survival.partial_likelihood import PartialLikelihood
from tcga_cuts.study.evaluation.risk_groups import risk_thresholds
from tcga_cuts.study.models.model import (
    QUANTILES,
    Baseline,
    CovariateEffect,
    GeneEffect,
    Model,
    Step,
    Training,
)
from tcga_cuts.study.models.recognition import name_hash, profile_hash
from tcga_cuts.study.preparation import Study


def freeze(study: Study, split: Split, method: str, fit: Fit) -> Model:
    cohort, sample = study.cohort, split.sample
    eta = fit.linear_predictor(sample.values, sample.covariates)
    centre, baseline, events = 0.0, None, None
    if isinstance(sample.outcome, Survival):
        centre, events = float(eta.mean()), int(sample.outcome.event.sum())
        baseline = fit_baseline(sample.outcome, eta - centre)
    used = np.union1d(fit.terms.gene, np.flatnonzero(fit.slopes)).astype(int)
    profiles = map(profile_hash, cohort.patients, cohort.expression.values[:, split.genes[used]])
    ends = np.cumsum([len(covariate.term_labels) for covariate in study.covariates], dtype=int)
    return Model(
        method=method,
        family=sample.outcome.family,
        expression_unit=cohort.expression.unit,
        time_unit=cohort.origin.time_unit,
        genes=tuple(_gene_effect(study, split, fit, place) for place in used),
        covariates=tuple(
            CovariateEffect(covariate.name, covariate.levels, tuple(coef.tolist()))
            for covariate, coef in zip(study.covariates, np.split(fit.covariate_coef, ends), strict=False)
        ),
        offset=fit.intercept - centre,
        risk_thresholds=tuple(risk_thresholds(eta - centre).tolist()),
        baseline=baseline,
        training=Training(
            cohort.name,
            study.settings.protocol,
            len(sample),
            events,
            tuple(sorted(set(map(name_hash, cohort.patients)))),
            tuple(sorted(set(profiles) - {""})),
            cohort.origin.endpoint,
        ),
    )


def fit_baseline(outcome: Survival, score: Floats) -> Baseline:
    times, log_hazard = PartialLikelihood(outcome, "efron").baseline(score)
    survival = np.exp(-np.exp(np.minimum(log_hazard, 10)))
    return Baseline(
        tuple(times.tolist()), tuple(survival.tolist()), tuple(log_hazard.tolist()), float(outcome.time.max())
    )


def _gene_effect(study: Study, split: Split, fit: Fit, place: int) -> GeneEffect:
    expression, column = study.cohort.expression, split.genes[place]
    values = split.sample.values[:, place]
    measured = expression.values[split.rows, column].astype(np.float64)
    steps = tuple(
        Step(
            _as_written(float(fit.terms.cut[term]), expression.values.dtype),
            float(fit.coef[term]),
            float(np.mean(values < fit.terms.cut[term])),
            bool(fit.terms.boundary[term]),
        )
        for term in range(*fit.terms.starts[place : place + 2])
    )
    return GeneEffect(
        gene=expression.genes[column],
        symbol=expression.symbols[column],
        cuts=steps,
        slope=float(fit.slopes[place]) if len(fit.slopes) else 0.0,
        median=float(split.medians[place]),
        quantiles=tuple(np.quantile(measured[np.isfinite(measured)], QUANTILES).tolist()),
    )


def _as_written(cut: float, stored_as: np.dtype) -> float:
    """A cut on a single-precision value must hold for the file's own digits, which can be a hair lower."""
    if stored_as == np.float32 and float(np.float32(cut)) == cut:
        return min(cut, float(str(np.float32(cut))))
    return cut
