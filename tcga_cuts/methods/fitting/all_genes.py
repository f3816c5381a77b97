"""What all genes together say on some training rows: the ridge model, each gene's z, the signal test."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import cast

import numpy as np

from tcga_cuts.base.arrays import Floats, Ints
from tcga_cuts.methods.fitting.dataset import Dataset
from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.numerics.panel.ranks import Ranking, rank_expressed
from tcga_cuts.numerics.panel.ridge_all import RidgeAll, fit_ridge_on_ranks
from tcga_cuts.numerics.panel.signal import known_directions, score_statistics, signal_p_value
from tcga_cuts.numerics.survival.null_model import fit_null


@dataclass(frozen=True)
class AllGenes:
    ranking: Ranking
    ridge: RidgeAll
    known: Floats  # the directions of the strata and covariates
    z: Floats  # for each of the ranking's genes
    signal_p: float

    def gene_scores(self, rows: Ints) -> Floats:
        if np.array_equal(rows, self.ranking.train):
            return self.ridge.score
        # Not by BLAS, so that equal patients get exactly equal scores.
        ranks = self.ranking.ranks(rows)
        ranks *= self.ridge.weights[:, None]
        return ranks.sum(axis=0, dtype=np.float64)


def learn_from_all_genes(dataset: Dataset, train: Ints, test_seed: Sequence[int] | None) -> AllGenes:
    """Without a seed, the signal is not tested."""
    outcome, covariates = cast(Survival, dataset.outcome.take(train)), dataset.covariates[train]
    allowed = np.delete(np.arange(dataset.values.shape[1]), dataset.given.barred_genes)
    ranking, ranks = rank_expressed(dataset.levels(), train, allowed)
    stratum = np.zeros(len(train), dtype=np.int64) if outcome.stratum is None else outcome.stratum
    known, residuals = known_directions(covariates, stratum), fit_null(outcome, covariates).residuals
    ridge, signal_p = fit_ridge_on_ranks(ranks, outcome, covariates), math.nan
    if test_seed is not None:
        units = dataset.units[train]
        signal_p = signal_p_value(ranks, ridge.components, residuals, known, stratum, units, test_seed)
    z = score_statistics(ranks, residuals[:, None], known)[:, 0]
    return AllGenes(ranking, ridge, known, z, signal_p)
