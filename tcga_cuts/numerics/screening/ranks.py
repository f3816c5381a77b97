"""Mid-ranks for all the genes of a tile at once.

A bitonic sorting network makes the same comparisons whatever the data, so it sorts every lane together.
Each value carries its row number in its lowest bits, which a float32 leaves empty. The rare float64 gene
whose order depends on those bits is ranked by scipy instead.
"""

from typing import NamedTuple

import numpy as np

from tcga_cuts.base.arrays import Floats, Ints
from tcga_cuts.base.jit import inner, kernel
from tcga_cuts.numerics.screening.lanes import (
    WIDTH,
    Lanes,
    load,
    maximum,
    minimum,
    spread,
    spread_single,
    store,
    where,
    with_bits,
)
from tcga_cuts.numerics.screening.status import Status
from tcga_cuts.numerics.screening.tiles import empty_tiles, read_tiles

_LARGEST = float(np.finfo(np.float64).max)
_TINY = 1e-300  # added to keys so that none is subnormal, which some processors are slow at or flush


class _Sorting(NamedTuple):
    row_bits: Floats  # each row's number, as the bits of a float
    keys: Floats  # lanes, up to a power of two: the values, with those as their lowest bits
    key_bits: Ints  # the same memory, as integers
    ordered: Floats  # lanes: the values in the keys' order,
    ranks: Floats  # and their ranks


def rank_tiles(tiles: Floats, status: Ints) -> None:
    """Replace the values of each gene whose status is OK by their mid-ranks, from 1."""
    status[status == Status.OUT_OF_RANGE] = Status.OK
    rows = tiles.shape[1]
    size = max(4, 1 << (rows - 1).bit_length())
    keys, ordered, ranks = empty_tiles(size), empty_tiles(rows), empty_tiles(rows)
    row_bits = np.arange(size, dtype=np.int64).view(np.float64)
    misplaced = np.empty(status.shape)
    _rank_tiles(tiles, _Sorting(row_bits, keys, keys.view(np.int64), ordered, ranks), misplaced)
    for tile, lane in np.argwhere((misplaced > 0) & (status == Status.OK)):
        from scipy.stats import rankdata  # slow to import, and seldom needed

        tiles[tile, :, lane] = rankdata(tiles[tile, :, lane])


class SharedRanks:
    """Some tiles of genes, sorted once, from which any subset of the rows gets its own ranks by counting."""

    def __init__(self, values: Floats, rows: Ints, first_gene: int, count: int) -> None:
        tiles = empty_tiles(count, len(rows))
        status = np.zeros_like(read_tiles(values, rows, first_gene, tiles))
        zeros = tiles == 0
        rank_tiles(tiles, status)
        self._levels = tiles.astype(np.uint32)  # a mid-rank, rounded down, still tells ties from others
        self._zero_levels = (self._levels * zeros).max(axis=1)

    def write(self, places: Ints, block: Floats) -> None:
        """Fill those rows of `block` (rows × genes) with their mid-ranks, shifted so that zeros stay zero."""
        distinct, copies = np.unique(places, return_counts=True)
        counts, ranks = empty_tiles(2, len(block) + 1, dtype=np.float32)
        _count_ranks(
            self._levels, self._zero_levels, distinct, copies.astype(np.float32), counts, ranks, block
        )


@kernel
def _count_ranks(
    levels: Ints, zero_levels: Ints, rows: Ints, copies: Floats, counts: Floats, ranks: Floats, block: Floats
) -> None:
    """Count the `copies` of `rows` at each level; a level's rank is those below it and half its own."""
    for tile in range(len(levels)):
        below = spread_single(0.0)
        for level in range(len(counts)):
            store(counts, level, below)
        for i in range(len(rows)):
            row = np.uint64(rows[i])
            for lane in range(WIDTH):
                counts[levels[tile, row, lane], lane] += copies[i]
        for level in range(len(counts)):
            store(ranks, level, below + 0.5 * load(counts, level))
            below += load(counts, level)
        for lane in range(WIDTH):  # level 0 is free, and holds the shift
            level = zero_levels[tile, lane]
            ranks[0, lane] = ranks[level, lane] if counts[level, lane] else 0.0
        for i in range(len(rows)):
            row = np.uint64(rows[i])
            for lane in range(WIDTH):
                block[row, np.uint64(tile * WIDTH + lane)] = (
                    ranks[levels[tile, row, lane], lane] - ranks[0, lane]
                )


