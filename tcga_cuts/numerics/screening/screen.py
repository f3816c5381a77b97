"""Fit one model per gene, a block of genes at a time on a pool of threads, and keep the best."""

import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Literal

import numpy as np

from tcga_cuts.base import progress
from tcga_cuts.base.arrays import Bools, Floats, Ints
from tcga_cuts.numerics.columns import GeneColumns
from tcga_cuts.numerics.gene_blocks import each_block
from tcga_cuts.numerics.outcomes import Outcome
from tcga_cuts.numerics.screening.checks import check_options, readable, training_rows
from tcga_cuts.numerics.screening.lanes import WIDTH
from tcga_cuts.numerics.screening.leaders import leaders, shortlisted_leaders
from tcga_cuts.numerics.screening.models import CoxModel, GeneModel, gene_model
from tcga_cuts.numerics.screening.ranks import rank_tiles
from tcga_cuts.numerics.screening.rough import rough_scores
from tcga_cuts.numerics.screening.status import STATUS_NAMES, Status, is_scored
from tcga_cuts.numerics.screening.tiles import empty_tiles, read_tiles

__all__ = [
    "STATUS_NAMES",
    "Scale",
    "Screen",
    "Status",
    "Usable",
    "best_genes",
    "filter_genes",
    "screen_genes",
]

Scale = Literal["values", "ranks"]

# Takes training rows and some genes, as positions in the matrix. Says which of the genes can be cut there.
Usable = Callable[[Ints, Ints], Bools]

_BLOCK = 256  # genes: enough to make Python's share small, few enough to stay in cache
_WORTH_A_SHORTLIST = 20  # genes for each one kept


@dataclass(frozen=True)
class Screen:
    """One entry per gene. Figures are NaN for a gene that could not be scored."""

    coef: Floats
    se: Floats
    aic: Floats
    ibs: Floats
    status: Ints  # positions in STATUS_NAMES
    kept: Bools


def screen_genes(
    values: Floats,
    outcome: Outcome,
    *,
    rows: Ints | None = None,
    top: int = 50,
    scale: Scale = "values",
    threads: int = 1,
    brier: bool = True,
    covariates: Floats | None = None,
    usable: Usable | None = None,
) -> Screen:
    """Keep the `top` genes by AIC and, for survival from time zero, the `top` by integrated Brier score.

    `values` is samples × genes, and is never copied whole. Only the training `rows`, which may repeat,
    are read. Each gene's model holds the `covariates` too. With `brier=False` only the models are fitted.
    A gene that is not `usable` gives its place to the next; only the leaders are asked about.
    """
    check_options(top, scale, threads)
    values = readable(values, len(outcome))
    rows = training_rows(rows, len(values))
    model = gene_model(outcome, covariates, rows, brier)
    (coef, se, aic, ibs), status = _fit_all(values, model.rows, model, scale, threads)
    kept = np.zeros(len(status), dtype=bool)
    for scores in aic, ibs:
        best, passed_over = leaders(scores, top, _on(rows, usable))
        kept[best], status[passed_over] = True, Status.NO_CUT
    return Screen(coef, se, aic, ibs, status, kept)


def best_genes(
    values: Floats,
    outcome: Outcome,
    row_sets: Sequence[Ints],
    *,
    top: int = 50,
    scale: Scale = "values",
    threads: int = 1,
    covariates: Floats | None = None,
    usable: Usable | None = None,
    columns: GeneColumns | None = None,
) -> list[Ints]:
    """For each set of training rows, the genes that `screen_genes` keeps.

    For survival, one pass over the matrix scores all genes roughly, and only a shortlist is fitted exactly.
    The list grows until the winners lie well inside it, and holds every gene whose rough fit is in doubt.
    `columns` reads it from `values`, for a caller that wants those genes again.
    """
    check_options(top, scale, threads)
    values = readable(values, len(outcome))
    row_sets = [training_rows(rows, len(values)) for rows in row_sets]
    wide = values.shape[1] >= _WORTH_A_SHORTLIST * top
    models = [gene_model(outcome, covariates, rows) for rows in row_sets if wide]
    if not (cox := [model for model in models if isinstance(model, CoxModel)]):
        screen = partial(
            screen_genes, top=top, scale=scale, threads=threads, covariates=covariates, usable=usable
        )
        return [np.flatnonzero(screen(values, outcome, rows=rows).kept) for rows in row_sets]

    columns = columns or GeneColumns(values)

    def exact_scores(model: CoxModel, genes: Ints) -> Floats:
        part = readable(columns.read(model.rows, genes), len(model.rows))
        return _fit_all(part, np.arange(len(part)), model, scale, 1)[0][2:]

    estimates = rough_scores(values, cox, scale == "ranks", threads)
    with progress.shown_by(None):
        return [
            shortlisted_leaders(rough, partial(exact_scores, model), top, _on(rows, usable))
            for rows, model, rough in zip(row_sets, cox, estimates, strict=True)
        ]


def filter_genes(values: Floats, rows: Ints | None = None, *, threads: int = 1) -> Ints:
    """Each gene's status before any model is fitted: OK for those that the screen would score."""
    values, rows = readable(values, len(values)), training_rows(rows, len(values))
    return _fit_all(values, rows, None, "values", threads)[1]


def _on(rows: Ints, usable: Usable | None) -> Callable[[Ints], Bools]:
    return partial(usable, rows) if usable else lambda genes: np.ones(len(genes), dtype=bool)


def _fit_all(
    values: Floats, rows: Ints, model: GeneModel | None, scale: Scale, threads: int
) -> tuple[Floats, Ints]:
    """Rows of coef, se, AIC and IBS, and the statuses."""
    genes = values.shape[1]
    coef, se, _, _ = figures = np.full((4, genes), np.nan)
    status = np.empty(genes, dtype=np.int8)
    own = threading.local()

    def fit_block(first: int, count: int) -> None:
        if not hasattr(own, "tiles"):
            own.tiles = empty_tiles(-(-min(_BLOCK, genes) // WIDTH), len(rows))
        tiles = own.tiles[: -(-count // WIDTH)]
        block_status = read_tiles(values, rows, first, tiles)
        if scale == "ranks":
            rank_tiles(tiles, block_status)
        for figure, fitted in zip(figures, model.fit(tiles, block_status) if model else (), strict=False):
            figure[first : first + count] = fitted.ravel()[:count]
        status[first : first + count] = block_status.ravel()[:count]

    each_block(fit_block, genes, _BLOCK, threads)
    if model:
        infinite = status == Status.INFINITE_COEFFICIENT
        coef[infinite], se[infinite] = np.copysign(np.inf, coef[infinite]), np.nan
        status[(status == Status.OK) & ~np.isfinite(coef)] = Status.NOT_CONVERGED
        figures[:, ~is_scored(status)] = np.nan
    return figures, status
