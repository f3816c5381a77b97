"""Cells beyond an assay's limit of detection, such as qPCR's Undetermined: they are the extreme, not gaps."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from tcga_cuts.base.arrays import Floats, Ints
from tcga_cuts.base.errors import InputError
from tcga_cuts.base.notes import Notes
from tcga_cuts.base.phrasing import count, some
from tcga_cuts.cohort.units import CT, runs_backwards
from tcga_cuts.sources.formats.table import Table

_NO_CYCLE = re.compile(
    r"undet(ermined|\.)?|und\.?|no[ _]?(ct|cq|cp|amp(lification)?)|not amplified", re.IGNORECASE
)
_BOUND = re.compile(
    r"(?P<side>[<>≤≥])=? ?(?P<limit>-?[0-9]+(?:\.[0-9]+|,[0-9]{1,2})?)"
)  # >1,000 could be read two ways
_NOT_DETECTED = re.compile(
    r"(un|not |non-?)detect(ed|able)|(<|below) ?(lod|l?loq|dl)|bdl|bl[oq]+d?", re.IGNORECASE
)
_USUAL_CYCLES = 40
_FAILED_WELL = 999  # Fluidigm's Ct for a well in which nothing amplified
MOST_ASSAYS = 800  # on a qPCR card


@dataclass(frozen=True)
class Undetected:
    """The cells of a table, with a row per sample, that say that a value is beyond the limit."""

    table: Table
    cells: Ints  # positions in `table.typed.data`
    words: dict[int, str]  # by position in `table.strings`, counted from 1

    @classmethod
    def of(cls, table: Table) -> "Undetected":
        positions = np.unique(table.typed.data[table.typed.data > 0])
        texts = zip(positions.tolist(), table.strings.take(positions - 1).to_pylist(), strict=True)
        words = {at: text.strip() for at, text in texts if _is_beyond_limit(text.strip())}
        return cls(table, np.flatnonzero(np.isin(table.typed.data, list(words))), words)

    def blanked(self) -> Table:
        """The table with those cells empty, so that a gene that is seldom detected is no column of words."""
        if not len(self.cells):
            return self.table
        has_numbers = self.table.number_counts[self._columns()] > 0  # unlike a category such as <5 and >5
        of_qpcr = [position for position, word in self.words.items() if _NO_CYCLE.fullmatch(word)]
        return self._without_words(
            self.cells[has_numbers | np.isin(self.table.typed.data[self.cells], of_qpcr)]
        )

    def filled(self, genes: Sequence[int], unit: str, notes: Notes) -> tuple[Table, str, float]:
        """The table with numbers in those cells of `genes`; its unit; and the value of nothing, or NaN."""
        table, is_gene = self.table, np.isin(self._columns(), genes)
        cells, columns = self.cells[is_gene], self._columns()[is_gene]
        has_failed_wells = runs_backwards(unit) and (table.numbers[:, genes] == _FAILED_WELL).any()
        if not len(cells) and not has_failed_wells:
            return table, unit, math.nan

        numbers = table.numbers.copy()
        measured = numbers[:, genes]
        words = [self.words[position] for position in table.typed.data[cells].tolist()]
        unit = unit or _unit_shown(measured, sorted(set(words)), table.name)
        is_failed = (measured == _FAILED_WELL) & runs_backwards(unit)
        nothing = _lowest_expression(measured[~is_failed & ~np.isnan(measured)], unit)
        limits = {word: _stated_limit(word, unit) for word in sorted(set(words))}
        numbers[:, genes] = np.where(is_failed, nothing, measured)
        stated = np.array([limits[word] for word in words])
        numbers[table.typed.indices[cells], columns] = np.where(np.isnan(stated), nothing, stated)

        absent = [word for word in words if math.isnan(limits[word])] + [str(_FAILED_WELL)] * int(
            is_failed.sum()
        )
        if absent:
            notes.say(
                f"{table.name}: {some(sorted(set(absent)))} ({count(len(absent), 'cell')}) means that "
                f"nothing was detected, and is read as the lowest expression, {f'{nothing:g} {unit}'.strip()}"
            )
        if bounds := [word for word in words if not math.isnan(limits[word])]:
            notes.say(
                f"{table.name}: values beyond a limit, such as {bounds[0]} ({count(len(bounds), 'cell')}), "
                "are read as that limit"
            )
        return replace(self._without_words(cells), numbers=numbers), unit, nothing if absent else math.nan

    def _columns(self) -> Ints:
        return np.searchsorted(self.table.typed.indptr, self.cells, side="right") - 1

    def _without_words(self, cells: Ints) -> Table:
        typed = sparse.csc_array(self.table.typed, copy=True)
        typed.data[cells] = 0
        typed.eliminate_zeros()
        return replace(self.table, typed=typed)


def looks_like_cycles(values: Floats) -> bool:
    """Whether most genes of a samples × genes matrix lie where Ct does. Logged protein intensities do too."""
    if values.shape[1] > MOST_ASSAYS:
        return False
    values = np.where(values == _FAILED_WELL, np.nan, values)
    measured = values[np.isfinite(values)]
    if not len(measured):
        return False
    strays = ((values < 5) | (values > 45)).any(axis=0)
    is_in_range = strays.mean() <= 0.2 and 17 <= np.median(measured) <= _USUAL_CYCLES
    return bool(is_in_range and (measured != np.floor(measured)).any())


def explain_direction(values: Floats, unit: str, file: str, notes: Notes) -> None:
    """Say what a high value means, where that is or may be the opposite of the usual."""
    if runs_backwards(unit):
        notes.say(
            f"{file}: the values are {unit}, kept as given, so a HIGH value is LOW expression, and a hazard "
            "ratio above 1 means that low expression is worse. If they are not, give their --unit"
        )
        if np.isnan(values).mean() > 0.02:
            notes.warn(
                f"{file}: empty cells, NA and ND count as not measured, and get the gene's median. Where "
                "they mean that nothing amplified, write Undetermined instead"
            )
    elif not unit and looks_like_cycles(values):
        notes.warn(
            f"{file}: the values lie where qPCR's Ct values do, but a high one is taken as high expression. "
            "If they are Ct, pass --unit Ct; any other --unit ends this warning"
        )


def _is_beyond_limit(text: str) -> bool:
    return any(pattern.fullmatch(text) for pattern in (_NO_CYCLE, _NOT_DETECTED, _BOUND))


def _stated_limit(word: str, unit: str) -> float:
    """The number in a cell such as <0.1. NaN if the cell means that nothing was detected, as >38 Ct does."""
    bound = _BOUND.fullmatch(word)
    if bound is None or (runs_backwards(unit) and bound["side"] in ">≥"):
        return math.nan
    return float(bound["limit"].replace(",", "."))


def _unit_shown(measured: Floats, words: list[str], file: str) -> str:
    """With no unit given, only Ct values show which way they run: delta Ct looks like logged expression."""
    if looks_like_cycles(measured) and not all(word.startswith(("<", "≤")) for word in words):
        return CT
    if any(map(_NO_CYCLE.fullmatch, words)):
        raise InputError(
            f"{file} has cells that say {some(words)}, but its numbers are not those of plain Ct values. "
            "Pass --unit 'delta Ct' (or Ct) if a high value is low expression, or else their unit, such as "
            "--unit 'relative expression'."
        )
    return ""


def _lowest_expression(measured: Floats, unit: str) -> float:
    """A fixed value where there is one, so that a patient gets the same alone as in a batch."""
    if runs_backwards(unit):
        highest = float(measured.max(initial=0))
        return _USUAL_CYCLES if highest <= _USUAL_CYCLES else 5 * math.ceil(highest / 5)
    lowest = float(measured.min(initial=0))
    return 0.0 if lowest >= 0 else math.floor(lowest) - 1
