"""Net benefit against the risk at which one would act (Vickers, Cronin, Elkin and Gonen, 2008)."""

from collections.abc import Mapping

import numpy as np

from tcga_cuts.base.arrays import Bools, Floats
from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.numerics.survival.product_limit import ended, product_limit
from tcga_cuts.study.clinical.records import DecisionCurve

_THRESHOLDS = np.arange(1, 100) / 100
_FEWEST_THRESHOLDS = 10
_RISK_QUANTILE = 0.95  # beyond it, too few patients are acted on for the curve to say anything


def decision_curve(outcome: Survival, risks: Mapping[str, Floats], time: float) -> DecisionCurve | None:
    """`risks` holds each model's chance of the event by `time`, a value for each row.

    Only the rows that every model predicts for count. None if none of them is followed for that long.
    """
    predicted = np.isfinite(np.sum(list(risks.values()), axis=0))
    outcome = outcome.take(predicted)
    if not predicted.any() or _observed_risk(outcome, time) is None:
        return None
    risks = {name: risk[predicted] for name, risk in risks.items()}
    highest = max(np.quantile(risk, _RISK_QUANTILE) for risk in risks.values())
    thresholds = _THRESHOLDS[: max(_FEWEST_THRESHOLDS, np.searchsorted(_THRESHOLDS, highest))].tolist()
    net_benefit = {
        name: tuple(_net_benefit(outcome, risk >= threshold, threshold, time) for threshold in thresholds)
        for name, risk in {"all": np.ones(len(outcome)), **risks}.items()
    }
    return DecisionCurve(time, len(outcome), tuple(thresholds), net_benefit)


def _net_benefit(outcome: Survival, acted_on: Bools, threshold: float, time: float) -> float | None:
    """True positives less false positives times the threshold's odds, as shares of all patients."""
    if not acted_on.any():
        return 0.0
    if (risk := _observed_risk(outcome.take(acted_on), time)) is None:
        return None
    return float(acted_on.mean() * (risk - (1 - risk) * threshold / (1 - threshold)))


def _observed_risk(outcome: Survival, time: float) -> float | None:
    """The cumulative incidence; None if nobody had entered by then, or the last was censored earlier."""
    last = outcome.time.max()
    lost_earlier = last < time and not ended(outcome)[outcome.time == last].all()
    all_enter_later = outcome.entry is not None and outcome.entry.min() >= time
    return None if lost_earlier or all_enter_later else 1 - float(product_limit(outcome).at(time))
