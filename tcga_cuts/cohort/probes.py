"""Which of a gene's several probes stands for it. No outcome is used, so the choice cannot flatter."""

from collections.abc import Sequence

import numpy as np

from tcga_cuts.base.notes import Notes
from tcga_cuts.base.phrasing import some
from tcga_cuts.cohort.cohort import Expression
from tcga_cuts.cohort.matching import GeneIndex
from tcga_cuts.cohort.units import runs_backwards

PROBE_RULE = "the one with the highest mean expression"
_WELL_MEASURED = 0.8  # of the values that the gene's most complete probe has


def choose_probe(expression: Expression, columns: Sequence[int]) -> int:
    """The column of the brightest probe, which is furthest from the background.

    Probes with many gaps are passed over. Among equals, as z-scores are, the first by name is taken.
    """
    if len(columns) == 1:
        return columns[0]
    values = expression.values[:, list(columns)].astype(np.float64)
    measured = (~np.isnan(values)).sum(axis=0)
    means = np.nansum(values, axis=0) / np.maximum(measured, 1)
    brightness = -means if runs_backwards(expression.unit) else means
    brightness[measured < _WELL_MEASURED * measured.max()] = -np.inf
    is_brightest = np.isclose(brightness, brightness.max(), rtol=1e-6, atol=1e-6)
    return min(
        (columns[at] for at in np.flatnonzero(is_brightest).tolist()), key=expression.genes.__getitem__
    )


def require_probe(expression: Expression, index: GeneIndex, name: str, flag: str, notes: Notes) -> int:
    """The one column for a gene that the user named with `flag`, or an error with the nearest names."""
    columns = index.find_all(name) or [index.require(name, flag)]
    chosen = choose_probe(expression, columns)
    if others := [expression.genes[column] for column in columns if column != chosen]:
        notes.say(
            f"{name} is measured {len(columns)} times; {expression.genes[chosen]} is used, as {PROBE_RULE}. "
            f"To use another, name it: {some(others)}"
        )
    return chosen
