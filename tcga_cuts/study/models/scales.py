"""A new cohort that was measured on another scale: noticing it, and carrying the model over by quantile."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import bdtrc

from tcga_cuts.base.arrays import Floats
from tcga_cuts.base.errors import InputError
from tcga_cuts.base.notes import Notes
from tcga_cuts.base.phrasing import count, some
from tcga_cuts.study.models.model import QUANTILES, GeneEffect, Model, Step

FEWEST_TO_TRANSFER = 20
_REMEDY = "Convert the values, or pass --transfer quantile to carry each cut by its training quantile."
_LEAST_DISTANCE = 0.25  # between distribution functions; cohorts on one scale also differ a little
_CRITICAL_DISTANCE = 1.63  # Kolmogorov's, at the 1% level
_NEARLY_ALL = 0.95
_BY_CHANCE = 0.001


def review_scale(model: Model, values: Floats, unit: str, notes: Notes) -> None:
    if unit and model.expression_unit and unit.casefold() != model.expression_unit.casefold():
        notes.warn(
            f"The model's cuts are in {model.expression_unit}, but these values are in {unit}. {_REMEDY}"
        )
    measured = [(effect, own[~np.isnan(own)]) for effect, own in zip(model.genes, values.T, strict=True)]
    measured = [(effect, own) for effect, own in measured if len(own)]

    distances = [_distance(np.array(effect.quantiles), own) for effect, own in measured]
    chance = _CRITICAL_DISTANCE * math.sqrt(1 / len(values) + 1 / model.training.patients)
    # The cap lets even one patient be noticed, if most of the values lie outside the training range.
    if measured and np.median(distances) > min(max(chance, _LEAST_DISTANCE), 0.999):
        effect, own = measured[int(np.argsort(distances)[len(distances) // 2])]
        notes.warn(
            "The expression seems to be on another scale than the training cohort's, or from quite different "
            f"patients. For example, the quartiles of {effect.symbol} are {_quartiles(own)} here, and were "
            f"{_quartiles(np.array(effect.quantiles))}. {_REMEDY}"
        )
    if lopsided := [text for effect, own in measured for text in _lopsided_cuts(effect, own)]:
        notes.warn(
            f"Nearly all patients fall on one side of {count(len(lopsided), 'cut')}, unlike in training: "
            f"{'; '.join(lopsided[:5])}{'; ...' * (len(lopsided) > 5)}."
        )


def transfer_by_quantile(model: Model, values: Floats, notes: Notes) -> tuple[Model, Floats]:
    """A model and values whose scores depend only on each gene's ranks among these patients."""
    known = np.count_nonzero(~np.isnan(values), axis=0)
    if few := [
        effect.symbol for effect, n in zip(model.genes, known, strict=True) if 0 < n < FEWEST_TO_TRANSFER
    ]:
        raise InputError(
            f"--transfer quantile needs at least {FEWEST_TO_TRANSFER} patients to find quantiles in, and "
            f"there are fewer values of {some(few)}. Give the whole cohort, or convert to the training scale."
        )
    effects, moved = list(model.genes), values.copy()
    for place in np.flatnonzero(known):
        effect, own = effects[place], values[:, place]
        if effect.slope:
            shares = (pd.Series(own).rank().to_numpy() - 1) / (known[place] - 1)
            moved[:, place] = np.interp(shares, QUANTILES, effect.quantiles)
        else:
            effect = replace(effect, median=float(np.nanmedian(own)))
            own = own[~np.isnan(own)] if model.shares_of_measured else effect.filled(own)
            effects[place] = replace(effect, cuts=tuple(_carried(step, own) for step in effect.cuts))
    notes.say(
        "Each cut is carried by its training quantile. That assumes a like mix of patients, and makes each "
        "prediction depend on the others in the cohort."
    )
    if tied := [effect.symbol for effect in effects if any(math.isinf(step.cut) for step in effect.cuts)]:
        notes.warn(f"Too many values are equal for a cut to divide them in: {some(tied)}")
    return replace(model, genes=tuple(effects)), moved


def _carried(step: Step, values: Floats) -> Step:
    """The cut that leaves a share below it as near to the training share as ties allow."""
    distinct, counts = np.unique(values, return_counts=True)
    below = np.append(0, np.cumsum(counts)) / len(values)
    cuts = np.concatenate([[-np.inf], distinct[1:], [np.inf]])
    return replace(step, cut=float(cuts[np.abs(below - step.share_below).argmin()]))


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
