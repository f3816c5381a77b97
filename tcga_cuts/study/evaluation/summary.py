"""Each method's metrics over the folds."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from tcga_cuts.base.arrays import Floats


class Estimate(NamedTuple):
    """NaN where too few folds have a defined value."""

    mean: float
    sd: float
    low: float
    high: float
    folds: int


def over_folds(values: Floats) -> Estimate:
    """Mean, SD and a 95% t interval with Nadeau and Bengio's correction for overlapping training sets."""
    defined = values[np.isfinite(values)]
    count = len(defined)
    if count < 2:
        return Estimate(float(defined[0]) if count else math.nan, math.nan, math.nan, math.nan, count)
    mean, sd = float(defined.mean()), float(defined.std(ddof=1))
    reach = float(stdtrit(count - 1, 0.975)) * sd * math.sqrt(1 / count + 1 / (len(values) - 1))
    return Estimate(mean, sd, mean - reach, mean + reach, count)


def c_index_over_folds(values: Floats) -> Estimate:
    estimate = over_folds(values)
    return estimate._replace(low=float(np.maximum(estimate.low, 0)), high=float(np.minimum(estimate.high, 1)))


def beats_chance(c_index: Estimate) -> bool:
    return c_index.low > 0.5
