"""The unpenalised fit of chosen terms, for any kind of outcome."""

import math

import numpy as np
from scipy.special import gammaln

from tcga_cuts.base.arrays import Floats
from tcga_cuts.numerics.outcomes import Outcome, Response, Survival
from tcga_cuts.numerics.solver.likelihoods import Likelihood
from tcga_cuts.numerics.survival.newton import Curvature
from tcga_cuts.numerics.survival.refit import Refit, independent_columns, refit_cox

# In standardised units. Only a term that separates the outcomes is as uncertain as this.
_UNBOUNDED_SE = 100.0


def refit(design: Floats, outcome: Outcome) -> Refit:
    """Fit `design` (rows × terms). An intercept is fitted where one is needed, but not returned."""
    return refit_cox(design, outcome) if isinstance(outcome, Survival) else _refit_glm(design, outcome)


def best_intercept(eta: Floats, outcome: Outcome) -> float:
    """The constant that makes predictions from `eta` right on average; 0 for a Cox model, which has none."""
    if isinstance(outcome, Survival):
        return 0.0
    likelihood = Likelihood(outcome)
    intercept = likelihood.null_intercept() - float(eta.mean())
    reach = math.inf if outcome.family == "continuous" else 1.0
    for _ in range(100):
        _, work = likelihood.at(eta + intercept)
        step = float(work[0].sum() / max(work[1] @ work[1], 1e-12))
        intercept += min(max(step, -reach), reach)
        if abs(step) < 1e-12 * (1 + abs(intercept)):
            break
    return intercept


def _newton(columns: Floats, likelihood: Likelihood) -> tuple[Floats, float, Floats]:
    """Coefficients, loss and inverse Hessian, for terms × rows whose last term is the intercept."""
    coef = np.append(np.zeros(len(columns) - 1), likelihood.null_intercept())
    loss, work = likelihood.at(coef @ columns)
    for _ in range(100):
        root, gradient = columns * work[1], columns @ work[0]
        curvature = Curvature(root @ root.T, np.zeros(len(coef)))
        step = curvature.solve(gradient)
        finished = gradient @ step < 1e-10 * likelihood.scale
        while not (trial := likelihood.at((coef + step) @ columns))[0] <= loss + 1e-12 * abs(loss):
            step /= 2
        coef, (loss, work) = coef + step, trial
        if finished:
            break
    return coef, loss, curvature.inverse()


def _refit_glm(design: Floats, outcome: Response) -> Refit:
    rows, terms = design.shape
    spread = design.std(axis=0)
    varying = np.flatnonzero(np.ptp(design, axis=0) > 0)
    scaled = (design[:, varying] - design[:, varying].mean(axis=0)) / spread[varying]
    independent = independent_columns(scaled) if len(varying) else np.zeros(0, dtype=bool)
    fitted = varying[independent]
    columns = np.vstack([scaled[:, independent].T, np.ones(rows)])

    likelihood = Likelihood(outcome)
    solution, loss, covariance = _newton(columns, likelihood)
    scaled_se = np.sqrt(np.diagonal(covariance))[:-1]
    infinite = scaled_se > _UNBOUNDED_SE

    parameters, log_likelihood = len(columns), -loss
    if outcome.family == "count":
        log_likelihood -= float(gammaln(outcome.value + 1).sum())
    elif outcome.family == "continuous":
        scaled_se *= math.sqrt(2 * loss / max(rows - len(columns), 1))
        log_likelihood = -rows / 2 * (math.log(2 * math.pi * max(2 * loss / rows, 1e-300)) + 1)
        parameters += 1

    coef, se, status = np.zeros(terms), np.full(terms, np.nan), np.full(terms, "constant", dtype=object)
    coef[fitted] = solution[:-1] / spread[fitted]
    se[fitted] = np.where(infinite, np.inf, scaled_se / spread[fitted])
    status[varying] = "collinear"
    status[fitted] = np.where(infinite, "infinite", "ok").tolist()
    return Refit(coef, se, log_likelihood, 2 * (parameters - log_likelihood), tuple(status))
