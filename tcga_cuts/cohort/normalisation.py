"""Counts measure sequencing depth as well as expression, and depth can track the outcome.

Each sample is divided by its own total. A gene with few reads still shows the depth afterwards: its zeros
mark the shallow libraries, and so does the size of a single read. So values too low for a shallow library
to measure are raised to one floor, where they tie. No outcome has a say in any of this.
"""

import math
from dataclasses import dataclass, replace
from itertools import compress
from typing import NamedTuple

import numpy as np

from tcga_cuts.base.arrays import Floats
from tcga_cuts.base.errors import InputError
from tcga_cuts.base.notes import Notes
from tcga_cuts.base.phrasing import count, some
from tcga_cuts.cohort.cohort import Exclusion, Expression
from tcga_cuts.cohort.count_forms import RAW, CountForm, find_count_form, judged_genes, sample_totals

CPM = "counts per million"
FEWEST_GENES = 200  # with fewer, a sample's total follows its genes' biology as much as its depth
FEW_READS = "too few reads to tell from sequencing depth; --normalise cpm keeps it"
_FEWEST_READS, _MOST_READS = 2, 10  # at the floor, in a shallow library
_WELL_MEASURED = 20  # reads
_QUARTILE_RANGE = 1.349  # in SDs of a normal distribution
_SHALLOW = 0.1  # the quantile of the totals that stands for a shallow library
_LEAST_SHARE = 0.05  # of the samples; no cut leaves fewer on one side


class Floor(NamedTuple):
    reads: int  # in a shallow library
    per_million: float  # to two digits


@dataclass(frozen=True)
class Division:
    """How some samples' counts become counts per million. It is learnt from all genes, and applies to any."""

    form: CountForm
    totals: Floats  # each sample's reads
    floor: float = 0.0
    faint_genes: frozenset[str] = frozenset()  # they seldom exceed the floor, and are left out
    of_reads: bool = True  # False if other values are divided, because the user asked for it

    def apply(self, expression: Expression) -> Expression:
        """In single precision, and raised to the floor."""
        genes, symbols = expression.genes, expression.symbols
        kept = [column for column, gene in enumerate(genes) if gene not in self.faint_genes]
        columns, values = np.array(kept, dtype=np.intp), np.empty((len(self.totals), len(kept)), np.float32)
        for row, total in enumerate(self.totals):  # in double precision, so that the result is rounded once
            counts = self.form.counts(expression.values[row].take(columns)).astype(np.float64)
            values[row] = np.maximum(counts / total * 1e6, self.floor)
        left_out = [
            Exclusion(gene, FEW_READS, "" if symbol == gene else symbol)
            for gene, symbol in zip(genes, symbols, strict=True)
            if gene in self.faint_genes
        ]
        return replace(
            expression,
            genes=tuple(genes[column] for column in kept),
            symbols=tuple(symbols[column] for column in kept),
            values=values,
            excluded_genes=(*expression.excluded_genes, *left_out),
            unit=CPM,
            normalisation="cpm",
            count_floor=self.floor,
            count_log_base=self.form.base,
        )


def normalise(expression: Expression, mode: str, notes: Notes) -> Expression:
    """Counts in any form as counts per million, and anything else as it is."""
    division = choose_division(expression, mode, notes)
    return division.apply(expression) if division else expression


def choose_division(expression: Expression, mode: str, notes: Notes) -> Division | None:
    """None if the values are to stay as they are. Call this before any gene is left out by choice.

    `mode` is auto, cpm (divide whatever the values are, and set no floor) or none.
    """
    if mode == "none" or expression.normalisation:
        return None
    form, genes = find_count_form(expression), count(len(expression.genes), "gene")
    if mode == "cpm":
        of_reads, form = form is not None, form or RAW
        notes.say(f"{describe_division(expression, form)}.")
        return Division(form, checked_totals(expression, form), of_reads=of_reads)
    if form is None:
        return None
    if len(expression.genes) < FEWEST_GENES:
        notes.warn(
            f"The values look like {form}, but {genes} are too few to tell a sample's sequencing depth "
            "from, so they are used as given, and a cut may only reflect depth. Give the whole matrix with "
            "--gene-list, or normalised values; --normalise none ends this warning."
        )
        return None
    notes.say(
        f"The values are {form}, which follow sequencing depth. {describe_division(expression, form)} "
        "(--normalise none keeps the values as given)."
    )
    return _division_with_floor(expression, form, notes)


