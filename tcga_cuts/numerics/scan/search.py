"""The kernel: one walk along each sorted gene gives the log-rank statistic at every cut, and the largest.

With L the patients below a cut, and each patient's score, weight and `explained` terms from scores.py:

    z = -Σ_L score / √V        V = Σ over blocks of W_L (1 - W_L / W)  -  |Σ_L explained|²

W is a block's weight and W_L that of its patients in L. Each sum grows by one patient at each step.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from tcga_cuts.base.arrays import Bools, Floats, Ints
from tcga_cuts.base.jit import inlined, kernel
from tcga_cuts.numerics.gene_blocks import each_block
from tcga_cuts.numerics.scan.scores import COUNTED, FIRST_TERM, SCORE, WEIGHT, Scores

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


class _Patients(NamedTuple):
    """The scores, as the kernel reads them."""

    table: Floats  # see Scores.table
    block: Ints
    inverse_weights: Floats  # 1 / W for each block
    total_weight: float
    smallest: float  # the limits of the low group's size
    largest: float


class _Cuts(NamedTuple):
    """The allowed cuts of the gene that was walked last, in order. Only the start of each array is in use."""

    place: Ints
    low_sum: Floats  # Σ_L score
    variance: Floats
    low_weight: Floats


class _Work(NamedTuple):
    low_weights: Floats  # W_L for each block
    explained: Floats  # Σ_L of each term, at the place of its column in the table
    tail: Floats  # for each balance, the chance of the best |z| at a single cut
    steepness: Floats  # and d² + 1, where d is the normal deviate of that chance


def sort_genes(values: Floats, columns: Ints) -> Iterator[SortedGenes]:
    """`values` (rows × genes) sorted, in sets that were measured in the same rows. `columns` label them."""
    block = np.ascontiguousarray(values.T)
    ordered, order = _sorted(block)
    rises = ordered[:, 1:] > ordered[:, :-1]
    if not np.isnan(ordered[:, -1]).any():
        yield SortedGenes(columns, ordered, order, rises, None)
        return
    for genes, measured in by_missing(block):
        yield SortedGenes(columns[genes], ordered[genes], order[genes], rises[genes], measured)


def sort_gene(values: Floats) -> SortedGenes:
    """One gene, from a value for each row."""
    return next(sort_genes(values[:, None], np.zeros(1, dtype=np.int64)))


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
    """An entry for each gene of `order` and `rises`, which are those of SortedGenes.

    `tails` is a table from `tails.normal_equivalents`; without it the two chances are 0.
    """
    return _search(order, rises, scores, tails)[0]


def trace(gene: SortedGenes, scores: Scores) -> Trace:
    """The statistic at every allowed cut of the first gene."""
    cuts = _search(gene.order[:1], gene.rises[:1], scores, _NO_TAILS)[1]
    return Trace(cuts.place, -cuts.low_sum / np.sqrt(cuts.variance), np.sqrt(cuts.variance))


def _search(order: Ints, rises: Bools, scores: Scores, tails: Floats) -> tuple[BestCuts, _Cuts]:
    """Every gene's best cut, and all the cuts of the last."""
    (genes, places), table = order.shape, scores.table
    best = BestCuts(np.full(genes, np.nan), np.zeros(genes, dtype=np.int64), np.zeros(genes), np.zeros(genes))
    cuts = _Cuts(np.empty(places, dtype=np.int64), np.empty(places), np.empty(places), np.empty(places))
    weights, count = np.bincount(scores.block, scores.weight), 0
    if weights.any():
        smallest, largest = size_limits(np.count_nonzero(scores.counted))
        patients = _Patients(
            table=table,
            block=scores.block.astype(np.uint32),
            inverse_weights=np.divide(1, weights, out=np.zeros(len(weights)), where=weights > 0),
            total_weight=float(weights.sum()),
            smallest=float(smallest),
            largest=float(largest),
        )
        work = _Work(np.empty(len(weights)), np.empty(table.shape[1]), np.empty(BALANCES), np.empty(BALANCES))
        count = _search_each(order.view(np.uint64), rises, patients, tails, work, cuts, best)
    return best, _Cuts._make(field[:count] for field in cuts)


