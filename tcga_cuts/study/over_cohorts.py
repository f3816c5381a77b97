"""The mean of several cohorts' estimates, each given as an interval."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from tcga_cuts.numerics.pooling import pool
from tcga_cuts.numerics.survival.refit import Z_95
from tcga_cuts.study.intervals import Interval


@dataclass(frozen=True)
class OverCohorts:
    """A random-effects mean, with Hartung and Knapp's interval."""

    estimate: Interval
    cohorts: int
    tau_squared: float  # on the scale of the link
    i_squared: float
    heterogeneity_p: float


def over_cohorts(
    estimates: Sequence[Interval | None], link: Callable[[Any], Any], inverse: Callable[[Any], Any]
) -> OverCohorts | None:
    """None for fewer than two. `link` leads to the scale on which the intervals are even.

    An estimate that has no interval cannot be weighted, and is left out.
    """
    ends = np.array([(own.value, own.low, own.high) for own in estimates if own]).reshape(-1, 3)
    with np.errstate(divide="ignore"):
        ends = link(ends)
    values, low, high = ends[np.isfinite(ends).all(axis=1) & (ends[:, 1] < ends[:, 2])].T
    if len(values) < 2:
        return None
    found = pool(values, (high - low) / (2 * Z_95))
    with np.errstate(over="ignore"):
        estimate = Interval(*inverse(np.array([found.value, found.low, found.high])).tolist())
    return OverCohorts(estimate, len(values), found.tau_squared, found.i_squared, found.heterogeneity_p)
