"""`ridge-all`: the ridge model of all genes as a method, and the risk groups of its score."""

from typing import cast

import numpy as np

from tcga_cuts.base.arrays import Floats, Ints
from tcga_cuts.methods.binilasso import fit_binilasso
from tcga_cuts.methods.fitting.dataset import Dataset
from tcga_cuts.methods.fitting.fit import Comparator
from tcga_cuts.methods.fitting.split import Split
from tcga_cuts.methods.settings import Settings
from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.numerics.survival.partial_likelihood import PartialLikelihood

_SMALLEST_GROUP = 0.1


def fit_ridge_all(split: Split) -> Comparator:
    all_genes, dataset = split.all_genes, split.dataset
    covariate_coef = all_genes.ridge.covariate_coef

    def scores(rows: Ints) -> Floats:
        return all_genes.gene_scores(rows) + (dataset.covariates[rows] * covariate_coef).sum(axis=1)

    likelihood = PartialLikelihood(cast(Survival, dataset.outcome.take(split.rows)), "efron")
    aic = 2 * (all_genes.ridge.edf - likelihood.log_likelihood(scores(split.rows)))
    return Comparator(aic, scores, covariate_coef=covariate_coef)


def held_out_gene_scores(split: Split) -> Floats:
    """Each row's score by the genes alone, under the model of the inner fold that held it out.

    Each fold chooses its own penalty, so its scores are put on the scale of the model of all rows.
    """
    held_out = [np.delete(np.arange(len(split.rows)), inner.train) for inner in split.inner]
    spreads = np.array([inner.all_genes.ridge.score.std() for inner in split.inner])
    scores, wanted = np.zeros(len(split.rows)), split.all_genes.ridge.score.std()
    for inner, rows, spread in zip(split.inner, held_out, spreads, strict=True):
        if spread > 0:
            scores[rows] = inner.all_genes.gene_scores(split.rows[rows]) * wanted / spread
    return scores


def cuts_of_score(scores: Floats, outcome: Survival, units: Ints, seed: int) -> Floats:
    """Up to two ascending cuts at which biniLasso finds the hazard to rise. Give it held-out scores."""
    if not np.ptp(scores):
        return np.empty(0)
    dataset = Dataset(scores[:, None], outcome, np.empty((len(scores), 0)), units)
    settings = Settings(max_cuts=2, min_share=_SMALLEST_GROUP, seed=seed)
    fit = fit_binilasso(Split(dataset, settings, genes=np.arange(1)))
    return fit.terms.cut[fit.coef > 0]