@kernel
def _search_each(
    order: Ints, rises: Bools, patients: _Patients, tails: Floats, work: _Work, cuts: _Cuts, best: BestCuts
) -> int:
    """Fill `best`, and return how many cuts the last gene has. Unsigned indices spare numba a check."""
    count = 0
    for gene in range(len(order)):
        count, top = _walk(order[gene], rises[gene], patients, work, cuts)
        if not count:
            continue
        best.z[gene], best.place[gene] = -cuts.low_sum[top] / math.sqrt(cuts.variance[top]), cuts.place[top]
        if len(tails):
            _look_up_tails(abs(best.z[gene]), tails, work)
            best.first_tail[gene], best.crossings[gene] = _chances(cuts, count, patients.total_weight, work)
    return count


@inlined
def _walk(order: Ints, rises: Bools, patients: _Patients, work: _Work, cuts: _Cuts) -> tuple[int, int]:
    """Fill `cuts` for one gene. Return how many there are, and which has the largest |z|."""
    table, low_weights, explained = patients.table, work.low_weights, work.explained
    inverses, least_variance = patients.inverse_weights, LEAST_BALANCE * patients.total_weight
    for block in range(len(low_weights)):
        low_weights[block] = 0.0
    for term in range(len(explained)):
        explained[term] = 0.0
    size = low_sum = low_weight = within_blocks = top_square = 0.0
    top_variance, count, top = 1.0, np.uint64(0), np.uint64(0)
    for place in range(len(rises)):
        row = order[place]
        size += table[row, COUNTED]
        if size > patients.largest:
            break
        weight = table[row, WEIGHT]
        low_sum += table[row, SCORE]
        low_weight += weight
        if len(low_weights) == 1:
            variance = low_weight - low_weight * low_weight * inverses[0]
        else:  # only this patient's block changes its W_L (1 - W_L / W)
            own = patients.block[row]
            within_blocks += weight - weight * (2 * low_weights[own] + weight) * inverses[own]
            low_weights[own] += weight
            variance = within_blocks
        for term in range(FIRST_TERM, len(explained)):
            explained[term] += table[row, term]
            variance -= explained[term] * explained[term]
        if rises[place] and size >= patients.smallest and variance > least_variance:
            cuts.place[count], cuts.low_sum[count] = place, low_sum
            cuts.variance[count], cuts.low_weight[count] = variance, low_weight
            if low_sum * low_sum * top_variance > top_square * variance:  # a larger z², without dividing
                top_square, top_variance, top = low_sum * low_sum, variance, count
            count += np.uint64(1)
    return np.int64(count), np.int64(top)  # type: ignore[return-value]


@inlined
def _look_up_tails(statistic: float, tails: Floats, work: _Work) -> None:
    """Fill `work.tail` and `work.steepness`, between the two nearest rows of `tails`."""
    steps = min(statistic / STATISTIC_STEP, len(tails) - 1.001)
    step = int(steps)
    for balance in range(BALANCES):
        deviate = tails[step, balance] + (steps - step) * (tails[step + 1, balance] - tails[step, balance])
        work.tail[balance], work.steepness[balance] = math.erfc(deviate / math.sqrt(2)), deviate * deviate + 1


@inlined
def _chances(cuts: _Cuts, count: int, total_weight: float, work: _Work) -> tuple[float, float]:
    """The two last fields of BestCuts.

    Each further cut adds its own tail, times the chance that it starts a new stretch above the statistic:
    y / (y + overshoot), with y = steepness × (the weight that moved across) / 2V.
    """
    to_balance, crossings, renewals = (4 * BALANCES - 1e-6) / total_weight, 0.0, 0.0
    for cut in range(1, count):
        balance = np.uint32(cuts.variance[cut] * to_balance)
        fresh = work.steepness[balance] * (cuts.low_weight[cut] - cuts.low_weight[cut - 1])
        renewal = fresh / (fresh + 2 * _OVERSHOOT * cuts.variance[cut])
        crossings, renewals = crossings + work.tail[balance] * renewal, renewals + renewal
    # Pickands' edge term: a search among close cuts gains fastest at its start, up to one more tail.
    closeness = (1 - renewals / max(count - 1.0, 1.0)) / _OVERSHOOT
    edge = closeness * closeness * (1 - math.exp(-_EDGE_RATE * math.sqrt(renewals / closeness)))
    first_tail = work.tail[np.uint32(cuts.variance[0] * to_balance)]
    return first_tail, crossings + edge * first_tail
