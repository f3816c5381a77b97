"""Turning a fit into a model that needs nothing else."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from tcga_cuts.base.arrays import Floats, Ints
from tcga_cuts.methods.fitting.fit import Fit
from tcga_cuts.methods.fitting.split import Split
from tcga_cuts.methods.ridge_all import cuts_of_score, held_out_gene_scores
from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.numerics.panel.quantiles import significant
from tcga_cuts.numerics.survival.absolute_risk import fit_absolute_risk
from tcga_cuts.numerics.survival.null_model import fit_null
from tcga_cuts.numerics.survival.product_limit import enters_late
from tcga_cuts.numerics.survival.refit import refit_cox
from tcga_cuts.study.evaluation.risk_groups import risk_thresholds
from tcga_cuts.study.models.baselines import baselines_of
from tcga_cuts.study.models.effects import CovariateEffect, GeneEffect, Step, as_written, measured_quantiles
from tcga_cuts.study.models.model import Model
from tcga_cuts.study.models.platforms import on_platform, ranked_effects
from tcga_cuts.study.models.provenance import Training
from tcga_cuts.study.models.recognition import remembering
from tcga_cuts.study.preparation import Study


def freeze(study: Study, split: Split, method: str, fit: Fit) -> Model:
    """The saved form of a fit on all rows. `split` is the one whose genes the fit's terms count."""
    sample = split.sample_of(split.rows)
    used = np.union1d(fit.terms.gene, np.flatnonzero(fit.slopes)).astype(int)
    eta = fit.linear_predictor(sample.values, sample.covariates)
    model = without_genes(study, method, eta, fit.covariate_coef, split.genes[used])
    model = replace(
        model,
        genes=tuple(_gene_effect(study, split, fit, place) for place in used),
        offset=model.offset + fit.intercept,
        has_points=fit.points is not None,
    )
    return on_platform(model, study.cohort.expression, study.settings.normalise)


def freeze_ridge_all(study: Study, split: Split, method: str) -> Model:
    """The saved form of the model of all genes. Held-out scores give its groups and percentiles."""
    all_genes, dataset, outcome = split.all_genes, study.dataset, study.cohort.survival
    ridge, held_out = all_genes.ridge, held_out_gene_scores(split)
    clinical = dataset.covariates @ ridge.covariate_coef
    model = without_genes(study, method, ridge.score + clinical, ridge.covariate_coef, np.empty(0, dtype=int))
    scores = held_out + clinical + model.offset
    thresholds = searched_thresholds(scores, outcome, dataset.units, study.settings.seed)
    weights, z = significant(ridge.weights, 4), significant(all_genes.z, 3)
    model = replace(
        model,
        genes=ranked_effects(study.cohort.expression, all_genes.ranking.genes, weights, z),
        on_ranks=True,
        gene_spread=float(held_out.std()),
        risk_thresholds=tuple(thresholds.tolist()),
        score_quantiles=measured_quantiles(scores),
        slope_error=slope_error(scores, outcome, held_out=True),
    )
    return on_platform(model, study.cohort.expression, study.settings.normalise)


def searched_thresholds(scores: Floats, outcome: Survival, units: Ints, seed: int) -> Floats:
    """The risk groups of held-out scores: where the hazard is found to rise, or else their thirds."""
    cuts = cuts_of_score(scores, outcome, units, seed)
    return cuts if len(cuts) else risk_thresholds(scores)


def slope_error(scores: Floats, outcome: Survival, *, held_out: bool) -> float:
    """How far from 1 the log hazard ratio per unit of score may be on new patients.

    Held-out scores show the bias of that slope as well as its standard error.
    """
    fit = refit_cox(scores.round(9)[:, None], outcome)
    if fit.status[0] != "ok":
        return 0.0 if fit.status[0] == "constant" else 1.0
    return float(np.hypot(fit.se[0], fit.coef[0] - 1) if held_out else fit.se[0])


def without_genes(study: Study, method: str, eta: Floats, covariate_coef: Floats, columns: Ints) -> Model:
    """All that follows from the training scores `eta`. `columns` are the genes to know patients by."""
    cohort, outcome, covariates = study.cohort, study.cohort.outcome, study.dataset.covariates
    origin, is_survival = cohort.origin, isinstance(outcome, Survival)
    training = Training(
        cohort=cohort.name,
        protocol=study.settings.protocol,
        patients=len(outcome),
        events=int(outcome.marked.sum()) if is_survival else None,
        patient_hashes=(),
        endpoint=origin.endpoint,
        subgroup=origin.subgroup,
        max_time=origin.max_time,
        delayed_entry=is_survival and enters_late(cohort.survival),
    )
    centre = float(eta.mean()) if is_survival else 0.0
    scores = eta - centre
    model = Model(
        method=method,
        family=outcome.family,
        expression_unit="",
        time_unit=origin.time_unit,
        genes=(),
        covariates=_covariate_effects(study, covariate_coef, np.empty(0), np.empty(0)),
        offset=-centre,
        risk_thresholds=tuple(risk_thresholds(scores).tolist()),
        baseline=None,
        training=remembering(training, cohort, columns),
        shares_of_measured=True,
        score_quantiles=measured_quantiles(scores),
    )
    if not isinstance(outcome, Survival):
        return model
    risk = fit_absolute_risk(outcome, scores, covariates)
    baselines = baselines_of(risk, outcome, scores, cohort.strata)
    alone = fit_null(outcome, covariates).coef
    return replace(
        model,
        covariates=_covariate_effects(study, covariate_coef, alone, risk.competing_coef),
        baseline=None if cohort.strata else baselines[0],
        strata=study.settings.strata if cohort.strata else (),
        stratum_baselines=baselines if cohort.strata else (),
        slope_error=slope_error(scores, outcome, held_out=False),
    )


def _covariate_effects(
    study: Study, coef: Floats, alone: Floats, competing: Floats
) -> tuple[CovariateEffect, ...]:
    ends = np.cumsum([0, *(len(covariate.term_labels) for covariate in study.covariates)])
    return tuple(
        CovariateEffect(
            own.name,
            own.levels,
            coef=tuple(coef[start:end].tolist()),
            coef_without_genes=tuple(alone[start:end].tolist()),
            competing_coef=tuple(competing[start:end].tolist()),
            knots=own.knots,
        )
        for own, (start, end) in zip(study.covariates, pairwise(ends), strict=True)
    )


def _gene_effect(study: Study, split: Split, fit: Fit, place: int) -> GeneEffect:
    expression, column = study.cohort.expression, split.genes[place]
    measured = expression.values[split.rows, column].astype(np.float64)
    measured = measured[np.isfinite(measured)]
    steps = tuple(
        Step(
            as_written(float(fit.terms.cut[term]), expression.values.dtype),
            float(fit.coef[term]),
            float(np.mean(measured < fit.terms.cut[term])),
            bool(fit.terms.boundary[term]),
            0 if fit.points is None else int(fit.points[term]),
        )
        for term in range(*fit.terms.starts[place : place + 2])
    )
    return GeneEffect(
        gene=expression.genes[column],
        symbol=expression.symbols[column],
        cuts=steps,
        slope=float(fit.slopes[place]) if len(fit.slopes) else 0.0,
        median=float(split.medians[place]),
        quantiles=measured_quantiles(measured),
    )
