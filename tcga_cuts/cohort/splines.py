"""A numeric covariate enters as a straight line, unless a restricted cubic spline fits clearly better.

What a straight line leaves of a curved effect, such as that of age, is credited to any gene that follows it.
"""

from collections.abc import Sequence

import numpy as np

from tcga_cuts.base.arrays import Floats
from tcga_cuts.numerics.outcomes import Outcome, Survival

Knots = tuple[float, ...]  # ascending; none for a straight line, otherwise three or more

# The usual places for 3, 4 and 5 knots.
_KNOT_QUANTILES = ((0.1, 0.5, 0.9), (0.05, 0.35, 0.65, 0.95), (0.05, 0.275, 0.5, 0.725, 0.95))
_CLEAR_GAIN = 6.0  # in AIC; an effect that is straight gains this much in 1 or 2 cohorts of 100
_EVENTS_PER_TERM = 10


def spline_terms(values: Floats, knots: Knots) -> Floats:
    """Rows × terms: the value itself, then a term for each knot but the last two, in the value's unit.

    Any weighted sum of them is cubic between the knots, and straight beyond the outer two. The added terms
    are 0 at both outer knots, so the value's own coefficient is the average slope between those.
    """
    if not knots:
        return values[:, None]
    span = knots[-1] - knots[0]
    along, places = (values - knots[0]) / span, (np.array(knots) - knots[0]) / span
    chord = along[:, None] * _bends(np.ones(1), places)
    return np.column_stack([values, span * (_bends(along, places) - chord)])


def _bends(values: Floats, knots: Floats) -> Floats:
    """Rows × all knots but two: the truncated cubes, combined so as to be straight beyond the last knot."""
    cubes = np.maximum(values[:, None] - knots, 0) ** 3
    lever = (knots[-1] - knots[:-2]) / (knots[-1] - knots[-2])
    return cubes[:, :-2] - lever * cubes[:, [-2]] + (lever - 1) * cubes[:, [-1]]


def with_splines(straight: Floats, knots: Sequence[Knots]) -> Floats:
    """Rows × terms: each column of `straight`, followed by the terms that its knots add."""
    parts = [spline_terms(column, own) for column, own in zip(straight.T, knots, strict=True)]
    return np.hstack([np.empty((len(straight), 0)), *parts])


def choose_knots(straight: Floats, outcome: Outcome) -> list[Knots]:
    """The knots of each column of `straight` (rows × terms). An indicator never has any.

    The curve that lowers the AIC most is added first, and the other columns are then judged beside it.
    """
    events = int(outcome.marked.sum()) if isinstance(outcome, Survival) else _smaller_side(outcome)
    offered = [
        (place, knots)
        for place, column in enumerate(straight.T)
        for knots in _possible_knots(column, most_terms=events // _EVENTS_PER_TERM)
    ]
    chosen: list[Knots] = [()] * straight.shape[1]
    while offered:
        trials = [[*chosen[:place], knots, *chosen[place + 1 :]] for place, knots in offered]
        aics = [_aic(straight, trial, outcome) for trial in trials]
        best = int(np.argmin(aics))
        if not aics[best] < _aic(straight, chosen, outcome) - _CLEAR_GAIN:
            break
        chosen, curved = trials[best], offered[best][0]
        offered = [(place, knots) for place, knots in offered if place != curved]
    return chosen


def _smaller_side(outcome: Outcome) -> int:
    """What limits the number of terms for a response: the rarer class, or else the rows."""
    return int(np.bincount(outcome.marked, minlength=2).min()) if outcome.family == "binary" else len(outcome)


def _possible_knots(column: Floats, most_terms: int) -> list[Knots]:
    """Knots are values that occur, so ties can merge some, and an indicator is left with too few."""
    placed = (np.unique(np.quantile(column, shares, method="nearest")) for shares in _KNOT_QUANTILES)
    return list(dict.fromkeys(tuple(own.tolist()) for own in placed if 3 <= len(own) <= most_terms + 1))


def _aic(straight: Floats, knots: Sequence[Knots], outcome: Outcome) -> float:
    """Infinite if a curve separates the outcomes, since it could then predict for nobody."""
    from tcga_cuts.numerics.refit import refit

    fit = refit(with_splines(straight, knots), outcome)
    is_bend = [term > 0 for own in knots for term in range(max(1, len(own) - 1))]
    diverges = any(bend and status == "infinite" for bend, status in zip(is_bend, fit.status, strict=True))
    return np.inf if diverges else fit.aic
