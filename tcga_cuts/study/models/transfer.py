"""Carrying a model to another scale or platform by the ranks of the samples there. It uses no outcome."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from tcga_cuts.base.arrays import Bools, Floats
from tcga_cuts.base.errors import InputError
from tcga_cuts.base.notes import Notes
from tcga_cuts.base.phrasing import some
from tcga_cuts.cohort.units import runs_backwards
from tcga_cuts.numerics.panel.quantiles import observed_quantiles, rank_score
from tcga_cuts.numerics.panel.ranks import rank_expressed, value_levels
from tcga_cuts.study.models.effects import QUANTILES, RANK_QUANTILES, GeneEffect, Step
from tcga_cuts.study.models.model import Model

FEWEST_TO_TRANSFER = 20


def facing(model: Model, unit: str, notes: Notes) -> Model:
    """The model for values in `unit`: mirrored if one of the two runs backwards, as Ct values do.

    A ratio or signature rises with expression in any unit.
    """
    if model.derived or runs_backwards(model.expression_unit) == runs_backwards(unit):
        return model
    backwards = unit if runs_backwards(unit) else f"The model's {model.expression_unit}"
    notes.say(f"{backwards} falls as expression rises, so each gene's direction is turned round.")
    offset = model.offset + sum(step.coef for effect in model.genes for step in effect.cuts)
    return replace(model, genes=tuple(map(_mirrored, model.genes)), offset=offset, expression_unit=unit)


def transfer_by_quantile(model: Model, values: Floats, notes: Notes) -> tuple[Model, Floats]:
    """A model and values (rows × its genes) whose scores depend only on ranks among these rows."""
    if model.on_ranks:
        return ranked_among(model, values), values
    known = np.count_nonzero(~np.isnan(values), axis=0)
    if few := [own.symbol for own, n in zip(model.genes, known, strict=True) if 0 < n < FEWEST_TO_TRANSFER]:
        raise InputError(
            f"Quantiles need at least {FEWEST_TO_TRANSFER} patients, and there are fewer values of "
            f"{some(few)}. Give the whole cohort, or convert to the training scale."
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
    if tied := [effect.symbol for effect in effects if any(math.isinf(step.cut) for step in effect.cuts)]:
        notes.warn(f"Too many values are equal for a cut to divide them in: {some(tied)}")
    return replace(model, genes=tuple(effects)), moved


def rankable(values: Floats) -> Bools:
    """For each column, whether it is measured and off its commonest value (zero, usually) in most rows."""
    rows, genes = map(np.arange, values.shape)
    return np.isin(genes, rank_expressed(value_levels(values), rows, genes)[0].genes)


def ranked_among(model: Model, values: Floats) -> Model:
    """A model on ranks, with these rows' quantiles. A gene that is missing throughout loses its weight.

    Fewer genes would give a narrower score, so the weights are scaled to give it its spread in training.
    """
    present = ~np.isnan(values).all(axis=0)
    count = min(RANK_QUANTILES, len(values))
    quantiles, weights = np.zeros((len(model.genes), count)), model.weights * present
    quantiles[present] = observed_quantiles(values[:, present], count)
    if spread := rank_score(values[:, present], quantiles[present], weights[present]).std():
        weights = weights * model.gene_spread / spread
    genes = tuple(
        GeneEffect(effect.gene, effect.symbol, (), 0.0, own[count // 2], tuple(own), weight, effect.z)
        for effect, own, weight in zip(model.genes, quantiles.tolist(), weights.tolist(), strict=True)
    )
    return replace(model, genes=genes)


def _carried(step: Step, values: Floats) -> Step:
    """The cut that leaves a share below it as near to the training share as ties allow."""
    distinct, counts = np.unique(values, return_counts=True)
    below = np.append(0, np.cumsum(counts)) / len(values)
    cuts = np.concatenate([[-np.inf], distinct[1:], [np.inf]])
    return replace(step, cut=float(cuts[np.abs(below - step.share_below).argmin()]))


def _mirrored(effect: GeneEffect) -> GeneEffect:
    """The effect of minus the gene. The caller adds each cut's coefficient to the offset."""
    steps = (Step(-own.cut, -own.coef, 1 - own.share_below, own.boundary, -own.points) for own in effect.cuts)
    return replace(
        effect,
        cuts=tuple(steps)[::-1],
        slope=-effect.slope,
        median=-effect.median,
        quantiles=tuple(-value for value in reversed(effect.quantiles)),
        weight=-effect.weight,
        z=-effect.z,
        training_values=tuple(-value for value in reversed(effect.training_values)),
    )
