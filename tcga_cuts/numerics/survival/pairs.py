"""The pairs of rows that a C-index compares, counted in n log n without ever being listed."""

import numpy as np

from tcga_cuts.base.arrays import Floats, Ints
from tcga_cuts.numerics.outcomes import Survival

TIED = 1e-8  # risks this close are equal, as in scikit-survival


class ComparablePairs:
    """An event meets the rows of its stratum that were at risk then and had no event then.

    A competing event counts as censoring. `events` lists the rows with an event by stratum and time, so
    that each row outlives one run of them. A pair agrees if its event has the higher score; a tie is half.
    """

    def __init__(self, outcome: Survival) -> None:
        stratum = np.zeros(len(outcome)) if outcome.stratum is None else outcome.stratum
        entry = np.finfo(float).min if outcome.entry is None else outcome.entry.astype(np.float64)
        # numpy orders complex numbers by the real part and then the imaginary: by stratum, then by time.
        exits, entries = stratum + 1j * outcome.time.astype(np.float64), stratum + 1j * entry
        events = np.flatnonzero(outcome.event)
        self.events = events[np.argsort(exits[events])]
        when = exits[self.events]
        self._end = np.where(outcome.event, when.searchsorted(exits), when.searchsorted(exits, "right"))
        self._start = np.minimum(when.searchsorted(entries, "right"), self._end)

    def as_survivor(self, score: Floats, weight: Floats) -> tuple[Floats, Floats]:
        """Per row: the weight of the pairs in which it outlives the other, and of those that agree.

        A pair has its event's `weight`, which is given for each of `events`.
        """
        running = np.append(0.0, np.cumsum(weight))
        agreeing = _weight_beaten(-score[self.events], weight, -score, self._start, self._end)
        return running[self._end] - running[self._start], agreeing

    def as_event(self, score: Floats) -> tuple[Floats, Floats]:
        """For each of `events`: the number of rows that outlive it, and of those pairs that agree."""
        places, ones = np.arange(len(self.events)), np.ones(len(score))
        compared, agreeing = np.zeros((2, len(places)))
        # The rows whose run has begun by that event, less those whose run has ended.
        for edge, sign in ((self._start, 1), (self._end, -1)):
            order = np.argsort(edge)
            passed = edge[order].searchsorted(places, "right")
            compared += sign * passed
            agreeing += sign * _weight_beaten(
                score[order], ones, score[self.events], np.zeros_like(passed), passed
            )
        return compared, agreeing


def _weight_beaten(rivals: Floats, weight: Floats, scores: Floats, start: Ints, end: Ints) -> Floats:
    """For each of `scores`, the weight of its `rivals[start:end]` that are lower, and half that of ties."""
    ordered, rank = np.unique(rivals, return_inverse=True)
    scores = np.asarray(scores, dtype=np.float64)
    limits = np.array([ordered.searchsorted(scores - TIED), ordered.searchsorted(scores + TIED, "right")])
    return _weight_below(rank, weight, limits, start, end).mean(axis=0)


def _weight_below(rank: Ints, weight: Floats, limit: Ints, start: Ints, end: Ints) -> Floats:
    """For each query, the weight of the items `start:end` whose rank is below its `limit`.

    This is a wavelet matrix. From the highest bit down, the items with a 0 are moved in front of those
    with a 1, and a query's run follows the items that match its limit so far. Where the limit has a 1,
    the run's items with a 0 are below it.
    """
    below = np.zeros(limit.shape)
    for bit in reversed(range(int(limit.max(initial=0) | rank.max(initial=0)).bit_length())):
        is_zero, limit_is_one = (rank >> bit) & 1 == 0, (limit >> bit) & 1 == 1
        zeros, zeros_weight = np.append(0, np.cumsum(is_zero)), np.append(0.0, np.cumsum(weight * is_zero))
        below += np.where(limit_is_one, zeros_weight[end] - zeros_weight[start], 0.0)
        start = np.where(limit_is_one, zeros[-1] + start - zeros[start], zeros[start])
        end = np.where(limit_is_one, zeros[-1] + end - zeros[end], zeros[end])
        moved = np.argsort(~is_zero, kind="stable")
        rank, weight = rank[moved], weight[moved]
    return below
