"""What a model keeps of the matrix whose unit it is in: its normalisation, and genes that show its scale."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from tcga_cuts.base.arrays import Floats, Ints
from tcga_cuts.cohort.cohort import Expression
from tcga_cuts.numerics.panel.quantiles import observed_quantiles, shortened
from tcga_cuts.study.models.counts import count_fields
from tcga_cuts.study.models.effects import RANK_QUANTILES, GeneEffect
from tcga_cuts.study.models.faint_cuts import mark_faint_cuts
from tcga_cuts.study.models.model import Model

_LANDMARKS = 20
_GENES_LOOKED_AT = 1000


def on_platform(model: Model, expression: Expression, normalise: str) -> Model:
    """The model, told that it is in the unit of `expression`, as the mode `normalise` left it."""
    columns = landmark_columns(expression)
    landmarks = ranked_effects(expression, columns, np.zeros(len(columns)), np.zeros(len(columns)))
    return replace(
        model,
        genes=model.genes if model.on_ranks or model.derived else mark_faint_cuts(model.genes, expression),
        expression_unit=expression.unit,
        landmarks=landmarks,
        training=replace(model.training, genes=len(expression.genes) + len(expression.excluded_genes)),
        **count_fields(expression, normalise),
    )


def landmark_columns(expression: Expression) -> Ints:
    """Up to 20 genes that are measured in every sample, finely and at a high level."""
    columns = np.arange(0, len(expression.genes), 1 + len(expression.genes) // _GENES_LOOKED_AT)
    ordered = np.sort(expression.values[:, columns], axis=0)
    distinct = 1 + np.count_nonzero(ordered[1:] > ordered[:-1], axis=0)
    is_whole = np.isfinite(ordered).all(axis=0)
    usable = np.flatnonzero(is_whole & (distinct >= np.median(distinct)) & (distinct > 2))
    highest_first = usable[np.argsort(-ordered[len(ordered) // 2, usable], kind="stable")]
    top_quarter = highest_first[: max(_LANDMARKS, len(usable) // 4)]
    return np.sort(columns[top_quarter[:: max(1, len(top_quarter) // _LANDMARKS)][:_LANDMARKS]])


def ranked_effects(
    expression: Expression, columns: Ints, weights: Floats, z: Floats
) -> tuple[GeneEffect, ...]:
    """The genes at `columns`, each with enough of its quantiles to rank a new value."""
    count = min(RANK_QUANTILES, len(expression.samples))
    quantiles = shortened(observed_quantiles(expression.values[:, columns], count)).tolist()
    return tuple(
        GeneEffect(
            expression.genes[at], expression.symbols[at], (), 0.0, own[count // 2], tuple(own), *figures
        )
        for at, own, *figures in zip(columns.tolist(), quantiles, weights.tolist(), z.tolist(), strict=True)
    )


def values_of(model: Model, expression: Expression) -> Floats:
    """Samples × the genes of a model that is on this very platform."""
    columns = places_of([own.gene for own in model.measured_genes], expression)
    values = expression.values[:, columns].astype(np.float64)
    return model.derived.formula.apply(values)[:, None] if model.derived else values


def places_of(names: Iterable[str], expression: Expression) -> Ints:
    """The column of each identifier, or -1."""
    columns = {gene: column for column, gene in enumerate(expression.genes)}
    return np.array([columns.get(name, -1) for name in names], dtype=np.int64)
