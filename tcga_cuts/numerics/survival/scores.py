"""Harrell's C, the pairs that it counts, and how far follow-up supports a score. Undefined scores are NaN."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from tcga_cuts.base.arrays import Bools, Floats, Ints
from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.numerics.survival.product_limit import rows_by_stratum

TIED = 1e-8  # risks this close are equal, as in scikit-survival
_PAIRS_PER_CHUNK = 1 << 17


class Pairs(NamedTuple):
    """Some rows with an event, and the rows that they may meet. The masks are events × others."""

    events: Ints
    others: Ints
    comparable: Bools
    higher: Bools  # comparable, and the event's risk is the higher
    lower: Bools


def comparable_pairs(outcome: Survival, risk: Floats) -> Iterator[Pairs]:
    """An event meets the rows of its stratum that were at risk then and had no event then.

    A competing event counts as censoring.
    """
    for rows in rows_by_stratum(outcome.stratum, len(outcome)).values():
        rows = rows[np.lexsort((~outcome.event[rows], outcome.time[rows]))]
        own, score = outcome.take(rows), np.asarray(risk[rows], dtype=np.float64)
        events = np.flatnonzero(own.event)
        # In this order, an event is outlived by every row after the last event tied with it.
        last_tied = events[np.searchsorted(own.time[events], own.time[events], side="right") - 1]
        chunk = max(1, _PAIRS_PER_CHUNK // max(1, len(rows)))
        for first in range(0, len(events), chunk):
            dying, last = events[first : first + chunk], last_tied[first : first + chunk]
            later = np.arange(last[0] + 1, len(rows))
            comparable = later > last[:, None]
            if own.entry is not None:
                comparable &= own.entry[later] < own.time[dying, None]
            higher, lower = score[later] < score[dying, None] - TIED, score[later] > score[dying, None] + TIED
            yield Pairs(rows[dying], rows[later], comparable, higher & comparable, lower & comparable)


def harrell_c(outcome: Survival, risk: Floats) -> float:
    """The share of comparable pairs in which the higher risk dies first; NaN when there is no such pair."""
    compared = lead = 0
    for pairs in comparable_pairs(outcome, risk):
        compared += int(np.count_nonzero(pairs.comparable))
        lead += int(np.count_nonzero(pairs.higher)) - int(np.count_nonzero(pairs.lower))
    return (compared + lead) / (2 * compared) if compared and not np.isnan(risk).any() else math.nan


def brier_horizon(outcome: Survival, at_risk: float = 0.1) -> float:
    """The last time at which at least the share `at_risk` of the rows is still under observation."""
    needed = max(1, math.ceil(round(at_risk * len(outcome), 9)))
    return float(np.sort(outcome.time)[-needed])
