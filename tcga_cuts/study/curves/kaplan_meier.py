"""Kaplan-Meier curves with their numbers at risk, and the median follow-up."""

import math
from collections.abc import Mapping
from typing import TypedDict

import numpy as np
from lifelines import KaplanMeierFitter

from tcga_cuts.base.arrays import Bools, Floats
from tcga_cuts.cohort.time_units import PER_YEAR
from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.numerics.survival.concordance import Proportion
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


def time_axis(outcome: Survival, time_unit: str) -> TimeAxis:
    """Round times, in years where that suits, up to when 5% of the patients are still followed."""
    end = brier_horizon(outcome, _STILL_FOLLOWED)
    in_years = end >= 2 * PER_YEAR.get(time_unit, math.inf)
    unit, per_unit = ("years", PER_YEAR[time_unit]) if in_years else (time_unit, 1.0)
    span = end / per_unit
    power = 10.0 ** math.floor(math.log10(span / _MOST_TICKS))
    step = next(digit * power for digit in (1, 2, 5, 10, 20) if span / (digit * power) < _MOST_TICKS)
    ticks = [count * step * per_unit for count in range(int(span / step) + 1)]
    return TimeAxis(unit=unit, per_unit=per_unit, end=end, ticks=ticks)


def group_curves(outcome: Survival, groups: Mapping[str, Bools], axis: TimeAxis) -> list[Curve]:
    """A curve for each group that has a patient. `groups` maps a label to its rows."""
    return [_curve(label, outcome.take(rows), axis) for label, rows in groups.items() if rows.any()]


def survival_at(outcome: Survival, time: float) -> Proportion | None:
    """None if the last patient was censored earlier, which leaves it unknown."""
    fitter = _fit(outcome, np.array([time]))
    value = float(fitter.survival_function_.iloc[0, 0])
    if outcome.time.max() < time and value > 0:
        return None
    if value in (0, 1):  # Greenwood's variance is 0 here, so take the exact binomial limit
        reach = 0.025 ** (1 / (np.count_nonzero(outcome.time >= time) if value else outcome.event.sum()))
        return Proportion(value=value, low=float(reach) * value, high=max(value, 1 - float(reach)))
    low, high = fitter.confidence_interval_.iloc[0].tolist()
    return Proportion(value=value, low=low, high=high)


def median_time(outcome: Survival) -> float | None:
    """None if the curve never falls to a half."""
    median = float(_fit(outcome).median_survival_time_)
    return median if math.isfinite(median) else None


def median_follow_up(outcome: Survival) -> float | None:
    """By the reverse Kaplan-Meier curve, in which censoring is the event."""
    return median_time(Survival(outcome.time, ~outcome.event))


def _curve(label: str, outcome: Survival, axis: TimeAxis) -> Curve:
    last = min(axis["end"], outcome.time.max())
    times = np.unique([0.0, *outcome.time[outcome.event & (outcome.time <= last)], last])
    times = times[np.unique(np.linspace(0, len(times) - 1, _MOST_STEPS).round().astype(int))]
    return Curve(
        label=label,
        patients=len(outcome),
        events=int(outcome.event.sum()),
        time=times.tolist(),
        survival=_fit(outcome, times).survival_function_.iloc[:, 0].round(5).tolist(),
        at_risk=[int(np.count_nonzero(outcome.time >= tick)) for tick in axis["ticks"]],
    )


def _fit(outcome: Survival, times: Floats | None = None) -> KaplanMeierFitter:
    return KaplanMeierFitter().fit(outcome.time, outcome.event, timeline=times)
