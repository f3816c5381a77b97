"""The unpenalised fit behind every AIC and hazard ratio. Awkward columns get a status, not an error."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack
from scipy.special import ndtri

from tcga_cuts.base.arrays import Bools, Floats
from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.numerics.survival.newton import Differentiable, fit_newton
from tcga_cuts.numerics.survival.partial_likelihood import PartialLikelihood, Ties
from tcga_cuts.numerics.survival.risk_sets import RiskSets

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
    """Per term: "ok", "constant", "collinear" (with earlier terms) or "infinite".

    The last separates the deaths, or puts one death's hazard beyond e^300 times that of the other rows.
    """


def refit_cox(design: Floats, outcome: Survival, ties: Ties = "efron") -> Refit:
    """Fit `design` (rows × terms, maybe none). Constant and collinear terms get 0 and cost no AIC."""
    likelihood = PartialLikelihood(outcome, ties)
    return refit_contrasts(likelihood, contrasts(design, likelihood.sets))


def contrasts(design: Floats, sets: RiskSets | None) -> Floats:
    """All that a likelihood sees of `design`: each row less the mean of its block of risk sets, or of all.

    A term that is constant within every stratum is exactly 0, and so is a row that is in no risk set.
    """
    columns = np.asarray(design if sets is None else design[sets.members], dtype=np.float64).T
    if sets is None:
        columns = columns - columns[:, :1]
        return (columns - columns.mean(axis=1, keepdims=True)).T
    columns = columns - sets.by_block(np.minimum, columns)
    sizes, centred = sets.by_block(np.add, np.ones(columns.shape[1])), np.zeros(design.shape, order="F")
    centred[sets.members] = (columns - sets.by_block(np.add, columns) / sizes).T
    return centred


def refit_contrasts(likelihood: Differentiable, centred: Floats, *, intercept: bool = False) -> Refit:
    """The fit of what `contrasts` gives. An `intercept` counts in the AIC, but is not returned."""
    rows, terms = centred.shape
    coef, se = np.zeros(terms), np.full(terms, np.nan)
    spread = np.ptp(centred, axis=0) if rows else np.zeros(terms)
    status = np.where(spread > 0, "collinear", "constant")
    fitted = np.flatnonzero(independent_columns(centred))
    design = np.hstack([centred[:, fitted] / spread[fitted], np.ones((rows, int(intercept)))])
    if not design.shape[1]:
        null = likelihood.log_likelihood(np.zeros(rows))
        return Refit(coef, se, null, 0.0 - 2 * null, tuple(status.tolist()))

    fit, own = fit_newton(likelihood, design), slice(len(fitted))
    infinite = np.abs(fit.next_step) > _STILL_MOVING * np.maximum(1, np.abs(fit.coef) / 100)
    scaled_se = np.sqrt(np.diagonal(fit.curvature.inverse()))
    if infinite.any():
        infinite |= scaled_se > _UNBOUNDED_SE

    # The pending step is tiny, but doubles the correct digits of a regular fit.
    refined = fit.coef if infinite.any() else fit.coef + fit.next_step
    coef[fitted] = refined[own] / spread[fitted]
    se[fitted] = np.where(infinite, np.inf, scaled_se)[own] / spread[fitted]
    status[fitted] = np.where(infinite[own], "infinite", "ok")
    return Refit(
        coef, se, fit.log_likelihood, 2 * (len(fit.coef) - fit.log_likelihood), tuple(status.tolist())
    )


def independent_columns(centred: Floats) -> Bools:
    """Mark each column that is not zero or a combination of earlier ones."""
    if not centred.any():
        return np.zeros(centred.shape[1], dtype=bool)
    scaled = centred / np.abs(centred).max(axis=0).clip(min=np.finfo(float).tiny)
    gram = scaled.T @ scaled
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
