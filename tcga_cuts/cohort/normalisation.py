"""Raw counts measure sequencing depth as well as expression, and depth can track the outcome.

Each sample is divided by its own total. That needs no other sample, so it cannot leak across folds.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from tcga_cuts.base.arrays import Floats
from tcga_cuts.base.errors import InputError
from tcga_cuts.base.notes import Notes
from tcga_cuts.base.phrasing import count, some
from tcga_cuts.cohort.cohort import Expression

CPM = "counts per million"
FEWEST_GENES = 200  # with fewer, a sample's total follows its genes' biology as much as its depth
_SMALLEST_TOP_COUNT = 50  # whole numbers below this are scores, copy numbers or mutation calls
_SAME_TOTAL = 0.01  # totals this close to their median have been normalised and rounded
_CELLS_PER_CHUNK = 1 << 20


def normalise(expression: Expression, mode: str, notes: Notes) -> Expression:
    """`mode` is auto, cpm or none. Call this before any gene is left out by choice."""
    if mode == "none" or expression.normalisation or (mode == "auto" and not is_raw_counts(expression)):
        return expression
    genes = count(len(expression.genes), "gene")
    if mode == "auto" and len(expression.genes) < FEWEST_GENES:
        notes.warn(
            f"The values look like raw counts, but {genes} are too few to tell a sample's sequencing depth "
            "from, so they are used as given, and a cut may only reflect depth. Give the whole matrix with "
            "--gene-list, or normalised values; --normalise none ends this warning."
        )
        return expression
    normalised = counts_per_million(expression)
    notes.say(
        f"{'The values are raw counts. ' * (mode == 'auto')}Each sample is divided by its total over "
        f"{genes}, so cuts are in {CPM} (--normalise none keeps the values as given)."
    )
    return normalised


def is_raw_counts(expression: Expression) -> bool:
    """Whole numbers, none negative, whose totals differ between samples (if there are several)."""
    largest = 0.0
    for chunk in _chunks(expression.values):
        if ((chunk < 0) | (chunk > np.floor(chunk))).any():
            return False
        largest = max(largest, float(np.where(np.isfinite(chunk), chunk, 0).max(initial=0)))
    totals = _totals(expression.values)
    differ = len(totals) == 1 or np.ptp(totals) > _SAME_TOTAL * np.median(totals)
    return bool(largest >= _SMALLEST_TOP_COUNT and differ)


def counts_per_million(expression: Expression) -> Expression:
    if any((chunk < 0).any() for chunk in _chunks(expression.values)):
        raise InputError("Some values are negative, so they are not counts. Use --normalise none.")
    totals = _totals(expression.values)
    if empty := [expression.samples[row] for row in np.flatnonzero(totals == 0)]:
        raise InputError(
            f"These samples have no counts at all: {some(empty)}. Leave them out with --exclude."
        )
    values = np.empty(expression.values.shape, dtype=np.float32)
    for row, total in enumerate(totals):  # in double precision, so that the result is rounded once
        values[row] = expression.values[row].astype(np.float64) / total * 1e6
    return replace(expression, values=values, unit=CPM, normalisation="cpm")


def _totals(values: Floats) -> Floats:
    sums = [chunk.sum(axis=1, dtype=np.float64, where=np.isfinite(chunk)) for chunk in _chunks(values)]
    return np.concatenate(sums)


def _chunks(values: Floats) -> Iterator[Floats]:
    rows = max(1, _CELLS_PER_CHUNK // max(values.shape[1], 1))
    return (values[first : first + rows] for first in range(0, len(values), rows))
