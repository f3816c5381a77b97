"""Who is at risk at each time of death: the one definition behind every fit, screen and scan."""

from typing import NamedTuple

import numpy as np

from tcga_cuts.base.arrays import Floats, Ints
from tcga_cuts.base.jit import borrowing, kernel
from tcga_cuts.numerics.outcomes import Survival

# A difference is summed afresh once what was subtracted is this many times what is left.
MOST_CANCELLED = 1e3


class RiskSets(NamedTuple):
    """A set for each time of death in each stratum: stratum by stratum, latest time first.

    `order` lists the outcome's rows likewise, a time's deaths after its censorings; the other fields count
    places in it. Set g is joined by the censored `bounds[g]:first_death[g]` and by the deaths
    `first_death[g]:bounds[g + 1]`. Rows that are in no set come last, from `bounds[-1]` on.
    """

    order: Ints
    bounds: Ints
    first_death: Ints
    blocks: Ints  # the sets blocks[b]:blocks[b + 1] share no row with others: a stratum, or part of one
    stop: Ints  # per place before bounds[-1]: the first set that the row has left again
    leavers: Ints  # places of the late entrants that leave before their block ends, by ascending `stop`
    first: Ints  # per place before bounds[-1]: the set that the row joins

    @property
    def members(self) -> Ints:
        """The part of `order` that is in some set."""
        return self.order[: self.bounds[-1]]

    @property
    def deaths(self) -> Ints:
        """Each set's number of deaths."""
        return self.bounds[1:] - self.first_death

    def sums(self, values: Floats) -> Floats:
        """Each set's sum of `values`, whose last axis follows `members`."""
        columns = np.ascontiguousarray(np.atleast_2d(values), dtype=np.float64)
        sums = np.empty((len(columns), len(self.first_death)))
        sum_over_sets(self.bounds, self.blocks, self.stop, self.leavers, columns, sums)
        return sums if values.ndim == 2 else sums[0]

    def exposure(self, hazard: Floats) -> Floats:
        """For each of `members`, the sum of the `hazard` of the sets that it is in."""
        exposure, cumulative = np.empty(len(self.stop)), np.empty(len(hazard))
        sum_over_stay(self.blocks, self.first, self.stop, self.leavers, hazard, cumulative, exposure)
        return exposure

    def by_block(self, reduction: np.ufunc, values: Floats) -> Floats:
        """For each of `members` (the last axis), the sum, maximum or the like over its block."""
        edges = self.bounds[self.blocks]
        reduced = reduction.reduceat(values, edges[:-1], axis=-1)
        return reduced if len(edges) == 2 else np.repeat(reduced, np.diff(edges), axis=-1)


def risk_sets(outcome: Survival) -> RiskSets:
    """The outcome's risk sets. A row is at risk on (entry, time], within its stratum."""
    time = np.asarray(outcome.time, dtype=np.float64)
    stratum = np.zeros(len(time), dtype=np.int64) if outcome.stratum is None else outcome.stratum
    entry = np.finfo(float).min if outcome.entry is None else outcome.entry
    dead = np.asarray(outcome.event, dtype=bool) & (entry < time)
    order = np.lexsort((dead, -time, stratum))

    # numpy orders complex numbers by the real part and then the imaginary: by stratum, then by time.
    exits, entries = (stratum - 1j * time)[order], (stratum - 1j * entry)[order]
    keys, deaths = np.unique(exits[dead[order]], return_counts=True)
    first, stop = np.searchsorted(keys, exits), np.searchsorted(keys, entries)
    member = first < stop
    order, first, stop = np.append(order[member], order[~member]), first[member], stop[member]

    bounds = np.searchsorted(first, np.arange(len(keys) + 1))
    furthest = np.append(0, np.maximum.accumulate(stop))[bounds]
    between_blocks = furthest == np.arange(len(bounds))
    leavers = np.flatnonzero(~between_blocks[stop])
    leavers = leavers[np.argsort(stop[leavers], kind="stable")]
    blocks = np.flatnonzero(between_blocks)
    return RiskSets(order, bounds, bounds[1:] - deaths, blocks, stop, leavers, first)


@kernel
@borrowing
def sum_over_sets(
    bounds: Ints, blocks: Ints, stop: Ints, leavers: Ints, values: Floats, sums: Floats
) -> None:
    """Fill `sums` (terms × sets) from `values` (terms × places)."""
    for term in range(len(values)):
        left = 0
        for block in range(len(blocks) - 1):
            total = gone = 0.0
            place = start = bounds[blocks[block]]
            for g in range(blocks[block], blocks[block + 1]):
                while place < bounds[g + 1]:
                    total += values[term, np.uint64(place)]
                    place += 1
                while left < len(leavers) and stop[leavers[left]] == g:
                    total -= values[term, leavers[left]]
                    gone += abs(values[term, leavers[left]])
                    left += 1
                if gone > MOST_CANCELLED * abs(total):
                    total = gone = 0.0
                    for i in range(start, place):
                        if stop[i] > g:
                            total += values[term, i]
                sums[term, g] = total


@kernel
@borrowing
def sum_over_stay(
    blocks: Ints, first: Ints, stop: Ints, leavers: Ints, hazard: Floats, cumulative: Floats, out: Floats
) -> None:
    """Fill `out` (per place) from `hazard` (per set): the transpose of `sum_over_sets`.

    `cumulative` is room for a number per set.
    """
    for block in range(len(blocks) - 1):
        total = 0.0
        for g in range(blocks[block + 1] - 1, blocks[block] - 1, -1):
            total += hazard[np.uint64(g)]
            cumulative[np.uint64(g)] = total
    for place in range(len(first)):
        out[place] = cumulative[np.uint64(first[place])]
    for place in leavers:
        before_entry = cumulative[stop[place]]
        total = out[place] - before_entry
        if before_entry > MOST_CANCELLED * total:
            total = 0.0
            for g in range(first[place], stop[place]):
                total += hazard[g]
        out[place] = total
