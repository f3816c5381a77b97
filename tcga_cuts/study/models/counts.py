"""Whether new samples are divided by their totals before a model meets them.

Unless cuts are carried by quantile, the model alone says what is done, so a sample is treated the same
whether it comes alone or in a batch.
"""

from dataclasses import replace
from typing import TypedDict

import numpy as np

from tcga_cuts.base.errors import InputError
from tcga_cuts.base.notes import Notes
from tcga_cuts.base.phrasing import count, some
from tcga_cuts.cohort.cohort import Expression
from tcga_cuts.cohort.count_forms import (
    LARGEST_LOGARITHM,
    RAW,
    CountForm,
    find_count_form,
    heaped_form,
    judged_genes,
    names_another_unit,
    row_chunks,
)
from tcga_cuts.cohort.normalisation import (
    CPM,
    FEWEST_GENES,
    checked_totals,
    counts_per_million,
    describe_division,
    floor_for,
    is_raw_counts,
)
from tcga_cuts.study.models.model import Model

# How many times more or fewer genes than in training: beyond the first, totals drift; beyond the second,
# they are of something else. Protein-coding genes alone are a third of the genes, and most of the reads.
_NOTABLE, _INCOMPARABLE = 1.1, 5
_BY_QUANTILE = "--transfer quantile carries the cuts to any other scale"


class CountFields(TypedDict):
    normalisation: str
    count_floor: float | None
    count_log_base: float


def count_fields(expression: Expression, mode: str) -> CountFields:
    """The fields by which a `Model` repeats what `normalise` did to `expression` under this `mode`."""
    as_given = mode == "none" or (len(expression.genes) < FEWEST_GENES and is_raw_counts(expression))
    return CountFields(
        normalisation=expression.normalisation or ("none" if as_given else "auto"),
        count_floor=expression.count_floor if mode == "auto" else None,
        count_log_base=expression.count_log_base,
    )


def on_model_scale(
    model: Model, expression: Expression, where: str, mode: str, by_quantile: bool, notes: Notes
) -> Expression:
    """The whole matrix as the model must meet it. `mode` is auto (what the model needs), cpm or none."""
    if expression.normalisation or not model.genes:
        return expression
    floor = 0.0 if by_quantile else model.count_floor or 0.0
    if mode == "cpm":
        form = _evident_form(expression) or find_count_form(expression)
        return _divided(expression, form or RAW, floor, notes)
    if by_quantile:
        return _ready_to_rank(model, expression, where, notes) if mode == "auto" else expression
    if model.normalisation != "cpm":
        return expression
    if mode == "auto" and (form := _form_to_divide(model, expression, where, notes)) is not None:
        return _divided(expression, form, floor, notes)
    notes.say(f"The values are used as given, and taken to be {CPM} already.")
    values = expression.values.astype(np.float32, copy=False)  # a cut is a training value in single precision
    return replace(expression, values=np.maximum(values, np.float32(floor)) if floor else values)


def _form_to_divide(model: Model, expression: Expression, where: str, notes: Notes) -> CountForm | None:
    """For a model fitted on counts. None for a few genes that can only be in counts per million already.

    Dividing counts per million by their total again changes nothing.
    """
    genes, trained = len(expression.genes), max(model.training.genes, 1)
    times_as_many = max(genes / trained, trained / genes)
    is_whole_matrix = _has_enough_genes(model, expression) and times_as_many <= _INCOMPARABLE
    evident = _evident_form(expression)
    lowest, highest = (
        np.fmin.reduce(expression.values, axis=None),
        np.fmax.reduce(expression.values, axis=None),
    )
    is_logged = evident is None and is_whole_matrix and highest < LARGEST_LOGARITHM
    form = evident or (CountForm(model.count_log_base) if is_logged else RAW)

    in_another_unit = _is_in_another_unit(expression.unit, form)
    if in_another_unit or (evident is None and lowest < 0) or (is_logged and not form.base):
        seen = f"are in {expression.unit}" if expression.unit else f"run from {lowest:.3g} to {highest:.3g}"
        raise InputError(
            f"{_fitted(model)}, but the values of {where} {seen}, so they are not counts. "
            f"Give raw counts; {_BY_QUANTILE}."
        )
    if not is_whole_matrix:
        if evident or (model.count_log_base and highest < LARGEST_LOGARITHM):
            raise _too_few_genes(model, expression, where)
        return None
    if evident:
        _warn_of_shallow_samples(model, expression, evident, notes)
    else:
        notes.warn(
            f"{_fitted(model)}. These values do not come from whole numbers. Dividing them likewise is right "
            f"for estimated counts and leaves {CPM} as they are, but is wrong for TPM or FPKM; "
            f"{_BY_QUANTILE}."
        )
    if times_as_many > _NOTABLE:
        notes.warn(f"{_fitted(model)}, and here over {genes:,}. That shifts every value; {_BY_QUANTILE}.")
    return form


