"""Ridge Cox on the genes as continuous values, which shows what cutting them costs."""

from dataclasses import dataclass, field

import numpy as np

from tcga_cuts.base.arrays import Floats
from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.numerics.smooth.scaling import COVARIATE_PENALTY, covariate_standardiser, standardiser
from tcga_cuts.numerics.survival.newton import Curvature, fit_newton
from tcga_cuts.numerics.survival.partial_likelihood import PartialLikelihood, Ties

_TOLERANCE = 1e-7


def ridge_penalties() -> Floats:
    """Four penalties a decade, from one that leaves almost no effect to one that hardly shrinks."""
    return np.logspace(2, -2.5, 19)


@dataclass(frozen=True)
class RidgePath:
    penalties: Floats
    coef: Floats
    """Penalties × genes, in the input's unit."""
    covariate_coef: Floats
    """Penalties × covariates, in the input's unit."""
    converged: bool
    _likelihood: PartialLikelihood = field(repr=False)
    _design: Floats = field(repr=False)
    _design_coef: Floats = field(repr=False)
    _design_penalty: Floats = field(repr=False)

    def linear_predictors(self, values: Floats, covariates: Floats) -> Floats:
        """Rows × penalties, not centred."""
        return values @ self.coef.T + covariates @ self.covariate_coef.T

    def edf(self, step: int) -> float:
        """The effective degrees of freedom at one penalty, covariates included."""
        if not self._design.shape[1]:
            return 0.0
        hessian = self._likelihood.hessian(self._design, self._design @ self._design_coef[step])
        return float(np.sum(Curvature(hessian, self._design_penalty[step]).inverse() * hessian))


def ridge_path(
    values: Floats, outcome: Survival, covariates: Floats, penalties: Floats, ties: Ties = "breslow"
) -> RidgePath:
    """Minimise -log PL / rows + penalty × Σ b² / 2 over the standardised genes' b, for each penalty."""
    rows, likelihood = len(outcome), PartialLikelihood(outcome, ties)
    values, covariates = np.asarray(values, dtype=np.float64), np.asarray(covariates, dtype=np.float64)
    mean, factor = standardiser(values)
    covariate_mean, covariate_factor = covariate_standardiser(covariates, likelihood.sets)
    genes = (values - mean) * factor
    if values.shape[1] > rows:
        # The solution lies in the span of the rows, and a rotation leaves the penalty as it is.
        rotation, triangle = np.linalg.qr(genes.T)
        genes, to_input = triangle.T, rotation.T * factor
    else:
        to_input = np.diag(factor)
    design = np.asfortranarray(np.hstack([genes, (covariates - covariate_mean) * covariate_factor]))
    penalised = np.arange(design.shape[1]) < genes.shape[1]
    penalty = np.where(penalised, rows * penalties[:, None], COVARIATE_PENALTY)

    coef = np.zeros(penalty.shape)
    converged = True
    if design.shape[1] and outcome.event.any():
        hessian = likelihood.hessian(design, np.zeros(rows))
        for step in range(len(penalties)):
            start = _extrapolate(coef[:step])
            fit = fit_newton(
                likelihood, design, penalty[step], start, reuse_hessian=hessian, tolerance=_TOLERANCE
            )
            coef[step], hessian = fit.refined_coef, fit.hessian
            converged &= fit.converged
    gene_coef, covariate_coef = coef[:, penalised] @ to_input, coef[:, ~penalised] * covariate_factor
    return RidgePath(penalties, gene_coef, covariate_coef, converged, likelihood, design, coef, penalty)


def _extrapolate(earlier: Floats) -> Floats | None:
    if len(earlier) >= 3:
        return 3 * (earlier[-1] - earlier[-2]) + earlier[-3]
    return earlier[-1] if len(earlier) else None
