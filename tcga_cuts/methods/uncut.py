"""The comparators that cut nothing, as methods: tuned ridge, the Cox-GAM, covariates alone."""

from typing import cast

import numpy as np

from tcga_cuts.base.arrays import Floats, Ints
from tcga_cuts.methods.cutting.selection import finish
from tcga_cuts.methods.fitting.fit import Comparator, Fit
from tcga_cuts.methods.fitting.split import Split
from tcga_cuts.methods.fitting.tuning import Fold, cross_validate, held_out_deviance
from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.numerics.smooth.gam import GamFit, fit_gam
from tcga_cuts.numerics.smooth.ridge import RidgePath, ridge_path, ridge_penalties
from tcga_cuts.numerics.solver.candidates import Terms
from tcga_cuts.numerics.survival.partial_likelihood import PartialLikelihood


def fit_smooth(split: Split) -> GamFit:
    """The Cox-GAM of the split's screened genes and covariates."""
    return fit_gam(split.sample.values, cast(Survival, split.sample.outcome), split.sample.covariates)


def fit_cgam(split: Split) -> Comparator:
    """The Cox-GAM, as a method."""
    gam = fit_smooth(split)

    def scores(rows: Ints) -> Floats:
        sample = split.sample_of(rows)
        return gam.linear_predictor(sample.values, sample.covariates)

    return Comparator(gam.aic, scores, gam.status)


def fit_clinical(split: Split) -> Fit:
    """The unpenalised model of the covariates alone."""
    return finish(split.sample, no_terms(split))


def fit_ridge(split: Split) -> Fit:
    """A slope for each screened gene, at the penalty that the inner folds choose."""
    sample = split.sample
    curve = cross_validate(
        [_ridge_fold(inner) for inner in split.inner], ridge_penalties(), split.settings.rule
    )
    path = _ridge_path(split, curve.penalties[: curve.chosen + 1])
    eta = path.linear_predictors(sample.values, sample.covariates)[:, -1]
    log_likelihood = PartialLikelihood(cast(Survival, sample.outcome), "efron").log_likelihood(eta)
    aic = 2 * (path.edf(curve.chosen) - log_likelihood)
    return Fit(no_terms(split), np.empty(0), path.covariate_coef[-1], aic, slopes=path.coef[-1], curve=curve)


def _ridge_fold(split: Split) -> Fold:
    sample = split.sample

    def predictors(penalties: Floats, then: float) -> Floats:
        return _ridge_path(split, penalties).linear_predictors(sample.values, sample.covariates).T

    return held_out_deviance(sample, split.train, predictors)


def _ridge_path(split: Split, penalties: Floats) -> RidgePath:
    sample, barred = split.training, np.isin(split.genes, split.dataset.given.barred_genes)
    return ridge_path(sample.values * ~barred, cast(Survival, sample.outcome), sample.covariates, penalties)


def no_terms(split: Split) -> Terms:
    """The terms of a fit that cuts none of the split's genes."""
    return Terms.of([np.empty(0)] * len(split.genes))
