"""Predicted against observed survival at one time."""

from dataclasses import dataclass

import numpy as np

from tcga_cuts.base.arrays import Bools, Floats, Ints
from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.study.curves.kaplan_meier import survival_at
from tcga_cuts.study.intervals import Interval

_MOST_GROUPS = 5
_FEWEST_PATIENTS = 20


@dataclass(frozen=True)
class CalibrationGroup:
    """Shares without the event. Nothing is observed of a group that was not followed long enough."""

    patients: int
    predicted: float
    observed: Interval | None


def calibration(outcome: Survival, predicted: Floats, time: float) -> tuple[CalibrationGroup, ...]:
    """Up to five groups by `predicted` survival at `time`, of the rows that have a prediction."""
    known = np.isfinite(predicted)
    outcome, predicted = outcome.take(known), predicted[known]
    return tuple(
        CalibrationGroup(
            patients=int(rows.sum()),
            predicted=float(predicted[rows].mean()),
            observed=survival_at(outcome.take(rows), time),
        )
        for rows in like_sized_groups(predicted, _MOST_GROUPS)
    )


def like_sized_groups(values: Floats | Ints, most: int) -> list[Bools]:
    """Each group's rows, from the lowest values up, and about 20 or more. Equal values stay together."""
    count = int(np.clip(len(values) // _FEWEST_PATIENTS, 1, most))
    _, level, sizes = np.unique(values, return_inverse=True, return_counts=True)
    middle = (np.cumsum(sizes) - sizes / 2) / len(values)
    group = (middle * count).astype(int)[level]
    return [group == number for number in np.unique(group)]
