"""Survival curves of groups with their numbers at risk, and the median follow-up.

Where other events compete, "survival" is 1 minus the event's cumulative incidence.
"""

import math
from collections.abc import Mapping
from typing import NotRequired, TypedDict

import numpy as np

from tcga_cuts.base.arrays import Bools
from tcga_cuts.cohort.time_units import PER_YEAR
from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.numerics.survival.concordance import Proportion
from tcga_cuts.numerics.survival.product_limit import ended, number_at_risk, product_limit
from tcga_cuts.numerics.survival.scores import brier_horizon

_STILL_FOLLOWED = 0.05
_MOST_TICKS = 6
_MOST_STEPS = 200  # more than a figure can show


class TimeAxis(TypedDict):
    """`end` and `ticks` are in the input's unit, of which `per_unit` make one `unit`."""

    unit: str
    per_unit: float
    end: float
    ticks: list[float]


class Curve(TypedDict):
    """`survival` holds from each `time` on. `at_risk` follows the axis's ticks."""

    label: str
    patients: int
    events: int
    time: list[float]
    survival: list[float]
    at_risk: list[int]
    incidence: NotRequired[bool]  # other events compete


def time_axis(outcome: Survival, time_unit: str) -> TimeAxis:
    """Round times, in years where that suits, up to when 5% of the patients are still followed."""
    end = brier_horizon(outcome, _STILL_FOLLOWED)
    in_years = end >= 2 * PER_YEAR.get(time_unit, math.inf)
    unit, per_unit = ("years", PER_YEAR[time_unit]) if in_years else (time_unit, 1.0)
    span = end / per_unit
    power = 10.0 ** math.floor(math.log10(span / _MOST_TICKS))
    step = next(digit * power for digit in (1, 2, 5, 10, 20) if span / (digit * power) < _MOST_TICKS)
    ticks = [min(count * step * per_unit, end) for count in range(int(span / step + 1e-9) + 1)]
    return TimeAxis(unit=unit, per_unit=per_unit, end=end, ticks=ticks)


def group_curves(outcome: Survival, groups: Mapping[str, Bools], axis: TimeAxis) -> list[Curve]:
    """A curve for each group that has a patient. `groups` maps a label to its rows."""
    return [_curve(label, outcome.take(rows), axis) for label, rows in groups.items() if rows.any()]


def survival_at(outcome: Survival, time: float) -> Proportion | None:
    """None if nobody had entered by then, or the last patient was censored earlier."""
    curve, followed = product_limit(outcome), int(number_at_risk(outcome, np.array([time]))[0])
    if not followed and not (
        outcome.time.max() < time and ended(outcome)[outcome.time == outcome.time.max()].all()
    ):
        return None
    value = float(curve.at(time))
    if value in (0, 1):  # Greenwood's variance is 0 here, so take the exact binomial limit
        reach = 0.025 ** (1 / int((followed or len(outcome)) if value else outcome.event.sum()))
        return Proportion(value=value, low=reach * value, high=max(value, 1 - reach))
    low, high = curve.interval(time)
    return Proportion(value=value, low=float(low), high=float(high))


def median_time(outcome: Survival) -> float | None:
    """None if the curve never falls to a half."""
    curve = product_limit(outcome)
    return next(iter(curve.time[curve.survival <= 0.5 + 1e-12].tolist()), None)


def median_follow_up(outcome: Survival) -> float | None:
    """By the reverse Kaplan-Meier curve, in which censoring is the event."""
    return median_time(Survival(outcome.time, ~ended(outcome), outcome.entry))


def _curve(label: str, outcome: Survival, axis: TimeAxis) -> Curve:
    last = min(axis["end"], outcome.time.max())
    first = 0.0 if outcome.entry is None else min(max(outcome.entry.min(), 0.0), last)
    times = np.unique([first, *outcome.time[outcome.event & (outcome.time <= last)], last])
    times = times[np.unique(np.linspace(0, len(times) - 1, _MOST_STEPS).round().astype(int))]
    return Curve(
        label=label,
        patients=len(outcome),
        events=int(outcome.event.sum()),
        time=times.tolist(),
        survival=product_limit(outcome).at(times).round(5).tolist(),
        at_risk=number_at_risk(outcome, np.array(axis["ticks"])).tolist(),
        incidence=outcome.competing is not None,
    )
