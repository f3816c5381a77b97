"""Damped Newton steps for any likelihood, with an optional quadratic penalty."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy.linalg import lapack

from tcga_cuts.base.arrays import Floats

# Far from the optimum a full step can leap to where the likelihood is flat to rounding.
_FIRST_REACH = 5.0
_SUFFICIENT_GAIN = 1e-4
_HALVINGS = 30
# A Hessian is kept for as long as each step cuts the remaining gain to this share.
_GOOD_PROGRESS = 0.05


class Differentiable(Protocol):
    """A log-likelihood of the linear predictor, as `PartialLikelihood` is."""

    def log_likelihood(self, eta: Floats) -> float: ...
    def residuals(self, eta: Floats) -> Floats: ...
    def hessian(self, design: Floats, eta: Floats) -> Floats: ...


class Curvature:
    """The Cholesky factor of a Hessian plus a diagonal penalty."""

    def __init__(self, hessian: Floats, penalty: Floats) -> None:
        diagonal = np.diagonal(hessian) + penalty
        # Separating terms make the matrix singular to rounding; the least lift that factors is used.
        for lift in (0.0, *10.0 ** np.arange(-14, 3, 2)):
            matrix = hessian.copy()
            np.fill_diagonal(matrix, diagonal + lift * (1 + diagonal.max()))
            self._factor, failed = lapack.dpotrf(matrix.T, lower=True, overwrite_a=True)
            if not failed:
                return
        raise FloatingPointError("the Hessian of the model is not finite")

    def solve(self, gradient: Floats) -> Floats:
        """Newton's step for this gradient."""
        return lapack.dpotrs(self._factor, gradient, lower=True)[0]

    def log_determinant(self) -> float:
        return 2 * float(np.log(np.diagonal(self._factor)).sum())

    def inverse(self) -> Floats:
        """The inverse of the matrix, terms × terms: the coefficients' covariance."""
        lower = lapack.dpotri(self._factor, lower=True)[0]
        return lower + np.tril(lower, -1).T


@dataclass(frozen=True)
class NewtonFit:
    coef: Floats
    log_likelihood: float
    """Without the penalty."""
    hessian: Floats
    """Of the negative log-likelihood, without the penalty; from an earlier point if Hessians were reused."""
    curvature: Curvature
    next_step: Floats
    """The step not taken: negligible, except along terms whose optimum is infinite."""
    converged: bool

    @property
    def refined_coef(self) -> Floats:
        """With that step taken if the fit converged, which doubles its correct digits."""
        return self.coef + self.next_step if self.converged else self.coef


def fit_newton(
    likelihood: Differentiable,
    design: Floats,
    penalty: Floats | None = None,
    start: Floats | None = None,
    *,
    reuse_hessian: Floats | None = None,
    tolerance: float = 1e-9,
    max_steps: int = 100,
) -> NewtonFit:
    """Maximise log L(design @ coef) - Σ penalty × coef² / 2, for a design of one term or more.

    It stops when a full step would gain less than `tolerance`. Given `reuse_hessian`, from a nearby
    fit, it computes a new Hessian only when progress slows; otherwise at every step.
    """
    penalty = np.zeros(design.shape[1]) if penalty is None else penalty
    coef = np.zeros(design.shape[1]) if start is None else start
    eta = design @ coef
    log_likelihood = likelihood.log_likelihood(eta)
    hessian = likelihood.hessian(design, eta) if reuse_hessian is None else reuse_hessian
    curvature = Curvature(hessian, penalty)
    last_gain = np.inf

    for taken in range(max_steps + 1):
        gradient = likelihood.residuals(eta) @ design - penalty * coef
        step = curvature.solve(gradient)
        slow = gradient @ step / 2 > max(_GOOD_PROGRESS * last_gain, tolerance)
        if taken and (slow or reuse_hessian is None):
            hessian = likelihood.hessian(design, eta)
            curvature = Curvature(hessian, penalty)
            step = curvature.solve(gradient)
        last_gain = float(gradient @ step) / 2
        if last_gain < tolerance or taken == max_steps:
            break

        direction = design @ step
        objective = log_likelihood - penalty @ coef**2 / 2
        size = min(1.0, (_FIRST_REACH + np.ptp(eta)) / max(np.ptp(direction), _FIRST_REACH))
        for _ in range(_HALVINGS):
            trial_coef, trial_eta = coef + size * step, eta + size * direction
            trial = likelihood.log_likelihood(trial_eta)
            if trial - penalty @ trial_coef**2 / 2 >= objective + _SUFFICIENT_GAIN * size * last_gain:
                coef, eta, log_likelihood = trial_coef, trial_eta, trial
                break
            size /= 2
        else:
            break
    return NewtonFit(coef, log_likelihood, hessian, curvature, step, last_gain < tolerance)
