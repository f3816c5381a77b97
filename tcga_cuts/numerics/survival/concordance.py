"""Harrell's and Uno's C of fixed scores, with intervals, and the paired difference between two scores."""

from typing import TypedDict

import numpy as np
from scipy.special import expit, logit

from tcga_cuts.base.arrays import Floats
from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.numerics.survival.product_limit import enters_late, product_limit
from tcga_cuts.numerics.survival.refit import Z_95
from tcga_cuts.numerics.survival.scores import comparable_pairs


class Proportion(TypedDict):
    """With its 95% interval."""

    value: float
    low: float
    high: float


def proportion(value: float, se: float) -> Proportion:
    """The interval is even on the logit scale, so that it stays within 0 and 1."""
    if not 0 < value < 1:
        return Proportion(value=value, low=value, high=value)
    reach = Z_95 * se / (value * (1 - value))
    return Proportion(
        value=value, low=float(expit(logit(value) - reach)), high=float(expit(logit(value) + reach))
    )


def harrell_interval(outcome: Survival, risk: Floats) -> Proportion | None:
    return _interval(_concordance(outcome, risk, np.ones(len(risk))))


def uno_interval(outcome: Survival, risk: Floats, horizon: float) -> Proportion | None:
    """Events up to `horizon` count, each divided by the square of the censoring curve just before it."""
    if enters_late(outcome):
        return None
    uncensored = product_limit(outcome, censoring=True).before(outcome.time)
    return _interval(_concordance(outcome, risk, (outcome.time <= horizon) / uncensored**2))


def harrell_gain(outcome: Survival, risk: Floats, reference: Floats) -> tuple[float, float] | None:
    """Harrell's C of `risk` minus that of `reference` on the same pairs, and its standard error."""
    own, other = (_concordance(outcome, score, np.ones(len(risk))) for score in (risk, reference))
    return (own[0] - other[0], float(np.linalg.norm(own[1] - other[1]))) if own and other else None


def _interval(found: tuple[float, Floats] | None) -> Proportion | None:
    return proportion(found[0], float(np.linalg.norm(found[1]))) if found else None


def _concordance(outcome: Survival, risk: Floats, weight: Floats) -> tuple[float, Floats] | None:
    """C and each row's influence on it, with the weights held fixed: R's infinitesimal jackknife."""
    compared, lead = np.zeros((2, len(risk)))  # over the pairs that each patient is in
    for pairs in comparable_pairs(outcome, risk):
        own = weight[pairs.events]
        for sums, counted in ((compared, pairs.comparable), (lead, pairs.higher.view(np.int8) - pairs.lower)):
            sums[pairs.others] += own @ counted
            sums[pairs.events] += own * counted.sum(axis=1)
    if not compared.any():
        return None
    agreeing = (compared + lead) / 2
    value = float(agreeing.sum() / compared.sum())
    return value, (agreeing - value * compared) / (compared.sum() / 2)
