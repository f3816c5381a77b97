"""Cuts in genes that are barely expressed, which another assay would not reproduce."""

import math
from dataclasses import replace

import numpy as np

from tcga_cuts.base.phrasing import count, some
from tcga_cuts.cohort.cohort import Expression
from tcga_cuts.cohort.units import runs_backwards
from tcga_cuts.study.models.effects import GeneEffect

_LAST_RELIABLE_CT = 35
_CENTRED_BELOW = 3  # z-scores and log ratios: not even the highest genes have a median above this
_LARGEST_LOGARITHM = 50
_WHOLE_TRANSCRIPTOME = 10_000
_SAMPLES_LOOKED_AT = 25


def mark_faint_cuts(genes: tuple[GeneEffect, ...], expression: Expression) -> tuple[GeneEffect, ...]:
    """The genes, with `barely_expressed` set for those that have such a cut."""
    if not any(effect.cuts for effect in genes):
        return genes
    lowest, highest = _reliable_range(expression)
    return tuple(
        replace(effect, barely_expressed=any(not lowest <= step.cut <= highest for step in effect.cuts))
        for effect in genes
    )


def faint_cuts_warning(genes: tuple[GeneEffect, ...]) -> str:
    """A sentence that names those genes, or "" if there is none."""
    if not (faint := [effect.symbol for effect in genes if effect.barely_expressed]):
        return ""
    return (
        f"The panel cuts {len(faint)} of its {count(len(genes), 'gene')} where they are barely expressed, "
        f"which another assay would not reproduce: {some(faint, 15)}."
    )


def _reliable_range(expression: Expression) -> tuple[float, float]:
    """From one per million (CPM, TPM or FPKM) upward, or its logarithm. Centred values do not show it."""
    if runs_backwards(expression.unit):
        return -math.inf, _LAST_RELIABLE_CT
    values = expression.values[:: 1 + len(expression.samples) // _SAMPLES_LOOKED_AT]
    values = np.where(np.isfinite(values), values, 0)
    medians = np.median(values, axis=0)
    if np.quantile(medians, 0.95) < _CENTRED_BELOW:
        return -math.inf, math.inf
    if values.min() < 0:
        return 0.0, math.inf
    is_whole_and_linear = len(medians) >= _WHOLE_TRANSCRIPTOME and medians.max() > _LARGEST_LOGARITHM
    # Normalised counts, such as RSEM's, add up to far more than a million.
    millions = float(np.median(values.sum(axis=1))) / 1e6 if is_whole_and_linear else 1.0
    return max(1.0, round(millions)), math.inf
