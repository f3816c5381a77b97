"""Everything about a survival outcome that all genes share: row order, tied deaths and Brier weights."""

from typing import NamedTuple

import numpy as np

from tcga_cuts.base.arrays import Floats, Ints
from tcga_cuts.numerics.outcomes import Survival


class RiskSets(NamedTuple):
    """Rows run from the longest time to the shortest, with a time's deaths after its censorings.

    There is a group for each time of death, latest first. Group g adds the censored rows
    `bounds[g]:first_death[g]` and the deaths `first_death[g]:bounds[g + 1]` to the risk set. Its interval
    lasts until the next death, or the last time. Weights are shares of the integrated Brier score.
    """

    order: Ints
    bounds: Ints
    first_death: Ints
    alive_weight: Floats  # per group: the integral of 1/G over its interval
    dead_weight: Floats  # per group: the length of its interval
    death_weight: Floats  # per group: 1/G just before its time
    unobserved_weight: Floats  # per row: the part of its group's `alive_weight` that comes after its time


def risk_sets(outcome: Survival) -> RiskSets:
    time, event = np.asarray(outcome.time, dtype=np.float64), np.asarray(outcome.event, dtype=bool)
    order = np.lexsort((event, -time))
    times, place, leaving = np.unique(time, return_inverse=True, return_counts=True)
    deaths = np.bincount(place[event], minlength=len(times))
    at_risk = np.cumsum(leaving[::-1])[::-1]

    # G, the Kaplan-Meier curve of censoring, just before each time. It can reach zero only at the last.
    uncensored = np.append(1.0, np.cumprod(at_risk[1:] / (at_risk - deaths)[:-1]))
    share = 1 / (len(time) * times[-1])
    alive_until = np.append(0.0, np.cumsum(np.diff(times) / uncensored[1:])) * share

    starts = np.flatnonzero(deaths)[::-1]
    ends = np.append(len(times) - 1, starts[:-1])
    bounds = np.append(0, at_risk[starts])
    return RiskSets(
        order=order,
        bounds=bounds,
        first_death=bounds[1:] - deaths[starts],
        alive_weight=alive_until[ends] - alive_until[starts],
        dead_weight=(times[ends] - times[starts]) * share,
        death_weight=1 / uncensored[starts],
        unobserved_weight=alive_until[np.repeat(ends, np.diff(bounds))]
        - alive_until[place[order[: bounds[-1]]]],
    )
