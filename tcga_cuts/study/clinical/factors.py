"""Which clinical factors the genes are compared with, and how each enters a model."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from tcga_cuts.base.arrays import Bools, Floats, Ints
from tcga_cuts.base.errors import InputError
from tcga_cuts.base.phrasing import count, some
from tcga_cuts.cohort.cohort import Cohort
from tcga_cuts.cohort.covariates import MOST_LEVELS, find_column
from tcga_cuts.cohort.splines import Knots, choose_knots, with_splines
from tcga_cuts.methods.fitting.dataset import FEWEST_EVENTS
from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.study.clinical.levels import merge_rare_levels
from tcga_cuts.study.clinical.usual_factors import USUAL, Reading, read_factor, usual_factor

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Factor:
    name: str
    values: pd.Series  # a number or a level for each patient, and NaN where it is not known
    levels: tuple[str, ...] = ()  # none for a number; the first is the reference
    unit: str = "unit"  # of a number
    is_covariate: bool = False  # so the model's score and risk groups already draw on it

    @property
    def known(self) -> Bools:
        """The rows that have a value."""
        return self.values.notna().to_numpy()

    @property
    def straight_terms(self) -> Floats:
        """Rows × terms: the number, or an indicator of each level but the first. NaN where it is unknown."""
        if not self.levels:
            return self.values.to_numpy(dtype=np.float64)[:, None]
        indicators = np.column_stack([self.values == level for level in self.levels[1:]])
        return np.where(self.known[:, None], indicators, np.nan)

    def take(self, rows: Ints) -> "Factor":
        """Of some patients, with the levels that they have."""
        values = self.values.iloc[rows].reset_index(drop=True)
        return replace(self, values=values, levels=tuple(own for own in self.levels if (values == own).any()))


@dataclass(frozen=True)
class Factors:
    """The clinical factors of a cohort's patients, in the order of its rows. There may be none."""

    patients: int
    each: tuple[Factor, ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(factor.name for factor in self.each)

    @cached_property
    def complete(self) -> Ints:
        """The rows that have every factor."""
        return np.flatnonzero(~np.isnan(self.straight_terms).any(axis=1))

    def take(self, rows: Ints, outcome: Survival) -> "Factors":
        """Of a subgroup, whose `outcome` it is. A factor or level that it has no use for is left out."""
        each = (factor.take(rows) for factor in self.each)
        taken = Factors(len(rows), tuple(own for own in each if own.values.nunique() > 1), self.notes)
        if outcome.event[taken.complete].sum() >= FEWEST_EVENTS:
            return taken
        note = "Not compared with the clinical factors: too few patients with an event have them all."
        return Factors(len(rows), notes=(note,))

    @cached_property
    def straight_terms(self) -> Floats:
        """Rows × terms, with every number as a straight line, and NaN in a row that lacks the factor."""
        return np.hstack([np.empty((self.patients, 0)), *(factor.straight_terms for factor in self.each)])

    def terms(self, outcome: Survival, learn_from: Ints) -> Floats:
        """All rows × terms. A number is a curve if one fits the rows `learn_from` clearly better."""
        return with_splines(self.straight_terms, self._knots(outcome, learn_from))

    def knots_by_factor(self, outcome: Survival) -> list[Knots]:
        """Of the curves that all complete rows call for; none for a category or a straight line."""
        knots = self._knots(outcome, self.complete)
        firsts = np.cumsum([0, *(factor.straight_terms.shape[1] for factor in self.each)])[:-1]
        return [knots[first] for first in firsts]

    def _knots(self, outcome: Survival, rows: Ints) -> list[Knots]:
        return choose_knots(self.straight_terms[rows], outcome.take(rows))


def choose_factors(
    cohort: Cohort, compare: Sequence[str] | None, covariates: Sequence[str] = (), strata: Sequence[str] = ()
) -> Factors:
    """The `covariates`, then the columns in `compare` or, if that is None, the usual factors that are found.

    A factor that was asked for and cannot be used is an error; one that was only found is noted and passed
    over. `strata` names the columns within whose levels patients are compared already.
    """
    choice = _Choice(cohort)
    stratified = {name.casefold() for name in strata}
    for name in covariates:
        choice.add(name, choice.column_for(name), is_covariate=True)
    for name in compare or ():
        column = choice.column_for(name)
        if column.casefold() in stratified:
            raise InputError(
                f"'{name}' is a stratum, so patients are compared within it. Leave it out of --compare."
            )
        choice.add(name, column, asked=True)
    if compare is None:
        taken = set(map(usual_factor, (*choice.columns, *strata)))
        for name in USUAL:
            if name not in taken and (found := choice.usual_column(name)):
                choice.add_if_common(name, found)
    return choice.factors


def announce_factors(factors: Factors) -> None:
    """Log what the genes are compared with, and among whom."""
    if factors.each:
        names, compared = ", ".join(factors.names), len(factors.complete)
        lacking = factors.patients - compared
        among = f", among the {compared:,} patients who have them all" if lacking else ""
        log.info("The genes are compared with %s%s.", names, among)
    for line in factors.notes:
        log.info("%s", line)


class _Choice:
    """The factors chosen so far."""

    def __init__(self, cohort: Cohort) -> None:
        self.cohort, self.factors = cohort, Factors(len(cohort.samples))
        self.columns: list[str] = []

    def column_for(self, name: str) -> str:
        """A usual factor answers to its plain name, whatever the file calls it."""
        clinical = self.cohort.clinical
        if name in clinical and clinical[name].nunique() > 1:
            return name
        if name.casefold() in USUAL and (usual := self.usual_column(name.casefold())):
            return usual
        is_clinical = name.casefold() in {str(column).casefold() for column in clinical}
        genes = (gene for gene in self.cohort.expression.genes if gene.casefold() == name.casefold())
        if not is_clinical and (gene := next(genes, None)):
            return gene
        return find_column(name, clinical, "for --compare")

    def usual_column(self, factor: str) -> str | None:
        """Of the columns that hold the factor and vary, the one known for most patients."""
        candidates = [name for name in map(str, self.cohort.clinical) if usual_factor(name) == factor]
        candidates.sort(key=lambda name: "clinical" in name.casefold())  # a pathologist's stage wins a tie
        values = {name: self._read(name).values for name in candidates}
        usable = [name for name, own in values.items() if own.nunique() > 1 and not self._is_time(own)]
        return max(usable, key=lambda name: values[name].count(), default=None)

    def add_if_common(self, name: str, column: str) -> None:
        """A factor that few have would halve the comparison, and one that hardly varies would add noise."""
        reading = self._read(column)
        left = int(reading.values.iloc[self.factors.complete].count())
        if 2 * left < self.factors.patients:
            self._note(f"Not compared with {name}: only {count(left, 'patient')} would be left.")
        elif reading.levels and len(merge_rare_levels(reading, fewest_levels=1)[0].levels) < 2:
            self._note(f"Not compared with {name}: nearly every patient has the same.")
        else:
            self.add(name, column)

    def add(self, name: str, column: str, *, asked: bool = False, is_covariate: bool = False) -> None:
        if column in self.columns:
            return
        reading, merged = merge_rare_levels(self._read(column))
        factor = Factor(
            name, reading.values.reset_index(drop=True), reading.levels, reading.unit, is_covariate
        )
        widened = replace(self.factors, each=(*self.factors.each, factor))
        if problem := self._problem(factor, widened):
            if asked:
                raise InputError(f"{self.cohort.name}: '{name}' {problem}. Leave it out of --compare.")
            self._note(f"Not compared with {name}: it {problem}.")
            return
        self.factors = widened
        self.columns.append(column)
        if column.casefold() != name.casefold():
            self._note(f"The column {column} is taken for {name}.")
        if column not in self.cohort.clinical:
            self._note(f"{column} was read as a gene, and also stays among the genes.")
        if unread := sorted(set(map(str, self._column(column)[reading.values.isna()].dropna()))):
            self._note(f"Taken as an unknown {name}: {some(unread)}.")
        if merged:
            self._note(f"Rare levels of {name} are merged: {some(merged, 10)}.")

    def _problem(self, factor: Factor, widened: Factors) -> str:
        if not factor.known.any():
            return "is known for no patient"
        if factor.values.nunique() < 2:
            return "is the same for every patient"
        if len(factor.levels) > MOST_LEVELS:
            return f"has {len(factor.levels)} categories, too many to estimate"
        if (events := int(self.cohort.survival.event[widened.complete].sum())) < FEWEST_EVENTS:
            return f"leaves only {count(events, 'event')} among the patients who have every factor"
        return ""

    def _is_time(self, values: pd.Series) -> bool:
        """Where time is counted from birth, a column called age may be the outcome."""
        return bool((values.to_numpy() == self.cohort.survival.time).all())

    def _column(self, name: str) -> pd.Series:
        if name in self.cohort.clinical:
            return self.cohort.clinical[name]
        expression = self.cohort.expression
        return pd.Series(expression.values[:, expression.genes.index(name)], dtype=float)

    def _read(self, name: str) -> Reading:
        return read_factor(name, self._column(name))

    def _note(self, line: str) -> None:
        self.factors = replace(self.factors, notes=(*self.factors.notes, line))
