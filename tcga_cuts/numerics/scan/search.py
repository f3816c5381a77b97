"""The kernel: one walk along each sorted gene gives the log-rank statistic at every cut, and the largest."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from tcga_cuts.base.arrays import Bools, Floats, Ints
from tcga_cuts.base.jit import kernel
from tcga_cuts.numerics.scan.scores import Scores
from tcga_cuts.numerics.screening.tiles import each_block

LEAST_SHARE = 0.1  # of the patients, on either side of a cut
# A cut's balance is its variance over the total weight: f(1 - f) for a share f, or less with covariates.
LEAST_BALANCE = 0.02
BALANCES = 48  # bins, from 0 to 1/4
STATISTIC_STEP = 0.125

_CELLS_PER_BLOCK = 1 << 17
_NO_TAILS = np.empty((0, BALANCES))
# Siegmund's expected number of new crossings in a step, y ν(√(2y)), is close to y / (y + this).
_OVERSHOOT = 1.2
_EDGE_RATE = 1.2  # Pickands' H(y) - y - 1 is close to 1 - exp(-this × √y)


class SortedGenes(NamedTuple):
    """Genes that were measured in the same rows. Arrays are genes × places, missing values last."""

    columns: Ints
    values: Floats
    order: Ints
    rises: Bools  # the next value is greater, so a cut can follow this place
    measured: Bools | None  # None for all rows


class BestCuts(NamedTuple):
    z: Floats  # positive where the high group fares worse; NaN for a gene with no allowed cut
    place: Ints  # the low group's last
    first_tail: Floats  # the chance of so large a |z| at the gene's first cut
    crossings: Floats  # the expected number of further stretches of cuts that reach it


class Trace(NamedTuple):
    """One gene's allowed cuts."""

    place: Ints
    z: Floats
    sd: Floats  # of the sum of a group's scores


def sort_genes(values: Floats, columns: Ints) -> Iterator[SortedGenes]:
    """`values` holds those columns, as rows × genes."""
    block = np.ascontiguousarray(values.T)
    ordered, order = _sorted(block)
    rises = ordered[:, 1:] > ordered[:, :-1]
    if not np.isnan(ordered[:, -1]).any():
        yield SortedGenes(columns, ordered, order, rises, None)
        return
    for genes, measured in by_missing(block):
        yield SortedGenes(columns[genes], ordered[genes], order[genes], rises[genes], measured)


def _sorted(block: Floats) -> tuple[Floats, Ints]:
    """Each gene's sorted values, and their rows.

    Sorting numbers that carry their row in their last bits is over twice as fast as an argsort. A gene that
    this leaves out of order, for values that differ only in those bits or are not finite, is sorted again.
    """
    genes, rows = block.shape
    last_bits = (1 << rows.bit_length()) - 1
    keys = np.add(block, 1e-300, dtype=np.float64)  # a zero with its row would be subnormal
    order = keys.view(np.int64)
    order &= ~last_bits
    order |= np.arange(rows)
    keys.sort(axis=1)
    unsorted = ~np.isfinite(keys[:, -1])
    if block.dtype == np.float32:  # rounding drops the rows again
        with np.errstate(invalid="ignore"):
            ordered = keys.astype(np.float32)
        order &= last_bits
    else:
        order &= last_bits
        ordered = block.take(order + rows * np.arange(genes)[:, None], mode="clip")
        unsorted |= (ordered[:, 1:] < ordered[:, :-1]).any(axis=1)
    if len(again := np.flatnonzero(unsorted)):
        order[again] = np.argsort(block[again], axis=1)
        ordered[again] = np.take_along_axis(block[again], order[again], axis=1)
    return ordered, order


def by_missing(block: Floats) -> Iterator[tuple[Ints, Bools | None]]:
    """Group the genes of `block` (genes × rows) by the rows that have a value; None stands for all."""
    missing, alike = np.isnan(block), defaultdict(list)
    incomplete = missing.any(axis=1)
    if not incomplete.all():
        yield np.flatnonzero(~incomplete), None
    for gene in np.flatnonzero(incomplete):
        alike[missing[gene].tobytes()].append(gene)
    for genes in alike.values():
        yield np.array(genes), ~missing[genes[0]]


