"""The comparator `lasso`: scikit-survival's Coxnet on the screened genes, uncut."""

import warnings
from typing import cast

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from sksurv.linear_model import CoxnetSurvivalAnalysis
from sksurv.util import Surv

from tcga_cuts.base.arrays import Floats
from tcga_cuts.methods.fitting.fit import Fit
from tcga_cuts.methods.fitting.split import Split
from tcga_cuts.methods.fitting.tuning import Fold, cross_validate, held_out_deviance
from tcga_cuts.methods.uncut import no_terms
from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.numerics.smooth.scaling import covariate_standardiser, standardiser
from tcga_cuts.numerics.survival.null_model import fit_null
from tcga_cuts.numerics.survival.partial_likelihood import PartialLikelihood

# No standardised gene enters at a penalty of 1, so one grid serves all data and owes nothing to any row.
PENALTIES = np.logspace(0, -3, 55)


def fit_lasso(split: Split) -> Fit:
    """A slope for each screened gene, most of them 0, at the penalty that the inner folds choose."""
    curve = cross_validate([_fold(inner) for inner in split.inner], PENALTIES, split.settings.rule)
    sample = split.sample
    outcome, genes = cast(Survival, sample.outcome), sample.values.shape[1]
    path = coxnet_path(split, PENALTIES[[curve.chosen]])
    coef = path[-1] if len(path) else _without_genes(split)
    eta = np.hstack([sample.values, sample.covariates]) @ coef
    aic = 2 * (np.count_nonzero(coef) - PartialLikelihood(outcome, "efron").log_likelihood(eta))
    return Fit(no_terms(split), np.empty(0), coef[genes:], aic, slopes=coef[:genes], curve=curve)


def coxnet_path(split: Split, penalties: Floats) -> Floats:
    """Penalties × (genes, then covariates), in the input's unit. It ends early where a fit diverges.

    Each row minimises -log PL / rows + penalty × Σ weight × |b| over the standardised genes' b, with
    Breslow's ties. Covariates have no penalty.
    """
    sample = split.training
    outcome, columns = cast(Survival, sample.outcome), np.hstack([sample.values, sample.covariates])
    given = split.dataset.given.gene_weights
    weight = np.array([given.get(gene, 1.0) for gene in split.genes] + [0.0] * sample.covariates.shape[1])
    scale = np.append(
        standardiser(sample.values)[1],
        covariate_standardiser(sample.covariates, PartialLikelihood(outcome).sets)[1],
    )
    used = (scale > 0) & np.isfinite(weight)
    if not used.any() or not outcome.event.any():
        return np.zeros((len(penalties), len(used)))
    standardised = ((columns - columns.mean(axis=0)) * scale)[:, used]
    solved = _solve(standardised, outcome, weight[used], penalties)
    path = np.zeros((len(solved), len(used)))
    path[:, used] = solved * scale[used]
    return path


def _solve(x: Floats, outcome: Survival, weight: Floats, penalties: Floats) -> Floats:
    if not weight.any():
        return np.tile(fit_null(outcome, x).coef, (len(penalties), 1))
    y, solved = Surv.from_arrays(outcome.event, outcome.time), np.empty((0, x.shape[1]))
    # One at a time, since Coxnet discards a whole path if one fit overflows, and may cut it short unasked.
    for penalty in penalties:
        # Coxnet scales the weights to a mean of 1.
        model = CoxnetSurvivalAnalysis(l1_ratio=1.0, alphas=[penalty * weight.mean()], penalty_factor=weight)
        try:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "all coefficients are zero")
                warnings.simplefilter("error", ConvergenceWarning)
                solved = np.vstack([solved, model.fit(x, y).coef_[:, 0]])
        except (ArithmeticError, ConvergenceWarning):
            break
    return solved


def _without_genes(split: Split) -> Floats:
    sample = split.training
    covariate_coef = fit_null(cast(Survival, sample.outcome), sample.covariates).coef
    return np.append(np.zeros(sample.values.shape[1]), covariate_coef)


def _fold(inner: Split) -> Fold:
    sample = inner.sample
    columns = np.hstack([sample.values, sample.covariates])
    return held_out_deviance(
        sample, inner.train, lambda penalties, _: coxnet_path(inner, penalties) @ columns.T
    )
