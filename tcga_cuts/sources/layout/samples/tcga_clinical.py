"""The GDC portal's clinical export or TCGA-CDR as the clinical file of a user's own expression table."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from tcga_cuts.base.errors import InputError
from tcga_cuts.base.notes import Notes
from tcga_cuts.base.phrasing import count, some
from tcga_cuts.cohort.time_units import unit_name
from tcga_cuts.sources.formats.cells import number_text
from tcga_cuts.sources.formats.decoding import open_text
from tcga_cuts.sources.formats.table import Column
from tcga_cuts.sources.inputs import FileInput
from tcga_cuts.sources.layout.names import SampleIndex
from tcga_cuts.sources.layout.outcome.outcomes import ReadOutcome
from tcga_cuts.sources.tcga.clinical_exports import is_tcga_clinical, read_tcga_clinical
from tcga_cuts.sources.tcga.clinical_rules import require_follow_up

_COVARIATES = ("age", "sex", "stage", "project")


def tcga_files(spec: FileInput) -> list[Path]:
    """The clinical files that TCGA's own rules read. Naming an outcome column makes them plain tables."""
    named = (spec.time, spec.event, spec.event_value, spec.competing_value, spec.entry, spec.start)
    if any(named) or spec.clinical_sheet or spec.family != "survival":
        return []
    paths = [source for source in spec.clinical if isinstance(source, Path)]
    main = [path for path in paths if is_tcga_clinical([path])]
    return [path for path in paths if path in main or (main and _has_visits(path))]


class TcgaClinical:
    def __init__(self, paths: Sequence[Path], spec: FileInput) -> None:
        self.files = ", ".join(path.name for path in paths)
        self._endpoint = spec.endpoint or "OS"
        self._time_unit = spec.time_unit
        self._table = read_tcga_clinical(paths, spec.endpoint)
        self.patients = [str(patient) for patient in self._table.index]

    def join(self, aliases: Sequence[Sequence[str]], notes: Notes) -> pd.DataFrame:
        """A row for each sample, by whichever of its names matches best; empty where there is none."""
        index = SampleIndex(self.patients)
        found = ([next(iter(index.find(name)), -1) for name in names] for names in aliases)
        rows = max(found, key=lambda rows: sum(row >= 0 for row in rows))
        matched = sum(row >= 0 for row in rows)
        if not matched:
            raise InputError(
                f"{self.files} has none of the samples ({some(aliases[0], 3)}); its patients are "
                f"{some(self.patients, 3)}. Check that both files are of one project, or name the column of "
                "barcodes with --id."
            )
        notes.say(f"{self.files}: TCGA clinical data, matched {matched:,} of {count(len(rows), 'sample')}")
        table = self._table.assign(patient=self.patients).reset_index(drop=True)
        return table.reindex(rows).reset_index(drop=True)

    def columns(self, joined: pd.DataFrame) -> list[Column]:
        """The patient and the usual clinical factors, for the rows that `join` gave."""
        columns = []
        for name in (*_COVARIATES, "patient"):
            cells = [None if pd.isna(cell) else cell for cell in joined[name]]
            numbers = np.array([np.nan if isinstance(c, str | None) else c for c in cells], dtype=np.float64)
            text = [c if isinstance(c, str) else number_text(n) for c, n in zip(cells, numbers, strict=True)]
            columns.append(Column(name, self.files, text, numbers))
        return columns

    def outcome(self, joined: pd.DataFrame, notes: Notes) -> ReadOutcome:
        """The endpoint in days, for the rows that `join` gave."""
        require_follow_up(self._table.loc[joined["patient"].dropna().unique()])
        notes.say(f"Outcome: {self._endpoint} in days, from {self.files}")
        if self._time_unit and unit_name(self._time_unit) != "days":
            notes.warn(f"--time-unit {self._time_unit} has no effect: the times in {self.files} are days")
        if self._endpoint == "DSS":
            notes.warn(
                "DSS counts deaths from other causes as censored, so the absolute risks shown are too high. "
                "To allow for them, give them a value of their own in a table, and name it with "
                "--competing-value"
            )
        records = joined[["time", "event"]].astype(float).assign(problem=joined["problem"].fillna(""))
        return ReadOutcome(records, (), self._endpoint, "days")


def _has_visits(path: Path) -> bool:
    try:
        with open_text(path) as text:
            return "days_to_follow_up" in text.readline(1 << 20)
    except InputError:
        return False
