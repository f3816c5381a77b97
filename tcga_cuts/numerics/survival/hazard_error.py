"""How well a Cox model of one score knows a patient's cumulative hazard (Tsiatis, 1981).

With b the score's slope, Var log H(t | s) = baseline_variance(t) + (s - mean_score(t))² Var b.
"""

from typing import NamedTuple

import numpy as np

from tcga_cuts.base.arrays import Floats
from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.numerics.survival.risk_sets import risk_sets

_LOWEST_SCORE = -300  # below the highest; the squares of sums of exp() stay above zero


class HazardError(NamedTuple):
    """One entry for each time of an event, ascending."""

    baseline_variance: Floats
    mean_score: Floats  # of those at risk so far, weighted by their hazards


def hazard_error(outcome: Survival, eta: Floats) -> HazardError:
    """For the patients of one stratum, whose linear predictors are `eta`. Ties are Breslow's."""
    sets = risk_sets(outcome)
    eta = eta[sets.members]
    risk = np.exp(np.maximum(eta - eta.max(), _LOWEST_SCORE))
    at_risk, weighted = sets.sums(np.array([risk, risk * eta]))[:, ::-1]
    steps = sets.deaths[::-1] / at_risk
    hazard = np.cumsum(steps)
    return HazardError(np.cumsum(steps / at_risk) / hazard**2, np.cumsum(steps * weighted / at_risk) / hazard)
