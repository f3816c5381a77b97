"""The one validated value that every stage takes, with the log of what was left out of it."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from html import escape
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tcga_cuts.base.arrays import Floats, Ints
from tcga_cuts.base.errors import InputError
from tcga_cuts.base.phrasing import count, shorten, some
from tcga_cuts.numerics.outcomes import Outcome, Survival


class Exclusion(NamedTuple):
    """A sample or gene that was left out. Reasons are fixed phrases, so they can be counted."""

    name: str
    reason: str
    detail: str = ""


@dataclass(frozen=True)
class Expression:
    """Samples × genes, float32 or float64, with NaN where a value is missing."""

    samples: tuple[str, ...]
    genes: tuple[str, ...]
    values: Floats
    symbols: tuple[str, ...] = ()  # a label per gene; the identifiers themselves when not given
    unit: str = ""
    excluded_genes: tuple[Exclusion, ...] = ()
    normalisation: str = ""  # "cpm" once raw counts have been divided by each sample's total
    count_floor: float = 0.0  # counts per million below it were too few reads, and were raised to it
    count_log_base: float = 0.0  # of the logarithms that the counts came as; 0 if they were not logged

    def __repr__(self) -> str:
        return f"<Expression: {count(len(self.samples), 'sample')} × {count(len(self.genes), 'gene')}>"

    def __post_init__(self) -> None:
        if not self.symbols:
            object.__setattr__(self, "symbols", self.genes)
        if self.values.shape != (len(self.samples), len(self.genes)) or len(self.symbols) != len(self.genes):
            raise InputError(
                f"The expression matrix has shape {self.values.shape}, but there are "
                f"{len(self.samples)} samples, {len(self.genes)} genes and {len(self.symbols)} symbols."
            )
        _require_distinct(self.samples, "sample")
        _require_distinct(self.genes, "gene")

    def without_genes(self, reasons: Mapping[int, str]) -> "Expression":
        """Leave out genes, given by column with the reason for each, and log them."""
        if not reasons:
            return self
        kept = [column for column in range(len(self.genes)) if column not in reasons]
        logged = tuple(Exclusion(self.genes[column], reason) for column, reason in sorted(reasons.items()))
        return replace(
            self,
            genes=tuple(self.genes[column] for column in kept),
            symbols=tuple(self.symbols[column] for column in kept),
            values=self.values.take(kept, axis=1),
            excluded_genes=self.excluded_genes + logged,
        )

    def moving_to(
        self, clinical: pd.DataFrame, names: Iterable[str], reason: str
    ) -> tuple["Expression", pd.DataFrame]:
        """A numeric column whose name says nothing is read as a gene, until an option names it."""
        wanted = {name.casefold() for name in names} - {str(title).casefold() for title in clinical}
        columns = {gene: at for at, gene in enumerate(self.genes) if gene.casefold() in wanted}
        moved = {gene: self.values[:, at].astype(np.float64) for gene, at in columns.items()}
        return self.without_genes(dict.fromkeys(columns.values(), reason)), clinical.assign(**moved)

    def take(self, rows: Ints) -> "Expression":
        """These samples, in this order, with their values contiguous."""
        if np.array_equal(rows, np.arange(len(self.samples))):
            return replace(self, values=np.ascontiguousarray(self.values))
        values = np.ascontiguousarray(self.values[rows])
        return replace(self, samples=tuple(self.samples[row] for row in rows), values=values)

    def shrunk_to(self, rows: Ints) -> "Expression":
        """As `take` for ascending rows, but this matrix is used up, to spare a second one nearly as large."""
        if 2 * len(rows) < len(self.samples) or not self.values.flags.c_contiguous:
            return self.take(rows)
        for place, row in enumerate(rows):
            self.values[place] = self.values[row]
        return replace(
            self, samples=tuple(self.samples[row] for row in rows), values=self.values[: len(rows)]
        )


@dataclass(frozen=True)
class Origin:
    """Where a cohort came from, for run.json and the report."""

    source: str = "file"  # file, gdc, xena, paper, demo or synthetic
    checksums: Mapping[str, str] = field(default_factory=dict)  # file name (no folder) to sha256
    release: str = ""
    endpoint: str = ""
    time_unit: str = ""  # days, months, years, or "" when the input does not say
    already_screened: bool = False
    notes: tuple[str, ...] = ()  # what was recognised or decided while reading
    warnings: tuple[str, ...] = ()  # those of the notes that belong beside the verdict
    subgroup: tuple[str, ...] = ()  # the conditions of --where
    max_time: float | None = None  # where follow-up was censored
    lock: Mapping[str, Any] | None = None  # written to the results as gdc.lock.json


@dataclass(frozen=True)
class Cohort:
    """Expression, outcome and clinical columns of the same rows. Built by `assembly.assemble_cohort`."""

    name: str
    expression: Expression
    patients: tuple[str, ...]
    outcome: Outcome
    clinical: pd.DataFrame  # a row per sample; numbers as floats, anything else as text, missing as NaN
    excluded: tuple[Exclusion, ...] = ()
    origin: Origin = field(default_factory=Origin)
    strata: tuple[str, ...] = ()  # a label for each code in the outcome's `stratum`
    options: Mapping[str, Any] = field(default_factory=dict)  # given with it, for its analysis

    def __post_init__(self) -> None:
        lengths = {len(self.samples), len(self.patients), len(self.outcome), len(self.clinical)}
        if len(lengths) != 1:
            raise InputError(
                f"{self.name}: expression, patients, outcome and clinical rows differ in number."
            )

    def __repr__(self) -> str:
        return f"<Cohort {shorten(self.name)}: {self._size}>"

    def _repr_html_(self) -> str:
        origin, expression = self.origin, self.expression
        facts = {
            "Outcome": " in ".join(filter(None, (origin.endpoint or self.outcome.family, origin.time_unit))),
            "Genes": some(expression.symbols),
            "Unit": expression.unit,
            "Clinical columns": some(self.clinical.columns, 12),
            "Subgroup": " and ".join(origin.subgroup),
            "Left out": count_reasons(self.excluded),
        }
        rows = "".join(
            f'<tr><th>{title}</th><td style="text-align: left">{escape(text)}</td></tr>'
            for title, text in (*facts.items(), *(("Warning", line) for line in origin.warnings))
            if text
        )
        return f"<p><strong>{escape(self.name)}</strong>: {self._size}</p><table>{rows}</table>"

    @property
    def _size(self) -> str:
        patients = len(set(self.patients))
        parts = [count(patients, "patient")]
        if patients < len(self.samples):
            parts.append(count(len(self.samples), "sample"))
        if isinstance(self.outcome, Survival):
            parts.append(count(int(self.outcome.event.sum()), "event"))
        return ", ".join([*parts, count(len(self.expression.genes), "gene")])

    @property
    def samples(self) -> tuple[str, ...]:
        return self.expression.samples

    @property
    def survival(self) -> Survival:
        if not isinstance(self.outcome, Survival):
            raise InputError(f"{self.name} has a {self.outcome.family} outcome; this needs survival times.")
        return self.outcome

    def without_genes(self, reasons: Mapping[int, str]) -> "Cohort":
        """Leave out genes, given by column with the reason for each, and log them."""
        return replace(self, expression=self.expression.without_genes(reasons))

    def with_columns(self, names: Iterable[str], reason: str) -> "Cohort":
        """The cohort in which those of `names` that were read as genes are clinical columns."""
        expression, clinical = self.expression.moving_to(self.clinical, names, reason)
        return replace(self, expression=expression, clinical=clinical)

    def without(self, reasons: Mapping[int, str]) -> "Cohort":
        """Leave out rows, given by position with the reason for each, and log them."""
        if not reasons:
            return self
        rows = np.array([row for row in range(len(self.samples)) if row not in reasons], dtype=np.int64)
        logged = tuple(Exclusion(self.samples[row], reason) for row, reason in sorted(reasons.items()))
        return replace(
            self,
            expression=self.expression.take(rows),
            patients=tuple(self.patients[row] for row in rows),
            outcome=self.outcome.take(rows),
            clinical=self.clinical.iloc[rows].reset_index(drop=True),
            excluded=self.excluded + logged,
        )


def count_reasons(excluded: Sequence[Exclusion]) -> str:
    """Each reason with its number of rows, for a message."""
    return "; ".join(f"{times:,} {reason}" for reason, times in Counter(e.reason for e in excluded).items())


def _require_distinct(names: Sequence[str], kind: str) -> None:
    if len(set(names)) < len(names):
        repeated = [name for name, times in Counter(names).items() if times > 1]
        raise InputError(f"These {kind} names appear more than once: {', '.join(repeated[:5])}. Rename them.")
