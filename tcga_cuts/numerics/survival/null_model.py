"""The Cox model with no gene in it, against which each gene's score statistic is taken."""

from typing import NamedTuple

import numpy as np

from tcga_cuts.base.arrays import Floats
from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.numerics.survival.partial_likelihood import PartialLikelihood
from tcga_cuts.numerics.survival.refit import refit_cox


class NullModel(NamedTuple):
    coef: Floats  # of the covariates
    eta: Floats
    residuals: Floats  # martingale residuals, with Breslow's ties


def fit_null(outcome: Survival, covariates: Floats) -> NullModel:
    """The fit of `covariates` (rows × any number), with its predictor and residual for each row."""
    coef = refit_cox(covariates, outcome).coef if covariates.shape[1] else np.empty(0)
    eta = covariates @ coef
    return NullModel(coef, eta, PartialLikelihood(outcome).residuals(eta))
