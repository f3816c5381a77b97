"""The unpenalised Cox fit behind every AIC and hazard ratio. Awkward columns get a status, not an error."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack
from scipy.special import ndtri

from tcga_cuts.base.arrays import Bools, Floats
from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.numerics.survival.newton import fit_newton
from tcga_cuts.numerics.survival.partial_likelihood import PartialLikelihood, Ties

Z_95 = float(ndtri(0.975))  # standard errors to either end of a 95% interval
# A column is collinear when the earlier ones leave less than this share of its variance.
_UNEXPLAINED = 1e-9
# At a finite optimum the next step, across a column's range, is near 0; towards an infinite one, near 1.
_STILL_MOVING = 0.01
# Separation can also leave a term at rest, with no row left that bounds it.
_UNBOUNDED_SE = 1e3


@dataclass(frozen=True)
class Refit:
    coef: Floats
    se: Floats
    """NaN for constant and collinear terms, infinity for infinite ones."""
    log_likelihood: float
    aic: float
    status: tuple[str, ...]
    """Per term: "ok", "constant", "collinear" (with earlier terms) or "infinite" (it separates deaths)."""


def refit_cox(design: Floats, outcome: Survival, ties: Ties = "efron") -> Refit:
    """Fit `design` (rows × terms, maybe none). Constant and collinear terms get 0 and cost no AIC."""
    terms = design.shape[1]
    coef, se = np.zeros(terms), np.full(terms, np.nan)
    status = np.full(terms, "constant", dtype=object)
    if not outcome.event.any():
        return Refit(coef, se, 0.0, 0.0, tuple(status))

    # Only differences within a block of risk sets identify a term.
    likelihood = PartialLikelihood(outcome, ties)
    sets = likelihood.sets
    columns = np.asarray(design[sets.members].T, dtype=np.float64)
    columns -= sets.by_block(np.minimum, columns)
    spread = columns.max(axis=1)
    varying = np.flatnonzero(spread > 0)
    if not len(varying):
        null = likelihood.log_likelihood(np.zeros(len(outcome)))
        return Refit(coef, se, null, -2 * null, tuple(status))

    columns = columns[varying] / spread[varying, None]
    scaled = np.zeros((len(outcome), len(varying)))
    means = sets.by_block(np.add, columns) / sets.by_block(np.add, np.ones(columns.shape[1]))
    scaled[sets.members] = (columns - means).T
    independent = independent_columns(scaled)
    fitted = varying[independent]
    fit = fit_newton(likelihood, scaled[:, independent])
    infinite = np.abs(fit.next_step) > _STILL_MOVING * np.maximum(1, np.abs(fit.coef) / 100)
    scaled_se = np.sqrt(np.diagonal(fit.curvature.inverse()))
    if infinite.any():
        infinite |= scaled_se > _UNBOUNDED_SE

    # The pending step is tiny, but doubles the correct digits of a regular fit.
    coef[fitted] = (fit.coef + (0 if infinite.any() else fit.next_step)) / spread[fitted]
    se[fitted] = np.where(infinite, np.inf, scaled_se / spread[fitted])
    status[varying] = "collinear"
    status[fitted] = np.where(infinite, "infinite", "ok").tolist()
    return Refit(coef, se, fit.log_likelihood, 2 * (len(fitted) - fit.log_likelihood), tuple(status))


def independent_columns(centred: Floats) -> Bools:
    """Mark each column that is not zero or a combination of earlier ones."""
    gram = centred.T @ centred
    floor = _UNEXPLAINED * np.diagonal(gram)
    factor, failed = lapack.dpotrf(gram, lower=True)
    if not failed and (np.diagonal(factor) ** 2 > floor).all():
        return np.ones(len(gram), dtype=bool)

    # LAPACK would stop at a dependent column, or reorder them; this Cholesky steps over it.
    factor = np.zeros_like(gram)
    for j in range(len(gram)):
        remainder = gram[j:, j] - factor[j:, :j] @ factor[j, :j]
        if remainder[0] > floor[j]:
            factor[j:, j] = remainder / np.sqrt(remainder[0])
    return np.diagonal(factor) > 0
