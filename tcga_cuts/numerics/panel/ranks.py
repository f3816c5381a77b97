"""Genes as standardised ranks among the training rows. The matrix is sorted once for all splits."""

import math
from dataclasses import dataclass

import numpy as np

from tcga_cuts.base.arrays import Floats, Ints
from tcga_cuts.base.jit import kernel

_CELLS_PER_CHUNK = 1 << 19


def value_levels(values: Floats) -> Ints:
    """Genes × rows: 0 for a missing value, else its place from 1 among the gene's distinct values.

    Levels keep only the order of the values, so the ranks within any rows owe nothing to the other rows.
    """
    rows, genes = values.shape
    levels = np.empty((genes, rows), dtype=np.uint16 if rows < 1 << 16 else np.uint32)
    step = max(16, _CELLS_PER_CHUNK // rows)
    for first in range(0, genes, step):
        block = np.array(values[:, first : first + step].T, dtype=np.float64, order="C")
        block[~np.isfinite(block)] = np.inf  # NaN would send the sort down its slow path
        _number_levels(block, np.argsort(block, axis=1), levels[first : first + step])
    return levels


@dataclass(frozen=True)
class Ranking:
    levels: Ints
    train: Ints  # rows, which may repeat
    genes: Ints

    @classmethod
    def of_expressed(cls, levels: Ints, train: Ints, allowed: Ints) -> "Ranking":
        """The genes that are measured and off their commonest value (zero, usually) in most rows."""
        spread = np.empty(len(allowed), dtype=np.int64)
        _rank(levels, train, allowed, train[:0], np.empty((len(allowed), 0), dtype=np.float32), spread)
        return cls(levels, train, allowed[2 * spread > len(train)])

    def ranks(self, rows: Ints) -> Floats:
        """Genes × rows, with mean 0 and variance 1 over the training rows, and 0 where missing."""
        ranks = np.empty((len(self.genes), len(rows)), dtype=np.float32)
        _rank(self.levels, self.train, self.genes, rows, ranks, np.empty(len(self.genes), dtype=np.int64))
        return ranks


@kernel
def _number_levels(block: Floats, order: Ints, levels: Ints) -> None:
    for gene in range(len(block)):
        level, last = 0, -math.inf
        for row in order[gene]:
            value = block[gene, row]
            level += value > last
            last = value
            levels[gene, row] = level if value < math.inf else 0


@kernel
def _rank(levels: Ints, train: Ints, genes: Ints, rows: Ints, ranks: Floats, spread: Ints) -> None:
    size = levels.shape[1] + 1
    counts, centred = np.empty(size, dtype=np.int64), np.empty(size, dtype=np.int64)
    for place in range(len(genes)):
        own = levels[genes[place]]
        for level in range(size):
            counts[level] = 0
        for row in train:
            counts[own[np.uint64(row)]] += 1
        measured = len(train) - counts[0]
        # Twice the centred mid-rank is a whole number, so no sum here depends on its order.
        below = commonest = squares = centred[0] = 0
        for level in range(1, size):
            count = counts[level]
            centred[level] = twice = 2 * below + count - measured
            squares += count * twice * twice
            below += count
            commonest = max(commonest, count)
        spread[place] = measured - commonest
        scale = math.sqrt(len(train) / max(squares, 1))
        for at in range(len(rows)):
            ranks[place, at] = centred[own[np.uint64(rows[at])]] * scale
