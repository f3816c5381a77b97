"""Copying a few genes' training rows out of the matrix, checked and filled in, in the kernels' layout.

A tile is rows × `WIDTH` genes in float64. Figures per gene are tiles × `WIDTH`.
"""

import math

import numpy as np

from tcga_cuts.base.arrays import Floats, Ints
from tcga_cuts.base.jit import kernel
from tcga_cuts.numerics.screening.lanes import WIDTH, load, maximum, minimum, spread, store, where
from tcga_cuts.numerics.screening.status import Status

_CACHE_LINE = 64
_WIDEST_RANGE = 1e90  # the fits sum cubes of a gene's values, which must neither overflow nor vanish


def empty_tiles(*shape: int, dtype: type = np.float64) -> Floats:
    """An array of `shape` × `WIDTH` that starts on a cache line, so that no load straddles two."""
    size = math.prod(shape) * WIDTH
    spare: Floats = np.empty(size + _CACHE_LINE, dtype)
    start = -spare.ctypes.data % _CACHE_LINE // spare.itemsize
    return spare[start : start + size].reshape(*shape, WIDTH)


def read_tiles(values: Floats, rows: Ints, first_gene: int, tiles: Floats) -> Ints:
    """Fill `tiles` from `first_gene` on, with medians for missing values, and return each gene's status."""
    _gather(values, rows, first_gene, tiles)
    summary = np.empty((4, len(tiles), WIDTH))
    missing, zeros, lowest, highest = summary
    _summarise(tiles, missing, zeros, lowest, highest)
    non_finite = (lowest == -np.inf) | (highest == np.inf)
    mostly_missing = 2 * missing > len(rows)

    incomplete = (missing > 0) & ~mostly_missing & ~non_finite
    if incomplete.any():
        present = len(rows) - missing[incomplete].astype(np.intp)
        ordered = tiles.transpose(0, 2, 1)[incomplete]
        ordered.sort(axis=1)  # NaN goes last
        each = np.arange(len(ordered))
        medians = np.zeros(missing.shape)
        medians[incomplete] = ordered[each, (present - 1) // 2] / 2 + ordered[each, present // 2] / 2
        _fill(tiles, medians)
        zeros += missing * (medians == 0)

    status = np.zeros(missing.shape, dtype=np.int8)
    status[(highest - lowest > _WIDEST_RANGE) | (highest - lowest < 1 / _WIDEST_RANGE)] = Status.OUT_OF_RANGE
    status[100 * zeros >= 99 * len(rows)] = Status.MOSTLY_ZERO
    status[lowest == highest] = Status.CONSTANT
    status[mostly_missing] = Status.MOSTLY_MISSING
    status[non_finite] = Status.NON_FINITE
    return status


@kernel
def _gather(values: Floats, rows: Ints, first_gene: int, tiles: Floats) -> None:
    genes = min(len(tiles) * WIDTH, values.shape[1] - first_gene)
    whole = genes // WIDTH
    for i in range(len(rows)):
        source = values[rows[i], first_gene:]
        for tile in range(whole):
            for lane in range(WIDTH):
                tiles[tile, i, lane] = source[tile * WIDTH + lane]
        for gene in range(whole * WIDTH, len(tiles) * WIDTH):
            tiles[gene // WIDTH, i, gene % WIDTH] = source[gene] if gene < genes else 0.0


@kernel
def _summarise(tiles: Floats, missing: Floats, zeros: Floats, lowest: Floats, highest: Floats) -> None:
    for tile in range(len(tiles)):
        x = tiles[tile]
        absent = zero = spread(0.0)
        low, high = spread(np.inf), spread(-np.inf)
        for i in range(len(x)):
            value = load(x, i)
            absent += where(value == value, 0.0, 1.0)
            zero += where(value == 0.0, 1.0, 0.0)
            low, high = minimum(value, low), maximum(value, high)
        store(missing, tile, absent)
        store(zeros, tile, zero)
        store(lowest, tile, low)
        store(highest, tile, high)


@kernel
def _fill(tiles: Floats, medians: Floats) -> None:
    for tile in range(len(tiles)):
        x, median = tiles[tile], load(medians, tile)
        for i in range(len(x)):
            value = load(x, i)
            store(x, i, where(value == value, value, median))
