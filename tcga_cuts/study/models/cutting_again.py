"""A panel for a reference's platform: cuts in its own genes and unit that imitate a carried score."""

from dataclasses import replace

import numpy as np
import pandas as pd

from tcga_cuts.base.arrays import Floats
from tcga_cuts.methods.fitting.candidates import Candidates
from tcga_cuts.methods.fitting.dataset import GivenTerms
from tcga_cuts.methods.panel import cut_to_score, strongest_genes
from tcga_cuts.methods.settings import Settings
from tcga_cuts.numerics.panel.greedy import IN_A_REFERENCE
from tcga_cuts.study.models.effects import GeneEffect, Step, in_any_precision, measured_quantiles
from tcga_cuts.study.models.model import Model


def panel_of_score(model: Model, values: Floats, size: int) -> Model:
    """`model` is on ranks and adapted to the rows of `values` (rows × its genes).

    A point is worth what it adds to that model's score among them, so both share one baseline.
    """
    score = model.gene_score(values)
    z = np.array([effect.z for effect in model.genes])
    values = np.where(np.isfinite(values), values, np.nan)
    pool = strongest_genes(z)
    filled = np.where(np.isnan(values[:, pool]), np.nanmedian(values[:, pool], axis=0), values[:, pool])
    # A gene that runs against its training direction here follows the score by chance.
    agrees = (score - score.mean()) @ pd.DataFrame(filled).rank().to_numpy() * z[pool] > 0
    pool, filled = pool[agrees], filled[:, agrees]
    only_mean = np.full((len(score), 1), len(score) ** -0.5)
    genes, terms, points_by_size = cut_to_score(
        Candidates(filled, pool, GivenTerms(), Settings()), score, only_mean, size, IN_A_REFERENCE
    )
    points = points_by_size[-1]
    totals = terms.indicators(filled[:, np.searchsorted(pool, genes)]) @ points
    per_point = float(np.cov(totals, score, bias=True)[0, 1] / totals.var()) if totals.var() else 0.0

    def effect(place: int, column: int) -> GeneEffect:
        measured = values[:, column][~np.isnan(values[:, column])]
        own = slice(*terms.starts[place : place + 2])
        steps = (
            Step(in_any_precision(cut), sign * per_point, float(np.mean(measured < cut)), points=sign)
            for cut, sign in zip(terms.cut[own].tolist(), points[own].tolist(), strict=True)
        )
        named, median = model.genes[column], float(np.median(measured))
        return GeneEffect(named.gene, named.symbol, tuple(steps), 0.0, median, measured_quantiles(measured))

    return replace(
        model,
        genes=tuple(effect(*pair) for pair in enumerate(genes.tolist())),
        offset=model.offset + float(score.mean() - per_point * totals.mean()),
        on_ranks=False,
        gene_spread=0.0,
        has_points=True,
    )
