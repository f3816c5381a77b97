"""Each gene's largest statistic within several parts of the cohort at once: one walk, a part in each lane.

It is in single precision, and only ranks the genes. The best are then searched exactly.
"""

from collections.abc import Sequence

import numpy as np

from tcga_cuts.base.arrays import Bools, Floats, Ints
from tcga_cuts.base.jit import kernel
from tcga_cuts.numerics.scan.scores import Scoring
from tcga_cuts.numerics.scan.search import LEAST_BALANCE, SortedGenes, size_limits
from tcga_cuts.numerics.screening.lanes import WIDTH, load, maximum, spread_single, store, where
from tcga_cuts.numerics.screening.tiles import empty_tiles


class Parts:
    def __init__(self, parts: Sequence[Scoring]) -> None:
        """At most WIDTH of them, of one outcome."""
        every, outcome = [part.scores() for part in parts], parts[0].outcome
        stratum = np.zeros(len(outcome)) if outcome.stratum is None else outcome.stratum
        self._stratum = np.unique(stratum, return_inverse=True)[1].astype(np.uint64)
        self._members = (self._stratum == np.arange(self._stratum.max() + 1)[:, None]).astype(np.float32)
        terms = max(scores.explained.shape[1] for scores in every)
        self._table, self._count = np.zeros((len(outcome), 3 + terms, WIDTH), dtype=np.float32), len(parts)
        for lane, scores in enumerate(every):
            self._table[:, : scores.table.shape[1], lane] = scores.table
        self._complete = self._layout(self._table)

    def largest(self, genes: SortedGenes) -> Floats:
        """Parts × genes: the largest |z|, or NaN if the gene has no cut there."""
        table, inverses, limits = self._complete if genes.measured is None else self._among(genes.measured)
        squares = np.empty((len(genes.order), WIDTH), dtype=np.float32)
        work = (
            empty_tiles(len(inverses), dtype=np.float32),
            empty_tiles(self._table.shape[1], dtype=np.float32),
        )
        _walk(
            genes.order.view(np.uint64), genes.rises, table, self._stratum, inverses, limits, *work, squares
        )
        return np.sqrt(np.where(squares >= 0, squares, np.nan))[:, : self._count].T

    def _among(self, measured: Bools) -> tuple[Floats, Floats, Floats]:
        """The scores of the measured rows, centred again in each stratum."""
        table = self._table * measured[:, None, None]
        sums = np.tensordot(self._members, table, 1)
        means = sums / np.maximum(sums[:, 2:3], 1e-9)
        means[:, [0, 2]] = 0
        return self._layout(table - table[:, 2:3] * means[self._stratum])

    def _layout(self, table: Floats) -> tuple[Floats, Floats, Floats]:
        totals = self._members @ table[:, 2]
        limits = *size_limits(table[:, 0].sum(axis=0, dtype=np.float64)), LEAST_BALANCE * totals.sum(axis=0)
        aligned = empty_tiles(table.size // WIDTH, dtype=np.float32)
        aligned[:] = table.reshape(-1, WIDTH)
        return aligned, 1 / np.maximum(totals, 1e-9), np.array(limits, dtype=np.float32)


@kernel
def _walk(
    order: Ints,
    rises: Bools,
    table: Floats,
    stratum: Ints,
    inverses: Floats,
    limits: Floats,
    held: Floats,
    explained: Floats,
    squares: Floats,
) -> None:
    smallest, largest, least_variance = load(limits, 0), load(limits, 1), load(limits, 2)
    for gene in range(len(order)):
        size = low_sum = within = spread_single(0.0)
        for at in range(len(held)):
            store(held, at, size)
        for term in range(len(explained)):
            store(explained, term, size)
        top = spread_single(-1.0)
        for place in range(rises.shape[1]):
            own, first = stratum[order[gene, place]], np.int64(order[gene, place]) * len(explained)
            size += load(table, first)
            low_sum += load(table, first + 1)
            weight, before = load(table, first + 2), load(held, own)
            store(held, own, before + weight)
            within += weight - weight * (before + before + weight) * load(inverses, own)
            variance = within
            for term in range(3, len(explained)):
                total = load(explained, term) + load(table, first + term)
                store(explained, term, total)
                variance -= total * total
            if rises[gene, place]:
                allowed = (size >= smallest) & (size <= largest) & (variance > least_variance)
                top = where(allowed, maximum(low_sum * low_sum / variance, top), top)
        store(squares, gene, top)
