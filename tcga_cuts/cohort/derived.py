"""A column made from several genes: a ratio or a signature. No outcome is used to make it.

    value = Σ weight × (log2 x - mean) / SD

A ratio has the weights 1 and -1, and is not standardised. Values that are logarithms already stay as given.
"""

import re
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from tcga_cuts.base.arrays import Bools, Floats
from tcga_cuts.cohort.cohort import Expression
from tcga_cuts.cohort.count_forms import LARGEST_LOGARITHM, judged_genes
from tcga_cuts.cohort.units import runs_backwards

Kind = Literal["ratio", "signature"]

ZERO_RULE = "a zero has no logarithm, so it counts as half of that gene's least positive value"
_LOGGED_UNIT = re.compile(r"log|\bln\b|vst|voom|rma|z.?score|dd?c[tq]$", re.IGNORECASE)
_LINEAR_UNIT = re.compile(r"pkm|tpm|cpm|rpm|million|count|rsem|linear|\^", re.IGNORECASE)
_SOME_GENES = 0.1
_FEW_NEGATIVE = 0.2  # of the values, as subtracting a background leaves
_SKEWED = 1.5  # logarithms of expressed genes seldom reach this skewness, and their antilogarithms mostly do
_DECIMALS = 10  # so that 2/4 and 3/6 tie


class Signature(NamedTuple):
    """Genes as a user listed them."""

    name: str
    genes: tuple[str, ...]
    weights: tuple[float, ...] = ()  # none for the genes' mean
    named_by_file: bool = False  # the list has no name of its own


@dataclass(frozen=True)
class Formula:
    """Each tuple has an entry for each gene."""

    kind: Kind
    weights: tuple[float, ...]
    means: tuple[float, ...]
    sds: tuple[float, ...]
    floors: tuple[float, ...] = ()  # what a zero counts as; none if the values are logarithms already
    backwards: bool = False  # the values fall as expression rises, as Ct does; the result always rises

    def parts(self, values: Floats) -> Floats:
        """Rows × genes: what the weights multiply, and NaN where a value is missing."""
        return (_logarithms(values, self.floors, self.backwards) - self.means) / self.sds

    def apply(self, values: Floats) -> Floats:
        """The value of each row of `values` (rows × genes), or NaN if it lacks too many of them.

        The genes that a row has stand for those that it lacks.
        """
        parts, weights = self.parts(values), np.array(self.weights)
        is_known = ~np.isnan(parts)
        known_share = is_known @ np.abs(weights) / np.abs(weights).sum()
        total = (np.where(is_known, parts, 0) * weights).sum(axis=1)
        is_usable = enough_genes(self.kind, is_known) & (known_share > 0)
        return np.where(is_usable, total / np.where(is_usable, known_share, 1), np.nan).round(_DECIMALS)


def enough_genes(kind: Kind, is_known: Bools) -> Bools:
    """Along the last axis: a ratio needs both of its genes, and a signature at least half."""
    least_share = 1 if kind == "ratio" else 0.5
    return is_known.mean(axis=-1) >= least_share


def fit_formula(kind: Kind, weights: Floats, values: Floats, *, linear: bool, unit: str) -> Formula:
    """With the floors, means and SDs of `values` (rows × genes), each column of which varies."""
    floors = zero_floors(values) if linear else ()
    backwards, genes = runs_backwards(unit), values.shape[1]
    means, sds = np.zeros(genes), np.ones(genes)
    if kind == "signature":
        logs = _logarithms(values, floors, backwards)
        means, sds = np.nanmean(logs, axis=0), np.nanstd(logs, axis=0, ddof=1)
    sds = np.where(sds > 0, sds, 1)
    return Formula(
        kind, tuple(weights.tolist()), tuple(means.tolist()), tuple(sds.tolist()), floors, backwards
    )


def zero_floors(values: Floats) -> tuple[float, ...]:
    """For each column, half of its least positive value; 1 if it has none."""
    least = np.where(values > 0, values, np.inf).min(axis=0).astype(np.float64)
    return tuple(np.where(np.isfinite(least), least / 2, 1).tolist())


def varies(values: Floats) -> Bools:
    """For each column, whether it has two different finite values."""
    finite = np.where(np.isfinite(values), values, np.nan)
    return np.fmax.reduce(finite, axis=0) > np.fmin.reduce(finite, axis=0)


def is_linear(expression: Expression) -> bool:
    """Whether the values are amounts, such as TPM, and not logarithms or z-scores.

    The unit decides if it can. Otherwise amounts are seldom negative, and are either large or skewed.
    """
    unit = expression.unit
    if runs_backwards(unit):
        return False
    says_logged = "^" not in unit and _LOGGED_UNIT.search(unit)
    if says_logged or _LINEAR_UNIT.search(unit):
        return not says_logged
    genes = pd.DataFrame(judged_genes(expression.values)).dropna(axis="columns", how="all")
    negative_share = (genes < 0).sum().sum() / max(genes.count().sum(), 1)
    large = int((genes.max() > LARGEST_LOGARITHM).sum())
    # One large column among several may be a clinical measurement that was read as a gene.
    if large > _SOME_GENES * genes.shape[1] and (large > 1 or genes.shape[1] <= 2):
        return bool(negative_share < _FEW_NEGATIVE)
    return bool(negative_share == 0 and _is_skewed(genes))


def _is_skewed(genes: pd.DataFrame) -> bool:
    """Judged on the better expressed half, as a weak gene's logarithms are skewed too."""
    medians = genes.median()
    return bool(genes.loc[:, medians >= medians.median()].skew().median() > _SKEWED)


def _logarithms(values: Floats, floors: tuple[float, ...], backwards: bool) -> Floats:
    values = np.where(np.isfinite(values), values, np.nan).astype(np.float64)
    if floors:
        return np.log2(np.where(values <= 0, floors, values))
    return -values if backwards else values
