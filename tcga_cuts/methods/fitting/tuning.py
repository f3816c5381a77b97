"""Choosing a penalty by cross-validation, with all folds advancing together until the curve has turned."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tcga_cuts.base.arrays import Floats, Ints
from tcga_cuts.methods.fitting.dataset import Sample

_STEPS_AT_ONCE = 3
# The curve has turned once it is this many steps and this much total deviance past its minimum.
_STEPS_PAST = 5
_DEVIANCE_PAST = 8.0


class Fold(NamedTuple):
    """`losses(penalties, next_penalty)` goes on down the fold's path, and may return fewer if a fit fails."""

    losses: Callable[[Floats, float], Floats]
    weight: float  # held-out events, or rows


def held_out_deviance(sample: Sample, train: Ints, predictors: Callable[[Floats, float], Floats]) -> Fold:
    """Verweij and van Houwelingen's loss: the deviance of all rows less that of the training rows.

    `predictors` is called as `Fold.losses` is, and gives a linear predictor of all rows for each penalty.
    """
    everyone, training = sample.likelihood(), sample.likelihood(train)

    def losses(penalties: Floats, then: float) -> Floats:
        return np.array(
            [everyone.deviance(eta) - training.deviance(eta) for eta in predictors(penalties, then)]
        )

    return Fold(losses, everyone.weight - training.weight)


@dataclass(frozen=True)
class CvCurve:
    penalties: Floats
    mean: Floats
    se: Floats
    chosen: int
    ending: str  # "turned", "end of grid" or "fit failed"


def cross_validate(
    folds: Sequence[Fold], penalties: Floats, rule: str, *, dispersion: bool = False, stop_early: bool = True
) -> CvCurve:
    """With `dispersion`, losses are squared errors, and are taken in units of the error's variance."""
    weights = np.array([fold.weight for fold in folds])
    losses = np.empty((0, len(folds)))
    ending = "end of grid"
    for first in range(0, len(penalties), _STEPS_AT_ONCE):
        now, rest = np.split(penalties[first:], [_STEPS_AT_ONCE])
        results = [fold.losses(now, rest[0] if len(rest) else 0.0) for fold in folds]
        reached = min(map(len, results))
        losses = np.vstack([losses, np.column_stack([result[:reached] for result in results])])
        if reached < len(now):
            ending = "fit failed"
            break
        totals = losses.sum(axis=1)
        margin = _DEVIANCE_PAST * (totals.min() / weights.sum() if dispersion else 1.0)
        if stop_early and len(totals) - totals.argmin() > _STEPS_PAST and totals[-1] - totals.min() > margin:
            ending = "turned"
            break
    mean = losses.sum(axis=1) / weights.sum()
    counted = weights > 0
    squares = (losses[:, counted] / weights[counted] - mean[:, None]) ** 2 @ weights[counted]
    se = np.sqrt(squares / weights.sum() / max(counted.sum() - 1, 1))
    return CvCurve(penalties[: len(mean)], mean, se, _choose(mean, se, rule), ending)


def _choose(mean: Floats, se: Floats, rule: str) -> int:
    if not len(mean):
        return 0
    best = int(mean.argmin())
    # Of penalties that differ only by rounding, the largest is taken.
    allowance = se[best] if rule == "1se" else 1e-9 * abs(mean[best])
    return int(np.argmax(mean <= mean[best] + allowance))
