"""The panel's choice of cuts, repeated among reference samples for a score that was carried to them."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from tcga_cuts.base.arrays import Floats, Ints
from tcga_cuts.methods.fitting.candidates import Candidates
from tcga_cuts.methods.fitting.dataset import GivenTerms
from tcga_cuts.methods.panel import cut_to_score, strongest_genes
from tcga_cuts.methods.settings import Settings
from tcga_cuts.numerics.panel.greedy import IN_A_REFERENCE
from tcga_cuts.numerics.solver.candidates import Terms


class ReferencePanel(NamedTuple):
    genes: Ints  # the columns that the terms count
    terms: Terms
    points: Ints  # for each term, +1 or -1
    totals: Floats  # for each sample, the sum of the points of the cuts that it reaches


def cut_again(values: Floats, score: Floats, z: Floats, size: int) -> ReferencePanel:
    """Up to `size` cuts of `values` (samples × genes) that imitate `score`. `z` is from training."""
    pool = strongest_genes(z)
    table = pd.DataFrame(values[:, pool], dtype=np.float64).replace([np.inf, -np.inf], np.nan)
    table = table.fillna(table.median())
    # A gene that runs against its training direction here follows the score only by chance.
    agrees = (score - score.mean()) @ table.rank().to_numpy() * z[pool] > 0
    pool, filled = pool[agrees], table.to_numpy()[:, agrees]
    only_mean = np.full((len(score), 1), len(score) ** -0.5)
    candidates = Candidates(filled, pool, GivenTerms(), Settings())
    genes, terms, points_by_size = cut_to_score(candidates, score, only_mean, size, IN_A_REFERENCE)
    totals = terms.indicators(filled[:, np.searchsorted(pool, genes)]) @ points_by_size[-1]
    return ReferencePanel(genes, terms, points_by_size[-1], totals)
