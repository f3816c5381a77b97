"""Folds and bootstrap resamples. Both draw patients, not rows, and ignore the order of the rows."""

from collections.abc import Sequence

import numpy as np

from tcga_cuts.base.arrays import Bools, Ints


def assign_folds(marked: Bools, units: Ints, count: int, seed: Sequence[int]) -> Ints:
    """Each row's fold. There are fewer than `count` only if some fold would otherwise have no event."""
    _, unit_of_row = np.unique(units, return_inverse=True)
    marked = np.bincount(unit_of_row, marked) > 0
    count = max(2, min(count, int(marked.sum()) or count))
    dealt = np.lexsort((np.random.default_rng(seed).random(len(marked)), ~marked))
    fold_of_unit = np.empty(len(marked), dtype=np.int64)
    fold_of_unit[dealt] = np.arange(len(marked)) % count
    return fold_of_unit[unit_of_row]


def resample(marked: Bools, units: Ints, seed: Sequence[int]) -> Ints:
    """The rows of patients drawn with replacement, as many with and without an event as there were."""
    _, unit_of_row = np.unique(units, return_inverse=True)
    marked = np.bincount(unit_of_row, marked) > 0
    rng = np.random.default_rng(seed)
    drawn = [rng.choice(np.flatnonzero(side), side.sum()) for side in (marked, ~marked) if side.any()]
    copies = np.bincount(np.concatenate(drawn), minlength=len(marked))
    return np.repeat(np.arange(len(units)), copies[unit_of_row])
