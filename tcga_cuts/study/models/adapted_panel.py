"""A panel for a reference's platform: cuts in its own genes and unit that imitate a carried score."""

from dataclasses import replace

import numpy as np

from tcga_cuts.base.arrays import Floats
from tcga_cuts.methods.cutting_again import cut_again
from tcga_cuts.study.models.effects import GeneEffect, Step, in_any_precision, measured_quantiles
from tcga_cuts.study.models.model import Model


def panel_of_score(model: Model, values: Floats, size: int) -> Model:
    """`model` is on ranks and adapted to the rows of `values` (rows × its genes).

    A point is worth what it adds to that model's score among them, so both share one baseline.
    """
    score = model.gene_score(values)
    genes, terms, points, totals = cut_again(values, score, np.array([own.z for own in model.genes]), size)
    per_point = float(np.cov(totals, score, bias=True)[0, 1] / totals.var()) if totals.var() else 0.0

    def effect(place: int, column: int) -> GeneEffect:
        measured = values[:, column][np.isfinite(values[:, column])]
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
