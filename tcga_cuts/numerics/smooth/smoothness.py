"""Smoothing penalties at the Fellner-Schall fixed point (Wood and Fasiolo, 2017), an approximate REML.

The usual update creeps, above all towards a straight line. Here each round solves every gene's own
fixed-point equation outright, with the Hessian and the other penalties held, which costs one small
eigendecomposition per gene. Genes found to be straight lose their bends between occasional reviews.
"""

from dataclasses import dataclass

import numpy as np

from tcga_cuts.base.arrays import Floats, Ints
from tcga_cuts.numerics.smooth.scaling import COVARIATE_PENALTY
from tcga_cuts.numerics.smooth.splines import BENDS
from tcga_cuts.numerics.survival.newton import Curvature, fit_newton
from tcga_cuts.numerics.survival.partial_likelihood import PartialLikelihood

TERMS_PER_GENE = 1 + BENDS

# Two weak priors keep every fit finite: SD 1 for the log hazard ratio per SD of a gene,
# and SD 3.2 at most for a second difference of its spline's coefficients.
_LEAST_SLOPE_PENALTY = 1.0
_LEAST_BEND_PENALTY = 0.1
_STRAIGHT = 1e8
_FIRST_PENALTY = 1e3

_GRID_POINTS = 200
_SETTLED_EDF = 0.01
_REVIEW_EVERY = 8
_MAX_ROUNDS = 300


@dataclass(frozen=True)
class SmoothFit:
    coef: Floats
    covariance: Floats
    edf: Floats
    """Per term."""
    log_likelihood: float
    converged: bool


class _SharedPenalties:
    """One penalty per row of `terms`, each moved towards its own fixed point."""

    def __init__(self, terms: Ints, least: float, strength: float = 1.0) -> None:
        self.terms = terms
        self.penalty = np.full(len(terms), _FIRST_PENALTY**strength)
        self._strength = strength
        self._grid = np.geomspace(least, _STRAIGHT, _GRID_POINTS)
        self._pace = np.ones(len(terms))
        self._last_move = np.zeros(len(terms))

    def update(self, groups: Ints, used: Ints, covariance: Floats, coef: Floats) -> float:
        """Move `groups`, given a fit of the terms `used`; return the largest distance to go, in edf."""
        at = np.searchsorted(used, self.terms[groups])
        penalty = self.penalty[groups]
        variance, axes = np.linalg.eigh(covariance[at[:, :, None], at[:, None, :]])
        # What the data say about each axis, with this group's own penalty taken out.
        information = np.maximum(1 / variance - penalty[:, None], 1e-12)
        score = np.einsum("gij,gi->gj", axes, coef[at]) / variance
        target = _nearest_optimum(self._grid, penalty, information, score) ** self._strength

        move = np.sum(information / (information + target[:, None]), axis=1)
        move -= np.sum(information / (information + penalty[:, None]), axis=1)
        # Correlated genes overshoot together, so a gene that turns back slows down.
        turned = move * self._last_move[groups] < 0
        pace = np.where(turned, self._pace[groups] / 2, np.minimum(1, self._pace[groups] * 1.5))
        self._pace[groups], self._last_move[groups] = pace, move
        offset = information.max(axis=1)
        paced = 1 / (pace / (target + offset) + (1 - pace) / (penalty + offset)) - offset
        self.penalty[groups] = np.where((pace == 1) | (np.abs(move) < _SETTLED_EDF / 10), target, paced)
        return float(np.abs(move).max(initial=0))


def _nearest_optimum(grid: Floats, penalty: Floats, information: Floats, score: Floats) -> Floats:
    """Climb each group's marginal likelihood from `penalty` to its next peak, or to the grid's end."""
    total = grid[:, None] + information[:, None, :]
    slope = np.sum(information[:, None, :] / total / grid[:, None] - (score[:, None, :] / total) ** 2, axis=2)
    best = np.empty(len(penalty))
    for group, (own, here) in enumerate(zip(slope * grid, penalty, strict=True)):
        peaks = np.flatnonzero((own[:-1] > 0) & (own[1:] <= 0))
        if np.interp(np.log(here), np.log(grid), own) > 0:
            ahead, end = peaks[grid[peaks + 1] >= here][:1], grid[-1]
        else:
            ahead, end = peaks[grid[peaks] <= here][-1:], grid[0]
        best[group] = end
        for k in ahead:
            best[group] = grid[k] * (grid[1] / grid[0]) ** (own[k] / (own[k] - own[k + 1]))
    return best


def fit_smoothness(likelihood: PartialLikelihood, design: Floats, genes: int, crowding: float) -> SmoothFit:
    """Fit a design of each gene's line and bends, then covariates.

    At a `crowding` of 0 only the weak priors restrain the fit. At 1 the lines share a ridge penalty
    estimated from the data, and a second difference has a prior variance of 1 / genes at most.
    Penalties in between are weighted geometric means.
    """
    terms = np.arange(genes * TERMS_PER_GENE).reshape(genes, TERMS_PER_GENE)
    bends = _SharedPenalties(terms[:, 1:], _LEAST_BEND_PENALTY ** (1 - crowding) * max(genes, 1) ** crowding)
    slopes = _SharedPenalties(terms[None, :, 0], _LEAST_SLOPE_PENALTY, crowding)
    design, penalty = np.asfortranarray(design), np.full(design.shape[1], COVARIATE_PENALTY)
    coef = np.zeros(design.shape[1])
    hessian = likelihood.hessian(design, np.zeros(len(design)))
    used = np.arange(design.shape[1])
    distance, since_review = np.inf, _REVIEW_EVERY

    for round_number in range(1, _MAX_ROUNDS + 1):
        for shared in (bends, slopes):
            penalty[shared.terms] = shared.penalty[:, None]
        review = distance < _SETTLED_EDF or since_review >= _REVIEW_EVERY or round_number == _MAX_ROUNDS
        since_review = 0 if review else since_review + 1
        bending = np.flatnonzero(review | (bends.penalty < _STRAIGHT))
        straight = np.delete(bends.terms, bending, axis=0)
        before, used = used, np.setdiff1d(np.arange(len(coef)), straight)
        columns = design.T[used].T

        still_used = np.isin(before, used)
        if still_used.sum() == len(used):
            hessian = hessian[np.ix_(still_used, still_used)]
        else:
            hessian = likelihood.hessian(columns, columns @ coef[used])
        fit = fit_newton(
            likelihood, columns, penalty[used], coef[used], reuse_hessian=hessian, tolerance=1e-5
        )
        coef[straight], coef[used] = 0, fit.coef
        hessian = likelihood.hessian(columns, columns @ fit.coef)
        covariance = Curvature(hessian, penalty[used]).inverse()

        distance = bends.update(bending, used, covariance, fit.coef)
        if genes and crowding:
            distance = max(distance, slopes.update(np.arange(1), used, covariance, fit.coef))
        if review and distance < _SETTLED_EDF:
            break
    edf = np.sum(covariance * hessian, axis=1)
    return SmoothFit(coef, covariance, edf, fit.log_likelihood, fit.converged and distance < _SETTLED_EDF)
