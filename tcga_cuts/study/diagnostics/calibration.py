"""Predicted against observed survival at one time."""

from typing import TypedDict

import numpy as np

from tcga_cuts.base.arrays import Bools, Floats, Ints
from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.numerics.survival.concordance import Proportion
from tcga_cuts.study.curves.kaplan_meier import survival_at

_MOST_GROUPS = 5
_FEWEST_PATIENTS = 20


class CalibrationGroup(TypedDict):
    patients: int
    predicted: float
    observed: Proportion | None


def calibration(outcome: Survival, predicted: Floats, time: float) -> list[CalibrationGroup]:
    """Up to five groups by `predicted` survival at `time`, of the rows that have a prediction."""
    outcome, predicted = outcome.take(known := np.isfinite(predicted)), predicted[known]
    return [
        CalibrationGroup(
            patients=int(rows.sum()),
            predicted=float(predicted[rows].mean()),
            observed=survival_at(outcome.take(rows), time),
        )
        for rows in like_sized_groups(predicted, _MOST_GROUPS)
    ]


def like_sized_groups(values: Floats | Ints, most: int) -> list[Bools]:
    """From the lowest values up, and of about 20 rows or more. Equal values stay together."""
    count = int(np.clip(len(values) // _FEWEST_PATIENTS, 1, most))
    _, level, sizes = np.unique(values, return_inverse=True, return_counts=True)
    middle = (np.cumsum(sizes) - sizes / 2) / len(values)
    group = (middle * count).astype(int)[level]
    return [group == number for number in np.unique(group)]
