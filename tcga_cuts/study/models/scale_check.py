"""Noticing values that are on another scale than a model's: sample by sample, and in a cohort as a whole."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.special import bdtrc

from tcga_cuts.base.arrays import Floats
from tcga_cuts.base.notes import Notes
from tcga_cuts.base.phrasing import count
from tcga_cuts.study.models.effects import GeneEffect
from tcga_cuts.study.models.model import Model

REMEDY = "Convert the values, `adapt` the model to this platform, or pass --transfer quantile."

# For one sample. A gene's misfit is its squared distance from the training median, in SDs.
_LARGEST_MISFIT = 36.0  # so that one gene, however odd, cannot decide among many
_FAR_MISFIT, _ALLOWANCE_FOR_FEW = 12.0, 16.0  # the mean misfit that is too far, plus this over the genes
_BETTER_UNLOGGED, _EVIDENCE_OF_LOGS = 1.25, 8.0  # the ratio of the two total misfits, and their difference
_LARGEST_LOGARITHM = 50
_Z_OF_95_PERCENT = 1.645

# For a cohort.
_LEAST_DISTANCE = 0.25  # between distribution functions; cohorts on one scale also differ a little
_CRITICAL_DISTANCE = 1.63  # Kolmogorov's, at the 1% level
_NEARLY_ALL = 0.95
_BY_CHANCE = 0.001


def off_scale(genes: Sequence[GeneEffect], values: Floats) -> dict[int, str]:
    """Why, for each row of `values` (rows × `genes`) that cannot be in their unit. Rows are judged alone."""
    if not genes:
        return {}
    shares = (0, 0.05, 0.5, 0.95, 1)
    ends = np.array(
        [np.interp(shares, np.linspace(0, 1, len(own.quantiles)), own.quantiles) for own in genes]
    )
    least, _, median, _, greatest = ends.T
    is_linear = bool(least.min() >= 0 and greatest.max() > _LARGEST_LOGARITHM)
    misfit, measured = _misfit(values, ends, is_linear), np.isfinite(values).sum(axis=1)
    is_outside = ((values < least) | (values > greatest)).any(axis=1)
    is_far = is_outside & (misfit.sum(axis=1) > _FAR_MISFIT * measured + _ALLOWANCE_FOR_FEW)
    is_logged = np.zeros(len(values), dtype=bool)
    if is_linear:
        unlogged = _misfit(np.exp2(np.minimum(values, 100)) - 1, ends, is_linear).sum(axis=1)
        is_logged = misfit.sum(axis=1) > _BETTER_UNLOGGED * unlogged + _EVIDENCE_OF_LOGS

    reasons = {}
    for row in np.flatnonzero(is_far | is_logged).tolist():
        worst = int(misfit[row].argmax())
        if is_linear and (values[row] < 0).any():
            sign = "some values are negative, as z-scores and logarithms can be"
        else:
            sign = "the values look like logarithms" if is_logged[row] else "most values are far from its own"
        example = f"{genes[worst].symbol} is {values[row, worst]:.3g}, and typically {median[worst]:.3g}"
        reasons[row] = f"off the model's scale: {sign} ({example})"
    return reasons


def _misfit(values: Floats, ends: Floats, is_linear: bool) -> Floats:
    """Rows × genes, 0 where missing. Linear values are compared as logarithms, and each side has its SD."""
    _, low, median, high, _ = ends.T
    if is_linear:
        floor = np.maximum(median, high / 10) / 10 + np.finfo(float).tiny  # keeps zeros near, as counts are
        with np.errstate(divide="ignore", invalid="ignore"):
            values = np.where(values < 0, -np.inf, np.log(values + floor))
        low, median, high = (np.log(own + floor) for own in (low, median, high))
    below, above = (median - low) / _Z_OF_95_PERCENT, (high - median) / _Z_OF_95_PERCENT
    spread = (below + above) / 2
    spread = np.maximum(spread, np.median(spread) / 2)  # a steady gene moves as much as any between batches
    distance = values - median
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        misfit = (distance / np.maximum(np.where(distance < 0, below, above), spread)) ** 2
    return np.nan_to_num(np.minimum(misfit, _LARGEST_MISFIT))


def review_scale(model: Model, genes: Sequence[GeneEffect], values: Floats, unit: str, notes: Notes) -> None:
    """Warn if the rows of `values` (rows × `genes`), taken together, are unlike the model's patients."""
    if unit and model.expression_unit and unit.casefold() != model.expression_unit.casefold():
        notes.warn(
            f"The model's cuts are in {model.expression_unit}, but these values are in {unit}. {REMEDY}"
        )
    measured = [(effect, own[~np.isnan(own)]) for effect, own in zip(genes, values.T, strict=True)]
    measured = [(effect, own) for effect, own in measured if len(own)]

    distances = [_distance(np.array(effect.quantiles), own) for effect, own in measured]
    behind_quantiles = model.adaptations[-1].samples if model.adaptations else model.training.patients
    chance = _CRITICAL_DISTANCE * math.sqrt(1 / len(values) + 1 / behind_quantiles)
    # The cap lets even one patient be noticed, if most of the values lie outside the training range.
    if measured and np.median(distances) > min(max(chance, _LEAST_DISTANCE), 0.999):
        effect, own = measured[int(np.argsort(distances)[len(distances) // 2])]
        notes.warn(
            "The expression seems to be on another scale than the training cohort's, or from quite different "
            f"patients. For example, the quartiles of {effect.symbol} are {_quartiles(own)} here, and were "
            f"{_quartiles(np.array(effect.quantiles))}. {REMEDY}"
        )
    if lopsided := [text for effect, own in measured for text in _lopsided_cuts(effect, own)]:
        notes.warn(
            f"Nearly all patients fall on one side of {count(len(lopsided), 'cut')}, unlike in training: "
            f"{'; '.join(lopsided[:5])}{'; ...' if len(lopsided) > 5 else ''}."
        )


def _distance(one: Floats, other: Floats) -> float:
    """Kolmogorov's: the largest gap between two empirical distribution functions."""
    at = np.concatenate([one, other])
    first, second = (np.searchsorted(np.sort(own), at, side="right") / len(own) for own in (one, other))
    return float(np.abs(first - second).max())


def _quartiles(values: Floats) -> str:
    return ", ".join(f"{quartile:.3g}" for quartile in np.quantile(values, [0.25, 0.5, 0.75]))


def _lopsided_cuts(effect: GeneEffect, values: Floats) -> list[str]:
    found = []
    for step in effect.cuts:
        above = int(np.count_nonzero(values >= step.cut))
        sides = ("at or above", above, 1 - step.share_below), ("below", len(values) - above, step.share_below)
        for side, number, trained in sides:
            share, chance = number / len(values), bdtrc(number - 1, len(values), trained)
            if share >= _NEARLY_ALL and chance < _BY_CHANCE:
                found.append(f"{share:.0%} have {effect.symbol} {side} {step.cut:.4g} ({trained:.0%} had)")
    return found