def _ready_to_rank(model: Model, expression: Expression, where: str, notes: Notes) -> Expression:
    """Ranks of counts are partly ranks of sequencing depth, which no quantile undoes."""
    form, has_enough_genes = find_count_form(expression), _has_enough_genes(model, expression)
    if model.normalisation == "cpm":
        if not has_enough_genes and _evident_form(expression) == RAW:
            raise _too_few_genes(model, expression, where)
        if form is None:
            is_divisible = has_enough_genes and _could_be_per_million(expression)
            return _divided(expression, RAW, 0.0, notes) if is_divisible else expression
    if form is None:
        return expression
    if not has_enough_genes or not _divides(model, expression, form):
        (notes.say if model.normalisation == "none" else notes.warn)(
            f"The values look like {form}, and are used as given, so their ranks partly reflect "
            "sequencing depth. With the whole matrix, --normalise cpm removes that."
        )
        return expression
    if model.count_floor is None:
        return _divided(expression, form, 0.0, notes)
    floor = floor_for(expression, form, checked_totals(expression, form))
    return _divided(expression, form, floor.per_million, notes)


def _divides(model: Model, expression: Expression, form: CountForm) -> bool:
    """A model of an earlier release keeps its predictions, so it divides only what that release did."""
    if model.normalisation == "none":
        return False
    if model.count_floor is not None or model.count_log_base:
        return True
    return form == RAW if model.normalisation == "cpm" else _are_whole(expression)


def _evident_form(expression: Expression) -> CountForm | None:
    """What even one sample shows: whole numbers, as they are or behind logarithms."""
    return RAW if _are_whole(expression) else heaped_form(judged_genes(expression.values))


def _are_whole(expression: Expression) -> bool:
    return not any(((chunk < 0) | (chunk > np.floor(chunk))).any() for chunk in row_chunks(expression.values))


def _is_in_another_unit(unit: str, form: CountForm) -> bool:
    name = unit.casefold()
    return "pkm" in name or "tpm" in name or ("log" in name and (not form.base or names_another_unit(unit)))


def _could_be_per_million(expression: Expression) -> bool:
    lowest, highest = (
        np.fmin.reduce(expression.values, axis=None),
        np.fmax.reduce(expression.values, axis=None),
    )
    return lowest >= 0 and highest >= LARGEST_LOGARITHM and not _is_in_another_unit(expression.unit, RAW)


def _has_enough_genes(model: Model, expression: Expression) -> bool:
    as_in_training = model.normalisation == "cpm" and len(expression.genes) >= 0.9 * model.training.genes
    return as_in_training or len(expression.genes) >= FEWEST_GENES


def _warn_of_shallow_samples(model: Model, expression: Expression, form: CountForm, notes: Notes) -> None:
    if not model.count_floor:
        return
    least = 1e6 / model.count_floor  # with fewer, a single read is above the floor
    if shallow := [
        expression.samples[row] for row in np.flatnonzero(checked_totals(expression, form) < least)
    ]:
        notes.warn(
            f"Sequenced far less deeply than the training cohort, with under {least:,.0f} reads: "
            f"{count(len(shallow), 'sample')} ({some(shallow)}). Weak genes rest on few reads there, so a "
            "score partly reflects depth."
        )


def _fitted(model: Model) -> str:
    genes = count(max(model.training.genes, 1), "gene")
    return f"The model was fitted on {CPM}, each sample divided by its total over {genes}"


def _too_few_genes(model: Model, expression: Expression, where: str) -> InputError:
    genes = count(len(expression.genes), "gene")
    return InputError(
        f"{_fitted(model)}, but {where} holds counts of {genes}, whose total is not comparable. Give the "
        f"whole matrix of raw counts, or values already in {CPM} (--normalise none)."
    )


def _divided(expression: Expression, form: CountForm, floor: float, notes: Notes) -> Expression:
    raised = f" Values below {floor:,g} rest on too few reads, and count as {floor:,g}." if floor else ""
    notes.say(f"{describe_division(expression, form)}.{raised}")
    return counts_per_million(expression, form, floor)
