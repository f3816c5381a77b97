"""Each gene's largest statistic within several parts of the cohort at once: one walk, a part in each lane.

The statistic is that of search.py. Here it is in single precision, and only ranks the genes; the best are
then searched exactly.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tcga_cuts.base.arrays import Bools, Floats, Ints
from tcga_cuts.base.jit import kernel
from tcga_cuts.numerics.scan.scores import COUNTED, FIRST_TERM, SCORE, WEIGHT, Scoring
from tcga_cuts.numerics.scan.search import LEAST_BALANCE, SortedGenes, size_limits
from tcga_cuts.numerics.screening.lanes import WIDTH, load, maximum, spread_single, store, where
from tcga_cuts.numerics.screening.tiles import empty_tiles

_SMALLEST, _LARGEST, _LEAST_VARIANCE = range(3)  # the rows of _Lanes.limits


class _Lanes(NamedTuple):
    """The parts' scores, as the kernel reads them. The last axis of each array of floats is the part."""

    table: Floats  # each part's Scores.table, with the columns of a patient in consecutive rows
    stratum: Ints
    inverse_weights: Floats  # 1 / W for each stratum
    limits: Floats


class _Work(NamedTuple):
    low_weights: Floats  # W_L for each stratum
    explained: Floats  # Σ_L of each term, at the place of its column in the table


class Parts:
    def __init__(self, parts: Sequence[Scoring]) -> None:
        """At most WIDTH of them, of one outcome."""
        tables, outcome = [part.scores().table for part in parts], parts[0].outcome
        stratum = np.zeros(len(outcome)) if outcome.stratum is None else outcome.stratum
        self._stratum = np.unique(stratum, return_inverse=True)[1].astype(np.uint64)
        self._members = (self._stratum == np.arange(self._stratum.max() + 1)[:, None]).astype(np.float32)
        columns = max(table.shape[1] for table in tables)
        self._table, self._count = np.zeros((len(outcome), columns, WIDTH), dtype=np.float32), len(parts)
        for lane, table in enumerate(tables):
            self._table[:, : table.shape[1], lane] = table
        self._complete = self._lanes(self._table)

    def largest(self, genes: SortedGenes) -> Floats:
        """Parts × genes: the largest |z|, or NaN if the gene has no cut there."""
        lanes = self._complete if genes.measured is None else self._among(genes.measured)
        squares = np.empty((len(genes.order), WIDTH), dtype=np.float32)
        work = _Work(
            low_weights=empty_tiles(len(self._members), dtype=np.float32),
            explained=empty_tiles(self._table.shape[1], dtype=np.float32),
        )
        _walk(genes.order.view(np.uint64), genes.rises, lanes, work, squares)
        return np.sqrt(np.where(squares >= 0, squares, np.nan))[:, : self._count].T

    def _among(self, measured: Bools) -> _Lanes:
        """The scores of the measured rows, centred again in each stratum."""
        table = self._table * measured[:, None, None]
        sums = np.tensordot(self._members, table, 1)  # strata × columns × parts
        per_weight = sums / np.maximum(sums[:, [WEIGHT]], 1e-9)
        per_weight[:, [COUNTED, WEIGHT]] = 0
        return self._lanes(table - table[:, [WEIGHT]] * per_weight[self._stratum])

    def _lanes(self, table: Floats) -> _Lanes:
        weights = self._members @ table[:, WEIGHT]
        smallest, largest = size_limits(table[:, COUNTED].sum(axis=0, dtype=np.float64))
        limits = np.array([smallest, largest, LEAST_BALANCE * weights.sum(axis=0)], dtype=np.float32)
        aligned = empty_tiles(table.size // WIDTH, dtype=np.float32)
        aligned[:] = table.reshape(-1, WIDTH)
        return _Lanes(aligned, self._stratum, 1 / np.maximum(weights, 1e-9), limits)


@kernel
def _walk(order: Ints, rises: Bools, lanes: _Lanes, work: _Work, squares: Floats) -> None:
    """Fill `squares` (genes × parts) with the largest z², or -1 where no cut is allowed."""
    table, stratum, inverse_weights, limits = lanes
    low_weights, explained = work
    smallest, largest = load(limits, _SMALLEST), load(limits, _LARGEST)
    least_variance, zero = load(limits, _LEAST_VARIANCE), spread_single(0.0)
    for gene in range(len(order)):
        for at in range(len(low_weights)):
            store(low_weights, at, zero)
        for term in range(len(explained)):
            store(explained, term, zero)
        size = low_sum = within_strata = zero
        top = spread_single(-1.0)
        for place in range(rises.shape[1]):
            row = order[gene, place]
            own, first = stratum[row], np.int64(row) * len(explained)
            size += load(table, first + COUNTED)
            low_sum += load(table, first + SCORE)
            weight, before = load(table, first + WEIGHT), load(low_weights, own)
            store(low_weights, own, before + weight)
            within_strata += weight - weight * (before + before + weight) * load(inverse_weights, own)
            variance = within_strata
            for term in range(FIRST_TERM, len(explained)):
                total = load(explained, term) + load(table, first + term)
                store(explained, term, total)
                variance -= total * total
            if rises[gene, place]:
                allowed = (size >= smallest) & (size <= largest) & (variance > least_variance)
                top = where(allowed, maximum(low_sum * low_sum / variance, top), top)
        store(squares, gene, top)
