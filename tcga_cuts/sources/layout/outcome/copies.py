"""Columns that were read as genes, but are the outcome again: a copy of it, or a function of the time."""

import numpy as np
import pandas as pd

from tcga_cuts.base.arrays import Bools, Floats, Ints

_JUDGED_ROWS, _QUICK_ROWS = 400, 60
_GENES_AT_ONCE = 1024
_FEWEST_TIMES, _FEWEST_UNUSUAL = 25, 10
# Roughness is 1 for unrelated values. It is near 0 for a function of the time, and 0.1 for a trend with a
# rank correlation of 0.95, far beyond any gene's.
_WORTH_A_LOOK, _SMOOTH = 0.65, 0.1


def copies_of_outcome(values: Floats, time: Floats, event: Floats) -> Bools:
    """For each column of `values` (rows × columns), whether it repeats the outcome under any name."""
    rows = np.flatnonzero(np.isfinite(time) & (time > 0) & ~np.isnan(event))[:_JUDGED_ROWS]
    # One row for each time, or a gene at its floor would follow the many who are censored at five years.
    by_time = rows[np.unique(np.round(np.log(time[rows]) / 0.01), return_index=True)[1]]
    found = []
    for start in range(0, values.shape[1], _GENES_AT_ONCE):
        block = values[:, start : start + _GENES_AT_ONCE]
        found.append(
            _is_the_event(block[rows], event[rows])
            | _is_proportional(block[by_time], time[by_time])
            | _is_function_of_time(block, by_time)
            | _is_function_of_time(block, by_time[event[by_time] == 1])
        )
    return np.concatenate([np.zeros(0, dtype=bool), *found])


def _is_the_event(block: Floats, event: Floats) -> Bools:
    """One value for the events and another for the censored, in any coding."""
    if len(event) < 20 or min(event.sum(), (1 - event).sum()) < 5:
        return np.zeros(block.shape[1], dtype=bool)
    happened, censored = block[event == 1], block[event != 1]
    is_constant = (happened == happened[0]).all(axis=0) & (censored == censored[0]).all(axis=0)
    return is_constant & (happened[0] != censored[0])


def _is_proportional(block: Floats, time: Floats) -> Bools:
    """In a fifth of the rows or more, since a second endpoint's time equals the first for the censored."""
    least = max(10, len(time) // 5)
    with np.errstate(all="ignore"):
        ratios = np.ascontiguousarray((block / time[:, None]).T)  # rows sort far faster than columns
        ratios.sort()
        low, high = ratios[:, : max(0, len(time) - least + 1)], ratios[:, least - 1 :]
        return np.count_nonzero((low > 0) & (high <= low * 1.002), axis=1) > 0


def _is_function_of_time(block: Floats, by_time: Ints) -> Bools:
    """Whether rows with neighbouring times have neighbouring values, whatever the function's shape."""
    found = np.zeros(block.shape[1], dtype=bool)
    if len(by_time) < _FEWEST_TIMES:
        return found
    quick = _roughness(block[by_time[:: max(1, len(by_time) // _QUICK_ROWS)]].astype(np.float64))
    suspects = np.flatnonzero(quick < _WORTH_A_LOOK)
    ranks = pd.DataFrame(block[np.ix_(by_time, suspects)]).rank()
    for column, (_, own) in zip(suspects, ranks.items(), strict=True):
        if _roughness(measured := own.dropna().to_numpy()[:, None])[0] < _SMOOTH:
            unusual = len(measured) - np.unique(measured, return_counts=True)[1].max()
            found[column] = len(measured) >= _FEWEST_TIMES and unusual >= _FEWEST_UNUSUAL
    return found


def _roughness(ordered: Floats) -> Floats:
    """Von Neumann's ratio for each column, halved; NaN for a constant one. Gaps are passed over."""
    with np.errstate(all="ignore"):
        steps = _mean_of_known(np.diff(ordered, axis=0) ** 2)
        return steps / (2 * _mean_of_known((ordered - _mean_of_known(ordered)) ** 2))


def _mean_of_known(values: Floats) -> Floats:
    known = np.isfinite(values)
    return values.sum(axis=0, where=known) / known.sum(axis=0)
