"""One estimate from several cohorts': DerSimonian and Laird's random effects, Hartung and Knapp's interval.

That interval takes its width from how far the cohorts disagree, and so allows for their being few.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc, stdtr, stdtrit

from tcga_cuts.base.arrays import Floats


class Pooled(NamedTuple):
    value: float
    se: float
    low: float  # of the 95% interval
    high: float
    p_value: float  # against a value of 0
    tau_squared: float  # the variance of the true values between cohorts
    i_squared: float  # the share of the estimates' spread that chance does not explain
    heterogeneity_p: float  # of Cochran's Q


def pool(values: Floats, se: Floats) -> Pooled:
    """Of two or more independent estimates, each with a positive standard error."""
    weight, freedom = se**-2.0, len(values) - 1
    q = float(weight @ (values - np.average(values, weights=weight)) ** 2)
    excess = max(q - freedom, 0.0)
    tau_squared = excess / float(weight.sum() - weight @ weight / weight.sum())
    weight = 1 / (se**2 + tau_squared)
    mean = float(np.average(values, weights=weight))
    # Estimates that agree exactly would give an interval of no width, so they get the usual variance.
    scatter = float(weight @ (values - mean) ** 2) / freedom if np.ptp(values) else 1.0
    error = float(np.sqrt(scatter / weight.sum()))
    reach = float(stdtrit(freedom, 0.975)) * error
    return Pooled(
        value=mean,
        se=error,
        low=mean - reach,
        high=mean + reach,
        p_value=float(2 * stdtr(freedom, -abs(mean) / error)),
        tau_squared=tau_squared,
        i_squared=excess / max(q, freedom),
        heterogeneity_p=float(chdtrc(freedom, q)),
    )
