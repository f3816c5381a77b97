"""The unpenalised fit of chosen terms, for any kind of outcome."""

import math

import numpy as np
from scipy.special import gammaln

from tcga_cuts.base.arrays import Floats
from tcga_cuts.numerics.outcomes import Outcome, Response, Survival
from tcga_cuts.numerics.solver.likelihoods import Likelihood
from tcga_cuts.numerics.solver.losses import RESIDUAL, RISK
from tcga_cuts.numerics.survival.newton import fit_newton
from tcga_cuts.numerics.survival.refit import Refit, contrasts, refit_contrasts, refit_cox


class _ResponseLikelihood:
    """As Newton's method takes it. A continuous response is in its own SDs, as the steps' limits assume."""

    def __init__(self, outcome: Response, offset: Floats | float = 0.0) -> None:
        self.unit = float(outcome.value.std() or 1.0) if outcome.family == "continuous" else 1.0
        self._own = Likelihood(Response(outcome.value / self.unit, outcome.family))
        self.intercept = self._own.null_intercept() - float(np.mean(offset)) / self.unit
        self._offset = offset / self.unit + self.intercept  # so that every fit starts at 0

    def log_likelihood(self, eta: Floats) -> float:
        return -self._own.at(eta + self._offset)[0]

    def residuals(self, eta: Floats) -> Floats:
        return self._own.at(eta + self._offset)[1][RESIDUAL]

    def hessian(self, design: Floats, eta: Floats) -> Floats:
        return design.T * self._own.at(eta + self._offset)[1][RISK] @ design


def refit(design: Floats, outcome: Outcome) -> Refit:
    """Fit `design` (rows × terms). An intercept is fitted where one is needed, but not returned."""
    if isinstance(outcome, Survival):
        return refit_cox(design, outcome)
    likelihood, rows = _ResponseLikelihood(outcome), len(outcome)
    fit = refit_contrasts(likelihood, contrasts(design, None), intercept=True)
    parameters, log_likelihood, noise = round(fit.aic / 2 + fit.log_likelihood), fit.log_likelihood, 1.0
    if outcome.family == "count":
        log_likelihood -= float(gammaln(outcome.value + 1).sum())
    elif outcome.family == "continuous":
        squares = -2 * log_likelihood * likelihood.unit**2
        noise, parameters = math.sqrt(squares / max(rows - parameters, 1)), parameters + 1
        log_likelihood = -rows / 2 * (math.log(2 * math.pi * max(squares / rows, 1e-300)) + 1)
    aic = 2 * (parameters - log_likelihood)
    return Refit(fit.coef * likelihood.unit, fit.se * noise, log_likelihood, aic, fit.status)


def best_intercept(eta: Floats, outcome: Outcome) -> float:
    """The constant that makes predictions from `eta` right on average; 0 for a Cox model, which has none."""
    if isinstance(outcome, Survival):
        return 0.0
    likelihood = _ResponseLikelihood(outcome, eta)
    fit = fit_newton(likelihood, np.ones((len(eta), 1)))
    return float(likelihood.intercept + fit.refined_coef[0]) * likelihood.unit