def describe_division(expression: Expression, form: CountForm) -> str:
    """What `counts_per_million` does, as a sentence without its full stop."""
    first = "turned back into counts and " if form.base else ""
    genes = count(len(expression.genes), "gene")
    return f"Each sample is {first}divided by its total over {genes}, so cuts are in {CPM}"


def is_raw_counts(expression: Expression) -> bool:
    """Whether the values are counts, in any form, that still show each sample's depth."""
    return not expression.normalisation and find_count_form(expression) is not None


def counts_per_million(expression: Expression, form: CountForm = RAW, floor: float = 0.0) -> Expression:
    """Every gene in single precision, raised to `floor`. A sample's values owe nothing to the others."""
    return Division(form, checked_totals(expression, form), floor).apply(expression)


def checked_totals(expression: Expression, form: CountForm) -> Floats:
    """Each sample's reads, which are refused unless it can be divided by them."""
    if not form.base and np.fmin.reduce(expression.values, axis=None) < 0:
        raise InputError("Some values are negative, so they are not counts. Use --normalise none.")
    totals = sample_totals(expression.values, form)
    if empty := [expression.samples[row] for row in np.flatnonzero(totals == 0)]:
        raise InputError(
            f"These samples have no counts at all: {some(empty)}. Leave them out with --exclude."
        )
    return totals


def floor_for(expression: Expression, form: CountForm, totals: Floats) -> Floor:
    """Where, in a shallow library, the noise of counting is as large as the variation between patients.

    The squared relative noise of k reads is 1/k. Above the floor, a cut follows the gene more than the depth.
    """
    variance = _variance_between_patients(form.counts(judged_genes(expression.values)), totals)
    reads = max(_FEWEST_READS, math.ceil(1 / variance)) if variance > 1 / _MOST_READS else _MOST_READS
    return Floor(reads, float(f"{reads / np.quantile(totals, _SHALLOW) * 1e6:.2g}"))


def _variance_between_patients(counts: Floats, totals: Floats) -> float:
    """Of the logarithm of the weakest genes that are well measured, less the counting noise; 0 if unknown."""
    scaled = counts[:, ~np.isnan(counts).any(axis=0)] * (np.median(totals) / totals[:, None])
    low, median, high = np.quantile(scaled, [0.25, 0.5, 0.75], axis=0).reshape(3, -1)
    usable = np.flatnonzero((median >= _WELL_MEASURED) & (low > 0))
    if len(usable) < 10:
        return 0.0
    weaker = usable[median[usable] <= np.median(median[usable])]
    spread = np.log(high[weaker] / low[weaker]) / _QUARTILE_RANGE
    return float(np.median(spread**2 - 1 / median[weaker]))


def _division_with_floor(expression: Expression, form: CountForm, notes: Notes) -> Division:
    totals = checked_totals(expression, form)
    reads, floor = floor_for(expression, form, totals)
    above, measured = np.zeros((2, len(expression.genes)), dtype=np.int32)
    for values, total in zip(expression.values, totals, strict=True):
        above += form.counts(values) > floor * total / 1e6
        measured += ~np.isnan(values)
    is_kept = above >= _LEAST_SHARE * measured
    if not (is_kept & (measured > 0)).any():
        raise InputError(
            f"No gene has {reads} reads in a shallow library (the median sample has "
            f"{np.median(totals):,.0f} in all), so any cut would reflect sequencing depth. --normalise cpm "
            "analyses them all the same."
        )
    line = (
        f"Below {floor:,g} {CPM} ({reads} reads in a shallow library) a value tells more of depth "
        f"than of the gene, so all lower values count as {floor:,g}"
    )
    if not is_kept.all():
        line += f". That leaves out {count(int((~is_kept).sum()), 'gene')} that seldom or never exceed it"
    notes.say(f"{line} (--normalise cpm keeps every gene and value).")
    return Division(form, totals, floor, frozenset(compress(expression.genes, ~is_kept)))
