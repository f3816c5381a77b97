"""Harrell's and Uno's C of fixed scores, with intervals, and the paired difference between two scores."""

from typing import TypedDict

import numpy as np
from scipy.special import expit, logit

from tcga_cuts.base.arrays import Floats
from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.numerics.survival.pairs import ComparablePairs
from tcga_cuts.numerics.survival.product_limit import enters_late, product_limit
from tcga_cuts.numerics.survival.refit import Z_95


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
    """Harrell's C with its 95% interval; None without a comparable pair."""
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
    pairs = ComparablePairs(outcome)
    weight = weight[pairs.events]
    event_compared, event_agreeing = (weight * count for count in pairs.as_event(risk))
    if not event_compared.any() or np.isnan(risk).any():
        return None
    value = float(event_agreeing.sum() / event_compared.sum())
    compared, agreeing = pairs.as_survivor(risk, weight)
    influence = agreeing - value * compared
    influence[pairs.events] += event_agreeing - value * event_compared
    return value, influence / event_compared.sum()
