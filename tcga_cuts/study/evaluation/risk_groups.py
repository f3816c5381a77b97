"""Risk groups: the thirds of the training patients' scores, as far as tied scores allow."""

from collections.abc import Sequence

import numpy as np

from tcga_cuts.base.arrays import Floats

GROUP_NAMES = (("average",), ("low", "high"), ("low", "intermediate", "high"))


def risk_thresholds(scores: Floats) -> Floats:
    """Up to two, each midway between two scores so that rounding cannot move a patient across it."""
    distinct, counts = np.unique(scores.round(9), return_counts=True)
    if len(distinct) == 1:
        return np.empty(0)
    below = np.cumsum(counts)[:-1] / len(scores)
    gaps = np.unique([np.abs(below - third).argmin() for third in (1 / 3, 2 / 3)])
    return (distinct[gaps] + distinct[gaps + 1]) / 2


def risk_groups(scores: Floats, thresholds: Floats | Sequence[float]) -> list[str]:
    return [GROUP_NAMES[len(thresholds)][group] for group in np.searchsorted(thresholds, scores)]
