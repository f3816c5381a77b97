"""One estimate from several cohorts', by DerSimonian and Laird's random effects."""

from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc

from tcga_cuts.base.arrays import Floats


class Pooled(NamedTuple):
    value: float
    se: float
    tau_squared: float  # the variance of the true values between cohorts
    i_squared: float  # the share of the estimates' spread that chance does not explain
    heterogeneity_p: float  # of Cochran's Q


def pool(values: Floats, se: Floats) -> Pooled:
    """Two or more independent estimates, each with a positive standard error."""
    weight, freedom = se**-2.0, len(values) - 1
    q = float(weight @ (values - np.average(values, weights=weight)) ** 2)
    excess = max(q - freedom, 0.0)
    tau_squared = excess / float(weight.sum() - weight @ weight / weight.sum())
    weight = 1 / (se**2 + tau_squared)
    mean, share = float(np.average(values, weights=weight)), excess / max(q, freedom)
    return Pooled(mean, float(weight.sum() ** -0.5), tau_squared, share, float(chdtrc(freedom, q)))
