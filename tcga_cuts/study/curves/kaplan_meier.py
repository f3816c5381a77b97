"""Survival curves of groups with their bands and numbers at risk, and the median follow-up.

Where other events compete, "survival" is 1 minus the event's cumulative incidence.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tcga_cuts.base.arrays import Bools, Floats
from tcga_cuts.cohort.time_units import PER_YEAR
from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.numerics.survival.product_limit import ended, enters_late, number_at_risk, product_limit
from tcga_cuts.numerics.survival.scores import brier_horizon
from tcga_cuts.study.intervals import Interval

_STILL_FOLLOWED = 0.05
_MOST_TICKS = 6
_MOST_POINTS = 400  # steps, or censoring marks; a figure's width cannot show more


@dataclass(frozen=True)
class TimeAxis:
    """`end` and `ticks` are in the input's unit, of which `per_unit` make one `unit`."""

    unit: str
    per_unit: float
    end: float
    ticks: tuple[float, ...]


@dataclass(frozen=True)
class Curve:
    """`survival` and its pointwise 95% band hold from each `time` on. `at_risk` follows the axis's ticks.

    Results of the first two releases have no band and no censoring times.
    """

    label: str
    patients: int
    events: int
    time: tuple[float, ...]
    survival: tuple[float, ...]
    at_risk: tuple[int, ...]
    incidence: bool = False  # other events compete
    low: tuple[float, ...] = ()
    high: tuple[float, ...] = ()
    censored: tuple[float, ...] = ()


class _Steps(NamedTuple):
    time: Floats
    estimates: Floats  # 3 × times: the survival and its limits, on the log-log scale

    def at(self, times: Floats | float) -> Floats:
        from_one = np.hstack([np.ones((3, 1)), self.estimates])
        return from_one[:, np.searchsorted(self.time, times, side="right")]


def time_axis(outcome: Survival, time_unit: str) -> TimeAxis:
    """Round times, in years where that suits, up to when 5% of the patients are still followed."""
    end = brier_horizon(outcome, _STILL_FOLLOWED)
    in_years = end >= 2 * PER_YEAR.get(time_unit, math.inf)
    unit, per_unit = ("years", PER_YEAR[time_unit]) if in_years else (time_unit, 1.0)
    span = end / per_unit
    power = 10.0 ** math.floor(math.log10(span / _MOST_TICKS))
    step = next(digit * power for digit in (1, 2, 5, 10, 20) if span / (digit * power) < _MOST_TICKS)
    ticks = tuple(min(count * step * per_unit, end) for count in range(int(span / step + 1e-9) + 1))
    return TimeAxis(unit=unit, per_unit=per_unit, end=end, ticks=ticks)


def group_curves(outcome: Survival, groups: Mapping[str, Bools], axis: TimeAxis) -> tuple[Curve, ...]:
    """A curve for each group that has a patient. `groups` maps a label to its rows."""
    return tuple(_curve(label, outcome.take(rows), axis) for label, rows in groups.items() if rows.any())


def survival_at(outcome: Survival, time: float) -> Interval | None:
    """The share without the event; None if nobody had entered by then, or the last was censored earlier."""
    followed, last = int(number_at_risk(outcome, np.array([time]))[0]), outcome.time.max()
    all_ended_earlier = last < time and ended(outcome)[outcome.time == last].all()
    if not followed and not all_ended_earlier:
        return None
    # The kernel gives lifelines' figures, and a report asks for dozens of these single ones.
    value, low, high = _product_limit_steps(outcome).at(time).tolist()
    # Greenwood's variance is 0 at both ends of the scale, so there the limit is the exact binomial one.
    if value == 1:
        return Interval(1.0, 0.025 ** (1 / (followed or len(outcome))), 1.0)
    if value == 0:
        return Interval(0.0, 0.0, 1 - 0.025 ** (1 / int(outcome.event.sum())))
    return Interval(value, low, high)


def median_time(outcome: Survival) -> float | None:
    """In the outcome's unit; None if the curve never falls to a half."""
    steps = _steps(outcome)
    return next(iter(steps.time[steps.estimates[0] <= 0.5 + 1e-12].tolist()), None)


def median_follow_up(outcome: Survival) -> float | None:
    """The median of the reverse Kaplan-Meier curve, in which censoring is the event."""
    return median_time(Survival(outcome.time, ~ended(outcome), outcome.entry))


def _curve(label: str, outcome: Survival, axis: TimeAxis) -> Curve:
    last = min(axis.end, outcome.time.max())
    first = 0.0 if outcome.entry is None else min(max(outcome.entry.min(), 0.0), last)
    shown = outcome.time <= last
    times = _thinned(np.concatenate([[first, last], outcome.time[outcome.event & shown]]))
    survival, low, high = map(tuple, _steps(outcome).at(times).round(5).tolist())
    return Curve(
        label=label,
        patients=len(outcome),
        events=int(outcome.event.sum()),
        time=tuple(times.tolist()),
        survival=survival,
        at_risk=tuple(number_at_risk(outcome, np.array(axis.ticks)).tolist()),
        incidence=outcome.competing is not None,
        low=low,
        high=high,
        censored=tuple(_thinned(outcome.time[~ended(outcome) & shown]).tolist()),
    )


def _thinned(times: Floats) -> Floats:
    """The distinct times in order, the first and the last among them."""
    distinct = np.unique(times)
    return distinct[np.linspace(0, len(distinct) - 1, min(len(distinct), _MOST_POINTS)).round().astype(int)]


def _steps(outcome: Survival) -> _Steps:
    """By lifelines wherever it can.

    It breaks ties at random where events compete, and refuses late entry that leaves a risk set empty.
    """
    from lifelines import KaplanMeierFitter
    from lifelines.exceptions import StatError

    if outcome.competing is not None and outcome.competing.any():
        return _product_limit_steps(outcome)
    entry = np.maximum(outcome.entry, 0) if outcome.entry is not None and enters_late(outcome) else None
    try:
        fit = KaplanMeierFitter().fit(outcome.time, outcome.event, entry=entry)
    except StatError:
        return _product_limit_steps(outcome)
    survival = fit.survival_function_.iloc[:, 0].to_numpy()
    return _Steps(np.asarray(fit.timeline), np.vstack([survival, fit.confidence_interval_.to_numpy().T]))


def _product_limit_steps(outcome: Survival) -> _Steps:
    curve = product_limit(outcome)
    return _Steps(curve.time, np.vstack([curve.survival, *curve.interval(curve.time)]))
