"""Predicted against observed survival at one time."""

from typing import TypedDict

import numpy as np

from tcga_cuts.base.arrays import Floats
from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.study.curves.kaplan_meier import Proportion, survival_at

_MOST_GROUPS = 5
_FEWEST_PATIENTS = 20


class CalibrationGroup(TypedDict):
    patients: int
    predicted: float
    observed: Proportion | None


def calibration(outcome: Survival, predicted: Floats, time: float) -> list[CalibrationGroup]:
    """Up to five like-sized groups by `predicted` survival at `time`. Equal predictions stay together."""
    count = int(np.clip(len(outcome) // _FEWEST_PATIENTS, 1, _MOST_GROUPS))
    _, level, sizes = np.unique(predicted, return_inverse=True, return_counts=True)
    middle = (np.cumsum(sizes) - sizes / 2) / len(predicted)
    group = (middle * count).astype(int)[level]
    return [
        CalibrationGroup(
            patients=int(rows.sum()),
            predicted=float(predicted[rows].mean()),
            observed=survival_at(outcome.take(rows), time),
        )
        for rows in (group == number for number in np.unique(group))
    ]
