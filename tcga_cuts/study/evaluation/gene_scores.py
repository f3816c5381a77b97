"""The genes' own part of a fit's score: for new patients, and for its training patients as if they were new.

Nothing here reads a row outside the split, so a model fitted to these scores can be tested on such rows.
"""

from collections.abc import Sequence
from typing import cast

import numpy as np

from tcga_cuts.base.arrays import Floats, Ints
from tcga_cuts.methods.fitting.fit import Comparator, Fit
from tcga_cuts.methods.fitting.split import Split
from tcga_cuts.methods.table import METHODS
from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.numerics.smooth.scaling import COVARIATE_PENALTY, covariate_standardiser
from tcga_cuts.numerics.survival.newton import Curvature
from tcga_cuts.numerics.survival.partial_likelihood import PartialLikelihood
from tcga_cuts.numerics.survival.refit import contrasts

_LEAST_UNEXPLAINED = 0.05  # of a row's own weight in the fit; below it, one Newton step is no guide
_NO_SPREAD = 1e-9


def separates(split: Split, fit: Fit | Comparator) -> bool:
    """Whether the genes' part can be told from the covariates'. In a forest it cannot."""
    return fit.covariate_coef is not None or not split.dataset.covariates.shape[1]


def gene_part(split: Split, fit: Fit | Comparator, eta: Floats, rows: Ints) -> Floats:
    """The linear predictor `eta` of `rows` without the covariates' part; for a panel, in points."""
    if fit.covariate_coef is not None:
        eta = eta - (split.dataset.covariates[rows] * fit.covariate_coef).sum(axis=1)
    if isinstance(fit, Fit) and fit.per_point:
        return eta / np.abs(fit.coef).max()
    return eta


def inner_score(split: Split, method: str, fit: Fit | Comparator, parts: Sequence[Split]) -> Floats:
    """Each of the split's rows as scored by a fit without its outcome, centred and on the scale of `fit`.

    The folds that tuned the method serve where it kept their scores. Otherwise it is fitted again on each
    of `parts`, which between them leave out every row once.
    """
    fitted = gene_part(split, fit, split.predict(fit, split.rows), split.rows)
    if fitted.std() < _NO_SPREAD:
        return np.zeros(len(fitted))
    if method == "ridge-all":
        return _ridge_left_out(split) - fitted.mean()
    if kept := _kept_scores(split, fit):
        return _held_out(kept, [inner.train for inner in split.inner], float(fitted.std()))
    refits = [(part, METHODS[method].fit(part)) for part in parts]
    scores = [gene_part(part, own, part.predict(own, split.rows), split.rows) for part, own in refits]
    trains = [np.flatnonzero(np.isin(split.rows, part.rows)) for part in parts]
    return _held_out(scores, trains, float(fitted.std()))


def _kept_scores(split: Split, fit: Fit | Comparator) -> Sequence[Floats]:
    if isinstance(fit, Comparator):
        return fit.inner_scores
    tuned = fit.curve.inner_predictors if fit.curve else ()
    return fit.inner_scores or [gene_part(split, fit, eta, split.rows) for eta in tuned]


def _held_out(scores: Sequence[Floats], trains: Sequence[Ints], spread: float) -> Floats:
    """Each row's score under the fit that left it out, rescaled so that training scores have `spread`."""
    held_out, variances = np.zeros(len(scores[0])), []
    for score, train in zip(scores, trains, strict=True):
        left_out = np.delete(np.arange(len(score)), train)
        held_out[left_out] = score[left_out] - score[train].mean()
        variances.append(score[train].var())
    own_spread = np.sqrt(np.mean(variances))
    return held_out * (spread / own_spread if own_spread > _NO_SPREAD else 0.0)


def _ridge_left_out(split: Split) -> Floats:
    """The model of all genes needs no folds: one Newton step takes a row's outcome out of it.

    With x the row, r its martingale residual, w its expected events and H the penalised Hessian, the
    coefficients move by -H⁻¹x r / (1 - w x'H⁻¹x).
    """
    ridge, covariates = split.all_genes.ridge, split.dataset.covariates[split.rows]
    outcome = cast(Survival, split.dataset.outcome.take(split.rows))
    likelihood, eta = PartialLikelihood(outcome), ridge.score + covariates @ ridge.covariate_coef
    _, factor = covariate_standardiser(covariates, likelihood.sets)
    design = contrasts(np.hstack([ridge.components, covariates * factor]), likelihood.sets)
    of_genes = np.arange(design.shape[1]) < ridge.components.shape[1]
    penalty = np.where(of_genes, ridge.penalty, COVARIATE_PENALTY)
    reach = design * Curvature(likelihood.hessian(design, eta), penalty).solve(design.T).T
    residuals = likelihood.residuals(eta)
    unexplained = np.maximum(1 - (outcome.event - residuals) * reach.sum(axis=1), _LEAST_UNEXPLAINED)
    return ridge.score - reach[:, of_genes].sum(axis=1) * residuals / unexplained
