"""Round times at which to quote survival."""

import math

from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.numerics.survival.scores import brier_horizon

PER_YEAR = {"days": 365.25, "weeks": 365.25 / 7, "months": 12.0, "years": 1.0}


def landmark_time(outcome: Survival, time_unit: str) -> float:
    """The latest round time, five years at most, at which a quarter of the patients are still followed."""
    latest = brier_horizon(outcome, 0.25)
    for years in (5, 3, 2, 1, 0.5) if time_unit in PER_YEAR else ():
        if years * PER_YEAR[time_unit] <= latest:
            return years * PER_YEAR[time_unit]
    power = math.floor(math.log10(latest))
    return float(f"{math.floor(latest / 10.0**power)}e{power}")
