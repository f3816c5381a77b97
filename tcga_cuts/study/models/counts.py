"""Whether new samples are divided by their totals before a model meets them."""

import re
from dataclasses import replace

import numpy as np

from tcga_cuts.base.errors import InputError
from tcga_cuts.base.notes import Notes
from tcga_cuts.base.phrasing import count
from tcga_cuts.cohort.cohort import Expression
from tcga_cuts.cohort.normalisation import CPM, FEWEST_GENES, counts_per_million, is_raw_counts
from tcga_cuts.study.models.model import Model

_NOT_COUNTS = re.compile(r"pkm|tpm|log", re.IGNORECASE)
_LARGEST_LOGARITHM = 50
# How many times more or fewer genes than in training: beyond the first, totals drift; beyond the second,
# they are of something else. Protein-coding genes alone are a third of the genes, and most of the reads.
_NOTABLE, _INCOMPARABLE = 1.1, 5
_BY_QUANTILE = "--transfer quantile carries the cuts to any other scale"


def on_model_scale(
    model: Model, expression: Expression, where: str, mode: str, by_quantile: bool, notes: Notes
) -> Expression:
    """`expression` is the whole matrix. `mode` is auto (what the model needs), cpm or none."""
    if expression.normalisation or not model.genes:
        return expression
    if mode == "cpm":
        return _divided(expression, notes)
    if model.normalisation == "cpm":
        if mode == "auto" and _repeats_cpm(model, expression, where, by_quantile, notes):
            return _divided(expression, notes)
        if not by_quantile:  # a cut is a training value in single precision
            notes.say(f"The values are used as given, and taken to be {CPM} already.")
            return replace(expression, values=expression.values.astype(np.float32, copy=False))
    elif mode == "auto" and by_quantile and is_raw_counts(expression):
        # Ranks of raw counts are partly ranks of sequencing depth, which no quantile undoes.
        if model.normalisation == "auto" and len(expression.genes) >= FEWEST_GENES:
            return _divided(expression, notes)
        notes.say(
            "The values look like raw counts, and are used as given, so their ranks partly reflect "
            "sequencing depth. With the whole matrix, --normalise cpm removes that."
        )
    return expression


def _repeats_cpm(model: Model, expression: Expression, where: str, by_quantile: bool, notes: Notes) -> bool:
    """For a model fitted on counts. Dividing counts per million by their total again changes nothing."""
    values, genes, trained = expression.values, len(expression.genes), max(model.training.genes, 1)
    fitted = f"The model was fitted on {CPM}, each sample divided by its total over {count(trained, 'gene')}"
    whole = not any((row > np.floor(row)).any() for row in values)
    lowest, highest = np.fmin.reduce(values, axis=None), np.fmax.reduce(values, axis=None)
    ratio = max(genes / trained, trained / genes)
    enough = genes >= min(FEWEST_GENES, 0.9 * trained) and (by_quantile or ratio <= _INCOMPARABLE)
    if (
        lowest < 0
        or _NOT_COUNTS.search(expression.unit)
        or (enough and not whole and highest < _LARGEST_LOGARITHM)
    ):
        if by_quantile:
            return False
        seen = f"are in {expression.unit}" if expression.unit else f"run from {lowest:.3g} to {highest:.3g}"
        raise InputError(
            f"{fitted}, but the values of {where} {seen}, so they are not counts. "
            f"Give raw counts; {_BY_QUANTILE}."
        )
    if whole and not enough:
        raise InputError(
            f"{fitted}, but {where} holds counts of {count(genes, 'gene')}, whose total is not comparable. "
            f"Give the whole matrix of raw counts, or values already in {CPM} (--normalise none)."
        )
    if by_quantile or not enough:
        return enough
    if not whole:
        notes.warn(
            f"{fitted}. These values are not whole numbers. Dividing them likewise is right for estimated "
            f"counts and leaves {CPM} as they are, but is wrong for TPM or FPKM; {_BY_QUANTILE}."
        )
    if ratio > _NOTABLE:
        notes.warn(f"{fitted}, and here over {genes:,}. That shifts every value; {_BY_QUANTILE}.")
    return enough


def _divided(expression: Expression, notes: Notes) -> Expression:
    notes.say(
        f"Each sample is divided by its total over {count(len(expression.genes), 'gene')}, to give {CPM}."
    )
    return counts_per_million(expression)
