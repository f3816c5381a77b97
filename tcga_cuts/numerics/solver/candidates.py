"""Candidate cuts, and the byte per row and gene that stands for all of a gene's indicators."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from tcga_cuts.base.arrays import Bools, Floats, Ints
from tcga_cuts.base.errors import InputError
from tcga_cuts.base.jit import inner, kernel
from tcga_cuts.numerics.solver import MOST_CANDIDATES


def quantile_cuts(values: Floats, bins: int) -> list[Floats]:
    """For each column: evenly spaced quantiles of its distinct values, less the least and the greatest."""
    ordered = np.sort(values.T, axis=1)
    new = np.ones(ordered.shape, dtype=bool)
    new[:, 1:] = ordered[:, 1:] != ordered[:, :-1]
    distinct, sizes = np.compress(new.ravel(), ordered), np.count_nonzero(new, axis=1, keepdims=True)
    inside = np.maximum(sizes - 2, 0)
    count = np.minimum(bins, inside)
    # In whole numbers, so that a quantile which falls on a value is that value, not a rounding away from it.
    ranks = np.minimum(np.arange(1, count.max(initial=0) + 1), count)
    below, remainder = np.divmod(ranks * (inside - 1), count + 1)
    below += np.cumsum(sizes, axis=0) - sizes + 1
    low, high = distinct.take(below, mode="clip"), distinct.take(below + 1, mode="clip")
    cuts = low + remainder / (count + 1) * (high - low)
    return [own[:size] for own, size in zip(cuts, count[:, 0].tolist(), strict=True)]


def equal_width_cuts(values: Floats, bins: int) -> list[Floats]:
    """For each column: `bins` evenly spaced points strictly inside its range."""
    return [np.unique(np.linspace(column.min(), column.max(), bins + 2)[1:-1]) for column in values.T]


@dataclass(frozen=True)
class Terms:
    """Indicators `x[gene] >= cut`, ordered by gene and then by cut."""

    gene_count: int
    gene: Ints
    cut: Floats
    place: Ints  # consecutive numbers mark neighbouring candidates of one gene
    weight: Floats  # the user's multiplier on the penalty
    boundary: Bools  # unpenalised terms that soak up a gene's tails, and are not reported as cuts

    @classmethod
    def of(cls, cuts: Sequence[Floats]) -> "Terms":
        """The terms of each gene's ascending `cuts`."""
        gene = np.repeat(np.arange(len(cuts)), [len(own) for own in cuts])
        return cls.weighted(len(cuts), gene, np.concatenate([np.empty(0), *cuts]), np.ones(len(gene)))

    @classmethod
    def weighted(cls, gene_count: int, gene: Ints, cut: Floats, weight: Floats) -> "Terms":
        """From an entry for each term, in the terms' order."""
        if (most := np.bincount(gene).max(initial=0)) > MOST_CANDIDATES:
            raise InputError(f"A gene has {most} candidate cuts; the most is {MOST_CANDIDATES}.")
        return cls(gene_count, gene, cut, np.arange(len(cut)) + gene, weight, np.zeros(len(cut), dtype=bool))

    def __len__(self) -> int:
        return len(self.cut)

    @cached_property
    def starts(self) -> Ints:
        """Gene g owns the terms from starts[g] up to starts[g + 1]."""
        return np.searchsorted(self.gene, np.arange(self.gene_count + 1))

    def take(self, chosen: Ints | Bools) -> "Terms":
        """The `chosen` terms, which keep their genes' numbers and their places."""
        gene, cut, place = self.gene[chosen], self.cut[chosen], self.place[chosen]
        return Terms(self.gene_count, gene, cut, place, self.weight[chosen], self.boundary[chosen])

    def renumbered(self) -> "Terms":
        """Make neighbours of terms that had only discarded candidates between them."""
        return replace(self, place=np.arange(len(self)) + self.gene)

    def bins(self, values: Floats) -> Ints:
        """Genes × rows: how many of the gene's cuts each value reaches."""
        return _bin_indices(np.require(values.T, np.float64, ["C", "W"]), self.cut, self.starts)

    def indicators(self, values: Floats) -> Floats:
        """Rows × terms. Only for the few terms of a model, never for all candidates."""
        return (values[:, self.gene] >= self.cut).astype(np.float64)


@kernel
def _bin_indices(by_gene: Floats, cuts: Floats, starts: Ints) -> Ints:
    genes, rows = by_gene.shape
    bins = np.empty((genes, rows), dtype=np.uint8)
    reached = np.empty(rows, dtype=np.int64)
    for gene in range(genes):
        values, end = by_gene[gene], starts[gene + 1]
        reached[:] = 0
        for term in range(starts[gene], end, 4):  # vectorised, and four at once, this beats a binary search
            a, b = cuts[term], _cut_at(cuts, term + 1, end)
            c, d = _cut_at(cuts, term + 2, end), _cut_at(cuts, term + 3, end)
            for i in range(rows):
                x = values[i]
                reached[i] += np.int64(x >= a) + np.int64(x >= b) + np.int64(x >= c) + np.int64(x >= d)
        for i in range(rows):
            bins[gene, i] = reached[i]
    return bins


@inner
def _cut_at(cuts: Floats, term: int, end: int) -> float:
    """From `end` on it is NaN, which no value reaches."""
    return cuts[term] if term < end else np.nan


@kernel
def sum_above(bins: Ints, starts: Ints, amounts: Floats, sums: Floats) -> None:
    """For every term, the sum of `amounts` over its rows of ones: a histogram and a running sum per gene."""
    histograms = np.zeros((4, MOST_CANDIDATES + 9))
    in_a, in_b, in_c, in_d = histograms[0], histograms[1], histograms[2], histograms[3]
    for first in range(0, len(bins), 4):
        count = min(4, len(bins) - first)
        if count == 4:  # together, so that a run of rows in one bin (zeros, mostly) does not wait on one cell
            a, b, c, d = bins[first], bins[first + 1], bins[first + 2], bins[first + 3]
            for i in range(len(amounts)):
                amount = amounts[i]
                in_a[a[i]] += amount
                in_b[b[i]] += amount
                in_c[c[i]] += amount
                in_d[d[i]] += amount
        else:
            for slot in range(count):
                for i in range(len(amounts)):
                    histograms[slot, bins[first + slot, i]] += amounts[i]
        for slot in range(count):
            own, histogram = sums[starts[first + slot] : starts[first + slot + 1]], histograms[slot]
            running = 0.0
            for level in range(len(own), 0, -1):
                running += histogram[np.uint64(level)]
                histogram[np.uint64(level)] = 0.0
                own[np.uint64(level - 1)] = running


def count_above(bins: Ints, starts: Ints) -> Floats:
    """For every term, its number of rows of ones."""
    counts = np.empty(starts[-1])
    sum_above(bins, starts, np.ones(bins.shape[1]), counts)
    return counts


def informative(counts: Floats, gene: Ints, rows: int) -> Bools:
    """False for a term that is constant, or that splits the rows exactly as the one before it."""
    repeats = np.zeros(len(counts), dtype=bool)
    repeats[1:] = (counts[1:] == counts[:-1]) & (gene[1:] == gene[:-1])
    return (counts > 0) & (counts < rows) & ~repeats
