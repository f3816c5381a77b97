"""Filling missing values for a fit, so that the filling makes no cut.

A heap of medians would be a group of its own, which cuts isolate when missingness tracks the outcome.
"""

from collections.abc import Sequence

import numpy as np

from tcga_cuts.base.arrays import Floats, Ints
from tcga_cuts.numerics.outcomes import Outcome, Survival

_GOLDEN = (5**0.5 - 1) / 2  # its multiples spread evenly over (0, 1), however few are taken in a row


def fill_evenly(column: Floats, train: Ints, outcome: Outcome, units: Ints, seed: Sequence[int]) -> None:
    """Spread the gaps over the measured training values, alike for good and bad training outcomes."""
    missing = np.isnan(column)
    measured, gaps = np.sort(column[train[~missing[train]]]), train[missing[train]]
    own = outcome.take(gaps)
    keys = (own.time, own.event) if isinstance(own, Survival) else (own.value,)
    steps = units.copy()  # a held-out row's outcome has no say
    steps[gaps[np.lexsort((units[gaps], *keys))]] = np.arange(len(gaps))
    shares = (np.random.default_rng(seed).random() + _GOLDEN * steps[missing]) % 1
    column[missing] = measured[(shares * len(measured)).astype(np.int64)] if len(measured) else 0.0