@kernel
def _rank_tiles(tiles: Floats, sorting: _Sorting, misplaced: Floats) -> None:
    """A gene that the network did not put in order keeps its values, and is marked in `misplaced`."""
    row_bits, keys, key_bits, ordered, ranks = sorting
    rows, mask = tiles.shape[1], len(keys) - 1
    for i in range(rows, len(keys)):
        store(keys, i, spread(np.inf))
    for tile in range(len(tiles)):
        x = tiles[tile]
        for i in range(rows):
            finite = minimum(maximum(load(x, i), -_LARGEST), _LARGEST)
            store(keys, i, with_bits(finite + _TINY, row_bits[i], row_bits[mask]))
        _sort(keys, rows)
        for i in range(rows):
            for lane in range(WIDTH):
                ordered[i, lane] = x[key_bits[i, lane] & mask, lane]

        # A mid-rank is the mean of the first and the last place of its run of equal values.
        first, disorder, previous = spread(1.0), spread(0.0), load(ordered, 0)
        for i in range(rows):
            value = load(ordered, i)
            first = where(value == previous, first, i + 1.0)
            disorder = where(value < previous, 1.0, disorder)
            store(ranks, i, first)
            previous = value
        last = spread(float(rows))
        for i in range(rows - 1, -1, -1):
            value = load(ordered, i)
            last = where(value == previous, last, i + 1.0)
            store(ranks, i, where(disorder > 0.0, value, 0.5 * (load(ranks, i) + last)))
            previous = value
        store(misplaced, tile, disorder)

        for i in range(rows):
            for lane in range(WIDTH):
                x[key_bits[i, lane] & mask, lane] = ranks[i, lane]


@inner
def _sort(keys: Floats, rows: int) -> None:
    """Sort the first `rows` keys; the rest, up to a power of two, are infinite.

    Runs are merged as soon as both halves are sorted, while they are still in the cache. Each pass makes
    two levels of the network's comparisons, which halves the loads and stores.
    """
    for end in range(4, len(keys) + 1, 4):
        if end - 4 < rows:
            a, b = _in_order(load(keys, end - 4), load(keys, end - 3))
            c, d = _in_order(load(keys, end - 2), load(keys, end - 1))
            (a, d), (b, c) = _in_order(a, d), _in_order(b, c)
            _store_in_order(keys, end - 4, end - 3, a, b)
            _store_in_order(keys, end - 2, end - 1, c, d)
        size = 8
        while end & (size - 1) == 0:
            if end - size // 2 < rows:
                _merge(keys, end - size, size, rows)
            size *= 2


@inner
def _merge(keys: Floats, start: int, size: int, rows: int) -> None:
    """Merge the two sorted halves of a run."""
    gap, end = size // 4, min(start + size, rows)
    for i in range(start, start + gap):
        mirror = 2 * start + size - 1 - i
        a, d = _in_order(load(keys, i), load(keys, mirror))
        b, c = _in_order(load(keys, i + gap), load(keys, mirror - gap))
        _store_in_order(keys, i, i + gap, a, b)
        _store_in_order(keys, mirror - gap, mirror, c, d)
    while gap >= 4:
        gap //= 4
        block = start
        while block < end:
            for i in range(block, min(block + gap, end - gap)):
                a, c = _in_order(load(keys, i), load(keys, i + 2 * gap))
                b, d = _in_order(load(keys, i + gap), load(keys, i + 3 * gap))
                _store_in_order(keys, i, i + gap, a, b)
                _store_in_order(keys, i + 2 * gap, i + 3 * gap, c, d)
            block += 4 * gap
    if gap == 2:
        for i in range(start, end, 2):
            _store_in_order(keys, i, i + 1, load(keys, i), load(keys, i + 1))


@inner
def _in_order(a: Lanes, b: Lanes) -> tuple[Lanes, Lanes]:
    return minimum(a, b), maximum(a, b)


@inner
def _store_in_order(keys: Floats, low: int, high: int, a: Lanes, b: Lanes) -> None:
    store(keys, low, minimum(a, b))
    store(keys, high, maximum(a, b))
