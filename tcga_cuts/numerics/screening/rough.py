"""Every gene's AIC and IBS to a few digits, for several sets of training rows in one pass over the matrix.

These are real fits in float32, not score statistics, which one huge value can hide a gene from. A repeated
row is read once, and the Brier score's time axis is cut into a few periods.
"""

import threading
from collections.abc import Sequence

import numpy as np

from tcga_cuts.base.arrays import Floats, Ints
from tcga_cuts.numerics.gene_blocks import each_block
from tcga_cuts.numerics.screening.lanes import WIDTH
from tcga_cuts.numerics.screening.models import CoxModel
from tcga_cuts.numerics.screening.ranks import SharedRanks, rank_tiles
from tcga_cuts.numerics.screening.rough_cox import Work, rough_fits
from tcga_cuts.numerics.screening.rough_plans import rough_plan
from tcga_cuts.numerics.screening.status import Status
from tcga_cuts.numerics.screening.tiles import empty_tiles, read_tiles

_BLOCK = 496  # genes: an odd number of cache lines, so that a tile's rows do not compete for the same ones
_TILES = _BLOCK // WIDTH


def rough_scores(values: Floats, models: Sequence[CoxModel], ranked: bool, threads: int) -> list[Floats]:
    """For each model, criteria × genes, up to a constant. Each depends on its own rows alone.

    A gene that the screen's filters drop is infinite, and one whose fit cannot be trusted is NaN.
    """
    rows, genes = np.unique(np.concatenate([model.rows for model in models])), values.shape[1]
    places = [np.searchsorted(rows, model.rows) for model in models]
    plans = [rough_plan(model, own) for model, own in zip(models, places, strict=True)]
    scores = [np.empty((2, genes), dtype=np.float32) for _ in plans]
    of_thread = threading.local()

    def score_block(first: int, count: int) -> None:
        if not hasattr(of_thread, "block"):
            of_thread.block = empty_tiles(len(rows), _TILES, dtype=np.float32).reshape(len(rows), _BLOCK)
            of_thread.work = Work.of(plans)
        block, work = of_thread.block, of_thread.work
        complete = _copy(values[rows, first : first + count], block)
        shared = SharedRanks(values, rows, first, _TILES) if complete and ranked else None
        for model, own, plan, out in zip(models, places, plans, scores, strict=True):
            if shared:
                shared.write(own, block)
            elif not complete:
                block[:] = 0
                block[own] = _prepared(values, model.rows, first, ranked)
            out[:, first : first + count] = rough_fits(block, plan, work)[:, :count]

    each_block(score_block, genes, _BLOCK, threads)
    return [own if model.weights else own[:1] for model, own in zip(models, scores, strict=True)]


def _copy(values: Floats, block: Floats) -> bool:
    """False if a value is missing, or float32 cannot hold it."""
    block[:, values.shape[1] :] = 0
    try:
        with np.errstate(over="raise", under="raise"):
            block[:, : values.shape[1]] = values
    except FloatingPointError:
        return False
    return bool(np.isfinite(np.ones(len(block), dtype=np.float32) @ block).all())


def _prepared(values: Floats, rows: Ints, first: int, ranked: bool) -> Floats:
    """Rows × genes as the exact screen sees them, with zeros for those that it drops."""
    tiles = empty_tiles(_TILES, len(rows))
    status = read_tiles(values, rows, first, tiles)
    if ranked:
        rank_tiles(tiles, status)
    else:
        tiles *= np.exp2(-np.frexp(np.abs(tiles).max(axis=1, keepdims=True))[1].astype(np.float64))
    genes = tiles.transpose(1, 0, 2).astype(np.float32, order="C").reshape(len(rows), -1)
    genes[:, status.ravel() != Status.OK] = 0
    return genes