def visit_genes(values: Floats, visit: Callable[[SortedGenes], None], threads: int = 1) -> None:
    """Sort the columns of `values` a block at a time, on a pool of threads. It is never copied whole."""

    def visit_block(first: int, count: int) -> None:
        for alike in sort_genes(values[:, first : first + count], np.arange(first, first + count)):
            visit(alike)

    each_block(
        visit_block, values.shape[1], max(32, _CELLS_PER_BLOCK // len(values)), threads, "Scanning genes"
    )


def size_limits(rows: Any) -> tuple[Floats, Floats]:
    """The low group's least and greatest size. Both round down, as those of R's maxstat do."""
    return np.maximum(1, np.floor(rows * LEAST_SHARE)), np.floor(rows * (1 - LEAST_SHARE))


def best_cuts(order: Ints, rises: Bools, scores: Scores, tails: Floats = _NO_TAILS) -> BestCuts:
    """`tails` is a table from `tails.normal_equivalents`; without it there are no chances."""
    return _search(order, rises, scores, tails)[0]


def trace(gene: SortedGenes, scores: Scores) -> Trace:
    place, low_sum, variance, _ = _search(gene.order[:1], gene.rises[:1], scores, _NO_TAILS)[1]
    return Trace(place.astype(np.int64), -low_sum / np.sqrt(variance), np.sqrt(variance))


def _search(order: Ints, rises: Bools, scores: Scores, tails: Floats) -> tuple[BestCuts, Floats]:
    table, (smallest, largest) = scores.table, size_limits(np.count_nonzero(scores.counted))
    sizes = float(smallest), float(largest)
    totals = np.bincount(scores.block, scores.weight)
    found, cuts = np.zeros((4, len(order))), np.empty((order.shape[1], 4))
    found[0], count = np.nan, 0
    if totals.any():
        inverses = np.divide(1, totals, out=np.zeros(len(totals)), where=totals > 0)
        work = np.empty(len(totals)), np.empty(table.shape[1]), np.empty((2, BALANCES))
        blocks = scores.block.astype(np.uint32), inverses, totals.sum()
        count = _walk(order.view(np.uint64), rises, table, *blocks, *sizes, tails, *work, cuts, found)
    return BestCuts(found[0], found[1].astype(np.int64), found[2], found[3]), cuts[:count].T


@kernel
def _walk(
    order: Ints,
    rises: Bools,
    table: Floats,
    block: Ints,
    inverses: Floats,
    total: float,
    smallest: float,
    largest: float,
    tails: Floats,
    held: Floats,
    explained: Floats,
    chances: Floats,
    cuts: Floats,
    found: Floats,
) -> int:
    """Fill `found` with the fields of BestCuts. Return how many of the last gene's cuts are in `cuts`."""
    count = np.uint64(0)
    for gene in range(len(order)):
        for at in range(len(held)):
            held[at] = 0.0
        for term in range(len(explained)):
            explained[term] = 0.0
        size = low_sum = low_weight = within = top_square = 0.0
        top_variance, count, best = 1.0, np.uint64(0), np.uint64(0)
        for place in range(rises.shape[1]):
            row = order[gene, place]
            size += table[row, 0]
            if size > largest:
                break
            low_sum += table[row, 1]
            weight = table[row, 2]
            low_weight += weight
            if len(held) == 1:
                variance = low_weight - low_weight * low_weight * inverses[0]
            else:
                own = block[row]
                within += weight - weight * (2 * held[own] + weight) * inverses[own]
                held[own] += weight
                variance = within
            for term in range(3, len(explained)):
                explained[term] += table[row, term]
                variance -= explained[term] * explained[term]
            if rises[gene, place] and size >= smallest and variance > LEAST_BALANCE * total:
                cuts[count, 0], cuts[count, 1] = place, low_sum
                cuts[count, 2], cuts[count, 3] = variance, low_weight
                if low_sum * low_sum * top_variance > top_square * variance:
                    top_square, top_variance, best = low_sum * low_sum, variance, count
                count += np.uint64(1)
        if not count:
            continue
        found[0, gene], found[1, gene] = -cuts[best, 1] / math.sqrt(cuts[best, 2]), cuts[best, 0]
        if not len(tails):
            continue

        steps = min(abs(found[0, gene]) / STATISTIC_STEP, len(tails) - 1.001)
        step = int(steps)
        for at in range(BALANCES):
            normal = tails[step, at] + (steps - step) * (tails[step + 1, at] - tails[step, at])
            chances[0, at], chances[1, at] = math.erfc(normal / math.sqrt(2)), normal * normal + 1
        to_bin, crossings, renewals = (4 * BALANCES - 1e-6) / total, 0.0, 0.0
        for cut in range(1, np.int64(count)):
            balance = np.uint32(cuts[cut, 2] * to_bin)
            fresh = chances[1, balance] * (cuts[cut, 3] - cuts[cut - 1, 3])
            renewal = fresh / (fresh + 2 * _OVERSHOOT * cuts[cut, 2])
            crossings, renewals = crossings + chances[0, balance] * renewal, renewals + renewal
        # Pickands' edge term: a search among close cuts gains fastest at its start, up to one more tail.
        closeness = (1 - renewals / max(count - 1.0, 1.0)) / _OVERSHOOT
        edge = closeness * closeness * (1 - math.exp(-_EDGE_RATE * math.sqrt(renewals / closeness)))
        found[2, gene] = chances[0, np.uint32(cuts[0, 2] * to_bin)]
        found[3, gene] = crossings + edge * found[2, gene]
    return np.int64(count)  # type: ignore[return-value]
