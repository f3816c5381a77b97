"""A ridge Cox model of all genes, fitted on their leading principal components."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import linalg

from tcga_cuts.base.arrays import Floats
from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.numerics.smooth.scaling import COVARIATE_PENALTY, covariate_standardiser
from tcga_cuts.numerics.survival.newton import Curvature, fit_newton
from tcga_cuts.numerics.survival.partial_likelihood import PartialLikelihood

COMPONENTS = 250  # the penalty leaves almost nothing of later ones
_LARGEST_EXACT = 1500  # the side of a Gram matrix, past which random projections are quicker
_SPARE_PROJECTIONS = 30
# The prior variance of the genes' score, from next to none upward, four to a decade.
_PRIOR_VARIANCES = np.logspace(-2.5, 1.5, 17)
_EVIDENCE_PAST = 2.0


@dataclass(frozen=True)
class RidgeAll:
    weights: Floats  # of each gene's ranks
    covariate_coef: Floats
    score: Floats  # the genes' part of the training rows' linear predictor
    penalty: float  # the objective is -log PL + penalty × Σ weights² / 2
    edf: float
    components: Floats  # rows × few, each as long as its singular value


def fit_ridge_on_ranks(ranks: Floats, outcome: Survival, covariates: Floats) -> RidgeAll:
    """`ranks` is genes × rows. The penalty is the one with the best Laplace evidence."""
    directions, sizes = principal_components(ranks)
    components = directions * sizes
    likelihood = PartialLikelihood(outcome)
    mean, factor = covariate_standardiser(covariates, likelihood.sets)
    design = np.asfortranarray(np.hstack([components, (covariates - mean) * factor]))
    if not design.shape[1]:
        return RidgeAll(np.zeros(len(ranks)), np.empty(0), np.zeros(len(outcome)), math.inf, 0.0, components)
    penalised = np.arange(design.shape[1]) < len(sizes)

    coef = np.zeros(design.shape[1])
    hessian, steps = likelihood.hessian(design, design @ coef), []
    for penalty in max(len(ranks), 1) / _PRIOR_VARIANCES:
        diagonal = np.where(penalised, penalty, COVARIATE_PENALTY)
        fit = fit_newton(likelihood, design, diagonal, coef, reuse_hessian=hessian)
        coef = fit.coef + fit.converged * fit.next_step
        hessian = likelihood.hessian(design, design @ coef)
        volume = Curvature(hessian, diagonal).log_determinant() - np.log(diagonal).sum()
        steps.append((fit.log_likelihood - (diagonal @ coef**2 + volume) / 2, penalty, coef, hessian))
        if steps[-1][0] < max(step[0] for step in steps) - _EVIDENCE_PAST:
            break

    _, penalty, coef, hessian = max(steps, key=lambda step: step[0])
    inverse = Curvature(hessian, np.where(penalised, penalty, COVARIATE_PENALTY)).inverse()
    weights = ranks @ (directions @ (coef[penalised] / sizes)).astype(ranks.dtype)
    score = (weights @ ranks).astype(np.float64)
    edf = float(np.sum(inverse * hessian))
    return RidgeAll(weights, coef[~penalised] * factor, score, float(penalty), edf, components)


def principal_components(ranks: Floats) -> tuple[Floats, Floats]:
    """The leading singular vectors of genes × rows on the rows' side, and their singular values."""
    genes, rows = ranks.shape
    if not genes:
        return np.empty((rows, 0)), np.empty(0)
    if rows <= min(genes, _LARGEST_EXACT):
        return _leading(ranks.T @ ranks)
    if genes > _LARGEST_EXACT:
        # Halko, Martinsson and Tropp's range finder: the cost grows with the rows, not with their cube.
        shape = genes, COMPONENTS + _SPARE_PROJECTIONS
        basis = np.random.default_rng(0).standard_normal(shape, dtype=np.float32)
        basis = _orthonormal(ranks.T @ (ranks @ _orthonormal(ranks.T @ basis)))
        projected = ranks @ basis
        vectors, sizes = _leading(projected.T @ projected)
        return basis @ vectors, sizes
    vectors, sizes = _leading(ranks @ ranks.T)
    return ranks.T @ (vectors / sizes).astype(ranks.dtype), sizes


def _leading(gram: Floats) -> tuple[Floats, Floats]:
    squares, vectors = linalg.eigh(gram, driver="evd", overwrite_a=True, check_finite=False)
    kept = np.flatnonzero(squares > 1e-5 * squares[-1])[-COMPONENTS:]  # the rest is single precision's noise
    return vectors[:, kept].astype(np.float64), np.sqrt(squares[kept].astype(np.float64))


def _orthonormal(columns: Floats) -> Floats:
    return linalg.qr(columns, mode="economic", overwrite_a=True, check_finite=False)[0]
