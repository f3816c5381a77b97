"""The cohorts of a pool. Each one's matrix waits on disk, so that memory follows the largest alone."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from tcga_cuts.base.arrays import Floats, Ints
from tcga_cuts.base.atomic import replacing
from tcga_cuts.base.errors import InputError
from tcga_cuts.base.notes import Notes
from tcga_cuts.base.phrasing import count
from tcga_cuts.cohort.cohort import Cohort, Exclusion, Expression
from tcga_cuts.cohort.design import noted
from tcga_cuts.cohort.matching import gene_keys
from tcga_cuts.cohort.probes import PROBE_RULE, choose_probe
from tcga_cuts.cohort.units import runs_backwards
from tcga_cuts.methods.fitting.dataset import Dataset
from tcga_cuts.study.clinical.factors import Factors, choose_factors
from tcga_cuts.study.models.provenance import Training
from tcga_cuts.study.models.recognition import remembering
from tcga_cuts.study.models.transfer import FEWEST_TO_TRANSFER
from tcga_cuts.study.preparation import Study


@dataclass(frozen=True)
class Member:
    cohort: Cohort  # without its values, and with the log of what was left out of it
    genes: pd.Index  # the name that each of its genes has in every cohort
    own_names: tuple[str, ...]  # what it calls them itself
    covariates: Floats
    factors: Factors
    known_by: Training  # the hashes by which a model knows its patients again
    file: Path  # genes × samples, turned round if they were Ct values
    rows: Ints = field(compare=False)  # the samples in the file that are in the pool

    @property
    def name(self) -> str:
        return self.cohort.name

    @cached_property
    def events(self) -> int:
        return int(self.cohort.survival.event.sum())

    @property
    def size(self) -> int:
        """Of its matrix, in bytes."""
        return self.file.stat().st_size

    def values(self, columns: Ints | None = None) -> Floats:
        """Patients × genes, of all genes or those at `columns`. Higher is more expression."""
        stored = np.load(self.file, mmap_mode="r", allow_pickle=False)
        return np.asarray(stored if columns is None else stored[columns]).take(self.rows, axis=1).T

    def dataset(self) -> Dataset:
        units = np.unique(self.cohort.patients, return_inverse=True)[1]
        return Dataset(self.values(), self.cohort.outcome, self.covariates, units)

    def without(self, reasons: dict[int, Exclusion]) -> "Member":
        """With some patients, given by position, left out and logged."""
        kept = np.setdiff1d(np.arange(len(self.rows)), list(reasons))
        cohort = self.cohort.without({row: own.reason for row, own in reasons.items()})
        cohort = replace(cohort, excluded=(*self.cohort.excluded, *reasons.values()))
        factors = self.factors.take(kept, cohort.survival) if self.factors.each else Factors(len(kept))
        return replace(
            self, cohort=cohort, covariates=self.covariates[kept], factors=factors, rows=self.rows[kept]
        )


def member_of(study: Study, file: Path) -> Member:
    """The prepared cohort, with one column for each gene, and its values written to `file`."""
    cohort, expression, notes = study.cohort, study.cohort.expression, Notes()
    if len(cohort.samples) < FEWEST_TO_TRANSFER:
        raise InputError(
            f"It has {count(len(cohort.samples), 'patient')}, and ranking within a cohort needs "
            f"{FEWEST_TO_TRANSFER}. Leave it out."
        )
    columns = _one_column_each(expression)
    spare = dict.fromkeys(
        set(range(len(expression.genes))) - set(columns.values()), "another probe of its gene is used"
    )
    if spare:
        notes.say(
            f"{cohort.name}: of a gene's several probes, {PROBE_RULE} is used; that leaves out {len(spare):,}"
        )
    values = expression.values.T[list(columns.values())]
    values[np.isinf(values)] = np.nan
    if runs_backwards(expression.unit):
        notes.say(
            f"{cohort.name}: {expression.unit} falls as expression rises, so its ranks are turned round"
        )
        np.negative(values, out=values)
    with replacing(file) as temporary, temporary.open("wb") as stream:
        np.save(stream, values, allow_pickle=False)

    left_out = (
        *expression.excluded_genes,
        *(Exclusion(expression.genes[at], why) for at, why in sorted(spare.items())),
    )
    no_values = Expression(
        cohort.samples, (), np.empty((len(cohort.samples), 0)), (), expression.unit, left_out
    )
    return Member(
        cohort=replace(noted(cohort, notes), expression=no_values),
        genes=pd.Index(list(columns), dtype=object),
        own_names=tuple(expression.genes[at] for at in columns.values()),
        covariates=study.dataset.covariates,
        factors=_factors(study),
        known_by=remembering(Training(cohort.name, "nested", 0, 0, ()), cohort, np.empty(0, dtype=np.int64)),
        file=file,
        rows=np.arange(len(cohort.samples)),
    )


def _one_column_each(expression: Expression) -> dict[str, int]:
    probes = defaultdict(list)
    for column, key in enumerate(gene_keys(expression.genes, expression.symbols)):
        probes[key].append(column)
    return {key: choose_probe(expression, columns) for key, columns in sorted(probes.items())}


def _factors(study: Study) -> Factors:
    """Cohorts differ in what they recorded, so each is compared with those of --compare that it has."""
    settings, usable, notes = study.settings, [], []

    def chosen(compare: tuple[str, ...] | None) -> Factors:
        return choose_factors(study.cohort, compare, settings.covariates, settings.strata)

    for name in settings.compare or ():
        try:
            chosen((name,))
            usable.append(name)
        except InputError as error:
            notes.append(f"Not compared with {name}. {error}")
    factors = chosen(None if settings.compare is None else tuple(usable))
    return replace(factors, notes=(*factors.notes, *notes))
