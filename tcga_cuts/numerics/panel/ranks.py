"""Genes as standardised ranks among the training rows. The matrix is sorted once for all splits."""

import math
from dataclasses import dataclass

import numpy as np

from tcga_cuts.base import progress
from tcga_cuts.base.arrays import Floats, Ints
from tcga_cuts.base.jit import kernel
from tcga_cuts.numerics.gene_blocks import each_block

_CELLS_PER_CHUNK = 1 << 19


def value_levels(values: Floats, threads: int = 1) -> Ints:
    """Genes × rows: 0 for a missing value, else its place from 1 among the gene's distinct values.

    Levels keep only the order of the values, so the ranks within any rows owe nothing to the other rows.
    """
    rows, genes = values.shape
    levels = np.empty((genes, rows), dtype=np.uint16 if rows < 1 << 16 else np.uint32)

    def number_block(first: int, count: int) -> None:
        block = np.array(values[:, first : first + count].T, dtype=np.float64, order="C")
        block[~np.isfinite(block)] = np.inf  # NaN would send the sort down its slow path
        _number_levels(block, np.argsort(block, axis=1), levels[first : first + count])

    with progress.shown_by(None):
        each_block(number_block, genes, max(16, _CELLS_PER_CHUNK // rows), threads)
    return levels


@dataclass(frozen=True)
class Ranking:
    levels: Ints
    train: Ints  # rows, which may repeat
    genes: Ints

    def ranks(self, rows: Ints) -> Floats:
        """Genes × rows, with mean 0 and variance 1 over the training rows, and 0 where missing."""
        return _ranked(self.levels, self.train, self.genes, rows)[1]


def rank_expressed(levels: Ints, train: Ints, allowed: Ints) -> tuple[Ranking, Floats]:
    """The genes that are measured and off their commonest value (zero, usually) in most training rows.

    Their ranks in those rows come with them.
    """
    genes, ranks = _ranked(levels, train, allowed, train)
    return Ranking(levels, train, genes), ranks


def _ranked(levels: Ints, train: Ints, genes: Ints, rows: Ints) -> tuple[Ints, Floats]:
    kept, ranks = (
        genes.copy(),
        np.empty((len(genes), len(rows)), dtype=np.float32),
    )  # unused pages cost nothing
    copies = np.bincount(train, minlength=levels.shape[1]).astype(np.int32)
    counts, centred = np.empty((2, levels.shape[1] + 1), dtype=np.int32)
    found = _rank(levels, copies, kept, rows.astype(np.uint32), counts, centred, ranks)
    return kept[:found], ranks[:found]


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
def _rank(
    levels: Ints, copies: Ints, genes: Ints, rows: Ints, counts: Ints, centred: Ints, ranks: Floats
) -> int:
    """Move the expressed `genes` to the front, fill in their `ranks`, and return their number."""
    total = found = 0
    for row in range(len(copies)):
        total += copies[row]
    for place in range(len(genes)):
        own, lowest = levels[genes[place]], 0
        for row in range(len(own)):  # vectorised, this rules out half a genome at next to no cost
            lowest += copies[row] * (own[row] == 1)
        if 2 * lowest >= total:
            continue
        for level in range(len(counts)):
            counts[level] = 0
        for row in range(len(own)):
            counts[own[row]] += copies[row]
        # Twice the centred mid-rank is a whole number, so no sum here depends on its order.
        measured = total - counts[0]
        below = commonest = squares = centred[0] = 0
        for level in range(1, len(counts)):
            centred[level] = 2 * below + counts[level] - measured
            below += counts[level]
        for level in range(1, len(counts)):
            squares += counts[level] * centred[level] * centred[level]
            commonest = max(commonest, counts[level])
        if 2 * (measured - commonest) > total:
            scale, out = math.sqrt(total / squares), ranks[found]
            for at in range(len(rows)):
                out[at] = centred[own[rows[at]]] * scale
            genes[found] = genes[place]
            found += 1
    return found
