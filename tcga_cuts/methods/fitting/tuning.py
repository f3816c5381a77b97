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
    predictors: Sequence[Floats] = ()  # of all rows, at each step that `losses` has reached


def held_out_deviance(sample: Sample, train: Ints, predictors: Callable[[Floats, float], Floats]) -> Fold:
    """Verweij and van Houwelingen's loss: the deviance of all rows less that of the training rows.

    `predictors` is called as `Fold.losses` is, and gives a linear predictor of all rows for each penalty.
    """
    everyone, training = sample.likelihood(), sample.likelihood(train)
    reached: list[Floats] = []

    def losses(penalties: Floats, then: float) -> Floats:
        etas = predictors(penalties, then)
        reached.extend(etas)
        return np.array([everyone.deviance(eta) - training.deviance(eta) for eta in etas])

    return Fold(losses, everyone.weight - training.weight, reached)


@dataclass(frozen=True)
class CvCurve:
    penalties: Floats
    mean: Floats
    se: Floats
    chosen: int
    ending: str  # "turned", "end of grid" or "fit failed"
    inner_predictors: tuple[Floats, ...] = ()  # each fold's linear predictor of all rows, at `chosen`


def cross_validate(
    folds: Sequence[Fold], penalties: Floats, rule: str, *, dispersion: bool = False, stop_early: bool = True
) -> CvCurve:
    """The mean held-out loss and its standard error at each penalty reached, with the step chosen by `rule`.

    With `dispersion`, losses are squared errors, and are taken in units of the error's variance.
    """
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
        steps_past, rise = len(totals) - totals.argmin(), totals[-1] - totals.min()
        if stop_early and steps_past > _STEPS_PAST and rise > margin:
            ending = "turned"
            break
    mean = losses.sum(axis=1) / weights.sum()
    counted = weights > 0
    squares = (losses[:, counted] / weights[counted] - mean[:, None]) ** 2 @ weights[counted]
    se = np.sqrt(squares / weights.sum() / max(counted.sum() - 1, 1))
    chosen = _choose(mean, se, rule)
    all_reached = all(len(fold.predictors) > chosen for fold in folds)
    predictors = tuple(fold.predictors[chosen] for fold in folds) if all_reached else ()
    return CvCurve(penalties[: len(mean)], mean, se, chosen, ending, predictors)


def _choose(mean: Floats, se: Floats, rule: str) -> int:
    if not len(mean):
        return 0
    best = int(mean.argmin())
    # Of penalties that differ only by rounding, the largest is taken.
    allowance = se[best] if rule == "1se" else 1e-9 * abs(mean[best])
    return int(np.argmax(mean <= mean[best] + allowance))
