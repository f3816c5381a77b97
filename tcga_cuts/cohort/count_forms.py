"""Whether a matrix holds read counts, as whole numbers, estimates or logarithms, judged by how it behaves.

Counts leave three traces. Their lowest values heap on whole numbers, even among the estimates of RSEM or
Salmon. Their samples differ by a factor common to most genes. And weak genes are noisier in shallow samples.
No one trace decides: an array may be rounded, and a few hundred genes in TPM share a factor too.
"""

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from tcga_cuts.base.arrays import Floats
from tcga_cuts.cohort.cohort import Expression

LARGEST_LOGARITHM = 50
_OTHER_UNIT = re.compile(r"pkm|tpm|cpm|rpm|million|norm|vst|rlog|z.?score|intens|\bd*c[tq]\b", re.IGNORECASE)
_BASES = {2.0: "log2", math.e: "ln", 10.0: "log10"}
_MOST_READS = 1e10
_SMALLEST_TOP_COUNT = 50  # whole numbers below this may be scores, copy numbers or mutation calls
_SAME_TOTAL = 0.01  # totals this close to their median have been normalised and rounded
_NEARLY_ALL = 0.99
_NEAR_WHOLE, _HEAPED_SHARE = 0.05, 0.3  # by chance, a tenth of the values are this near a whole number
_FEWEST_VALUES, _FEWEST_SAMPLES = 30, 10
_SOME_FACTOR, _LARGE_FACTOR = 0.1, 0.2  # SDs of its logarithm; about 0.3 in counts, mostly 0.05 in arrays
_LEFT_BY_TOTALS = 0.35  # of that factor's variance
_MANY_READS = 100  # a gene's mean FPKM or TPM is lower
_JUDGED_GENES, _JUDGED_VALUES = 1000, 20_000
_CELLS_PER_CHUNK = 1 << 20


class CountForm(NamedTuple):
    """A value is log(count + offset) to this base, or the count itself if the base is 0."""

    base: float = 0.0
    offset: float = 1.0

    def __str__(self) -> str:
        if not self.base:
            return "raw counts"
        return f"{_BASES.get(self.base, 'log')}(count + {self.offset:.2g})"

    def counts(self, values: Floats) -> Floats:
        """The counts that `values` stand for, in the same shape."""
        if not self.base:
            return values
        return np.maximum(self.base ** values.astype(np.float64) - self.offset, 0)


RAW = CountForm()


def find_count_form(expression: Expression) -> CountForm | None:
    """How the matrix holds counts that were not normalised for depth; None if it holds something else."""
    judged = judged_genes(expression.values)
    if not np.isfinite(judged).any():
        return None
    if _are_whole_counts(expression.values, judged):
        return RAW
    if names_another_unit(expression.unit) or len(judged) < _FEWEST_SAMPLES:
        return None
    if (form := heaped_form(judged)) is not None:
        counts = form.counts(judged)
        return form if _are_count_sized(counts) and _common_factor(counts).std() >= _SOME_FACTOR else None
    if np.nanmin(judged) < 0:
        return None
    form = CountForm(2.0) if np.nanmax(judged) < LARGEST_LOGARITHM else RAW
    return form if _behave_as_estimates(form.counts(judged), is_logged=bool(form.base)) else None


