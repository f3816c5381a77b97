"""Harrell's and Uno's C of fixed scores, with intervals. scikit-survival gives neither a variance."""

import math
from typing import TypedDict

import numpy as np
from scipy.special import expit, logit
from sksurv.nonparametric import kaplan_meier_estimator

from tcga_cuts.base.arrays import Floats
from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.numerics.survival.refit import Z_95

_TIED = 1e-8  # scores this close are equal, as in scikit-survival
_PAIRS_PER_CHUNK = 1 << 20


class Proportion(TypedDict):
    """With its 95% interval."""

    value: float
    low: float
    high: float


def harrell_interval(outcome: Survival, risk: Floats) -> Proportion | None:
    return _concordance(outcome, risk, outcome.event.astype(np.float64))


def uno_interval(outcome: Survival, risk: Floats, horizon: float) -> Proportion | None:
    """Events up to `horizon` count, each divided by the square of the censoring curve just before it."""
    times, after = kaplan_meier_estimator(outcome.event, outcome.time, reverse=True)
    uncensored = np.append(1.0, after)[np.searchsorted(times, outcome.time)]
    return _concordance(outcome, risk, (outcome.event & (outcome.time <= horizon)) / uncensored**2)


def _concordance(outcome: Survival, risk: Floats, weight: Floats) -> Proportion | None:
    """The variance is the infinitesimal jackknife's with the weights held fixed, as in R's survival."""
    compared, agreeing = np.zeros((2, len(risk)))  # over the pairs that each patient is in
    events = np.flatnonzero(weight)
    for rows in np.array_split(events, 1 + len(events) * len(risk) // _PAIRS_PER_CHUNK):
        time, lead = outcome.time[rows, None], risk[rows, None] - risk
        pairs = weight[rows, None] * np.where(outcome.event, outcome.time > time, outcome.time >= time)
        right = pairs * np.where(np.abs(lead) <= _TIED, 0.5, lead > 0)
        for sums, amounts in ((compared, pairs), (agreeing, right)):
            sums += amounts.sum(axis=0)
            sums[rows] += amounts.sum(axis=1)
    if not compared.any():
        return None
    value = float(agreeing.sum() / compared.sum())
    if not 0 < value < 1:
        return Proportion(value=value, low=value, high=value)
    se = math.sqrt(np.sum((agreeing - value * compared) ** 2)) / (compared.sum() / 2)
    reach = Z_95 * se / (value * (1 - value))  # on the logit scale, so that the interval stays within 0 and 1
    return Proportion(
        value=value, low=float(expit(logit(value) - reach)), high=float(expit(logit(value) + reach))
    )
