"""Round times at which to quote survival."""

import math

from tcga_cuts.cohort.time_units import PER_YEAR
from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.numerics.survival.scores import brier_horizon


def landmark_time(outcome: Survival, time_unit: str) -> float:
    """The latest round time, five years at most, at which a quarter of the patients are still followed."""
    latest = brier_horizon(outcome, 0.25)
    for years in (5, 3, 2, 1, 0.5) if time_unit in PER_YEAR else ():
        if years * PER_YEAR[time_unit] <= latest:
            return years * PER_YEAR[time_unit]
    power = math.floor(math.log10(latest))
    return float(f"{math.floor(latest / 10.0**power)}e{power}")