def heaped_form(values: Floats) -> CountForm | None:
    """The form under which the lowest values are whole numbers far more often than by chance.

    One sample is enough to tell.
    """
    known = values[np.isfinite(values)].astype(np.float64)
    if not len(known):
        return None
    lowest, highest = known.min(), known.max()
    known = known[known > lowest]  # a platform's floor is a heap too
    known = np.sort(known)[:: len(known) // _JUDGED_VALUES + 1]
    fractional = known[known != np.round(known)]  # any whole power of 2 or 10 is whole
    shares = {RAW: _heaped_share(known) if lowest >= 0 else 0.0}
    for base in (base for base in _BASES if highest < math.log(_MOST_READS, base)):
        for offset in (1.0, 0.5) if lowest >= 0 else (float(base**lowest),):
            shares[CountForm(base, offset)] = _heaped_share(CountForm(base, offset).counts(fractional))
    best = max(shares, key=lambda form: shares[form])
    return best if shares[best] >= _HEAPED_SHARE else None


def names_another_unit(unit: str) -> bool:
    """Whether a declared unit, such as FPKM, says that the values are not counts."""
    return bool(_OTHER_UNIT.search(unit))


def judged_genes(values: Floats) -> Floats:
    """Samples × up to 1,000 evenly spread genes, in double precision, with NaN for an infinite value."""
    judged = values[:, :: max(1, -(-values.shape[1] // _JUDGED_GENES))].astype(np.float64)
    judged[np.isinf(judged)] = np.nan
    return judged


def sample_totals(values: Floats, form: CountForm) -> Floats:
    """Each sample's counts, summed over the genes that have one."""
    with np.errstate(invalid="ignore"):
        totals = np.array([form.counts(sample).sum(dtype=np.float64) for sample in values])
    for row in np.flatnonzero(~np.isfinite(totals)):  # passing over gaps is slow, and few samples have any
        counts = form.counts(values[row])
        totals[row] = counts.sum(dtype=np.float64, where=np.isfinite(counts))
    return totals


def row_chunks(values: Floats) -> Iterator[Floats]:
    """A few rows at a time, so that no temporary array is as large as the matrix."""
    rows = max(1, _CELLS_PER_CHUNK // max(values.shape[1], 1))
    return (values[first : first + rows] for first in range(0, len(values), rows))


def _are_whole_counts(values: Floats, judged: Floats) -> bool:
    """Whole but for a stray cell, none negative, and with totals that differ (if there are several)."""
    detected = judged[judged > 0]
    if not len(detected) or np.mean(detected == np.round(detected)) < _NEARLY_ALL:
        return False
    lowest, highest = np.fmin.reduce(values, axis=None), np.fmax.reduce(values, axis=None)
    totals = sample_totals(values, RAW)
    differ = len(totals) == 1 or np.ptp(totals) > _SAME_TOTAL * np.median(totals)
    return bool(lowest >= 0 and highest >= _SMALLEST_TOP_COUNT and differ)


def _are_count_sized(counts: Floats) -> bool:
    """Large numbers; or, as few reads give, many zeros and yet more steps than a score has."""
    highest = np.nanmax(counts)
    return bool(highest >= _SMALLEST_TOP_COUNT or (highest > 10 and np.mean(counts < 0.5) >= 0.05))


def _heaped_share(counts: Floats) -> float:
    """The share that is whole, or 0 if chance could give as much.

    It is judged on the lowest fifth, which a file's rounding harms least and never makes whole.
    """
    counts = counts[counts >= 0.5]
    if len(counts) < _FEWEST_VALUES:
        return 0.0
    limit = np.quantile(counts, max(0.2, _FEWEST_VALUES / len(counts)))
    low = counts[counts < max(8, np.ceil(limit)) + 0.5]
    whole = np.round(low[np.abs(low - np.round(low)) <= _NEAR_WHOLE])
    by_chance = 2 * _NEAR_WHOLE * len(low)
    if len(whole) < by_chance + 6 * math.sqrt(by_chance):
        return 0.0
    is_one_heap = np.unique(whole, return_counts=True)[1].max() > 0.7 * len(whole)
    return 0.0 if is_one_heap else len(whole) / len(low)


def _behave_as_estimates(counts: Floats, is_logged: bool) -> bool:
    """With no whole numbers to go by, the samples' totals must account for a large common factor."""
    factor, totals = _common_factor(counts), np.log1p(np.nansum(counts, axis=1))
    follows_totals = (
        factor.std() >= _LARGE_FACTOR and (factor - totals).var() <= _LEFT_BY_TOTALS * factor.var()
    )
    has_parts_of_a_read = np.mean((counts > 0) & (counts < 0.25)) > 0.02
    if not follows_totals or has_parts_of_a_read:
        return False
    if np.nanmean(counts) >= _MANY_READS:  # as an array's are too, when its logarithms are undone
        return not is_logged or _is_noisier_when_shallow(counts)
    return bool((counts == 0).any()) and _is_noisier_when_shallow(counts)


def _common_factor(counts: Floats) -> Floats:
    """For each sample, the median log ratio of the stronger half of the genes to their means."""
    logs = pd.DataFrame(np.log(counts + 0.5))
    means = logs.mean()
    return (logs - means).loc[:, means >= means.median()].median(axis=1).fillna(0).to_numpy()


def _is_noisier_when_shallow(counts: Floats) -> bool:
    """Whether weak genes, more than strong ones, stray from their share of the total where that is low."""
    table = pd.DataFrame(counts[np.nansum(counts, axis=1) > 0])
    totals = table.sum(axis=1)
    shares = table.div(totals, axis=0).loc[:, table.mean() >= 0.5]
    usual = shares.mean()
    straying = (shares / usual - 1).abs()
    weak = straying.loc[:, usual <= usual.quantile(0.25)].mean(axis=1)
    strong = straying.loc[:, usual >= usual.median()].mean(axis=1)
    excess = (weak - strong).fillna(0)
    if excess.nunique() < 2 or totals.nunique() < 2:
        return False
    return bool(excess.rank().corr(totals.rank()) < -max(0.3, 3 / math.sqrt(len(table))))
