"""Harrell's C, and how far follow-up supports a score. Undefined scores are NaN."""

import math

import numpy as np

from tcga_cuts.base.arrays import Floats
from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.numerics.survival.pairs import ComparablePairs


def harrell_c(outcome: Survival, risk: Floats) -> float:
    """The share of comparable pairs in which the higher risk dies first; NaN when there is no such pair."""
    pairs = ComparablePairs(outcome)
    compared, agreeing = pairs.as_survivor(risk, np.ones(len(pairs.events)))
    if not compared.any() or np.isnan(risk).any():
        return math.nan
    return float(agreeing.sum() / compared.sum())


def brier_horizon(outcome: Survival, at_risk: float = 0.1) -> float:
    """The last time at which at least the share `at_risk` of the rows is still under observation."""
    needed = max(1, math.ceil(round(at_risk * len(outcome), 9)))
    return float(np.sort(outcome.time)[-needed])
