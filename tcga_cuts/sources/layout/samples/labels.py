"""What the samples' names and other labels show of patients who have several samples."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from tcga_cuts.base.notes import Notes
from tcga_cuts.base.phrasing import count, shorten, some
from tcga_cuts.cohort.repeated_profiles import repeated_profiles
from tcga_cuts.sources.formats.table import Column
from tcga_cuts.sources.inputs import FileInput
from tcga_cuts.sources.layout.matrix.expression_files import ExpressionFile
from tcga_cuts.sources.layout.samples.kind_words import MARK, SUFFIX
from tcga_cuts.sources.layout.samples.marks import MOST_MARKS, split_names, tissue_marks
from tcga_cuts.sources.layout.samples.stems import Result, shared_stems
from tcga_cuts.sources.layout.vocabulary import outcome_name, squash

_OF_A_LABEL = re.compile(
    "(id|identifier|name|title|label|code|alias|description|file|number|no|nr|sample|specimen|library|source)"
    "(ch1)?$|^(patient|subject|donor|case|person)"
)


@dataclass(frozen=True)
class Labels:
    matrix: ExpressionFile
    columns: Sequence[Column]
    results: list[Result]
    spec: FileInput
    notes: Notes

    def by_marks(self, patients: list[str], *, is_named: bool) -> tuple[list[str], list[Column]]:
        """The patients that names such as P1_T show, and a column of the marks. `is_named` by a column."""
        split = split_names(self.matrix.names, patients if is_named else None, self.results)
        if split is None:
            return patients, []
        if merged := len(set(patients)) - len(set(split.patients)):
            (self.notes.say if split.merit[0] else self.notes.warn)(
                f"Names that differ only in {some(sorted(set(split.marks) - {''}))} are taken for one "
                f"patient's ({count(merged, 'repeated sample')}). {self._remedy}"
            )
        return list(split.patients), [self._column(MARK, split.marks)]

    def by_stems(self, patients: list[str], marked: list[Column]) -> tuple[list[str], list[Column]]:
        """Join those of `patients` whose names, or other labels, share a stem and who share an outcome."""
        known_last = sorted(range(len(patients)), key=lambda row: self.results[row] is not None)
        row_of = {patients[row]: row for row in known_last}
        results = [self.results[row] for row in row_of.values()]
        labelled = {"names": patients} | {own.name: own.text for own in self.columns if _is_label(own)}
        found = {
            source: stems
            for source, labels in labelled.items()
            if (stems := shared_stems([labels[row] for row in row_of.values()], results))
        }
        if not found:
            return patients, marked
        source = max(found, key=lambda source: found[source].merit[:2])
        stem_of = dict(zip(row_of, found[source].stems, strict=True))
        sharing = Counter(stem_of.values())
        shared = {patient: stem for patient, stem in stem_of.items() if stem and sharing[stem] > 1}
        copies = self._copies(patients) & shared.keys()
        are_renamed = len(copies) > len(shared) / 2
        if are_renamed:  # the check of profiles tells of those; the names only add any that it misses
            shared = {patient: stem for patient, stem in shared.items() if patient not in copies}
            if not shared:
                return patients, marked
        joined = [shared.get(patient, patient) for patient in patients]
        example = min(shared.values())
        rows = sorted(label for label, own in zip(labelled[source], joined, strict=True) if own == example)
        self.notes.warn(
            f"Samples whose {source} have a part in common, and whose outcome is the same, are taken for one "
            f"patient's: {some(rows, 3)} are all {shorten(example)}. That makes "
            f"{count(len(set(joined)), 'patient')} of {count(len(joined), 'sample')}. "
            f"{self._remedy}"
        )
        marks = [
            name.replace(own, "", 1).strip("_-. ")
            for name, own in zip(self.matrix.names, joined, strict=True)
        ]
        if source == "names" and not marked and not are_renamed and len(set(marks)) <= MOST_MARKS:
            marked = [self._column(MARK, marks)]
        return joined, marked

    def tissues_in_labels(self, patients: list[str], *, has_marks: bool) -> list[Column]:
        """A column of the words by which the first label that does so tells tumour from other tissue."""
        labelled = {} if has_marks else {MARK: self.matrix.names}
        labelled |= {own.name + SUFFIX: own.text for own in self.columns if _is_label(own)}
        for name, labels in labelled.items():
            if marks := tissue_marks(labels, patients):
                return [self._column(name, marks)]
        return []

    def _copies(self, patients: list[str]) -> set[str]:
        """The patients whose expression is there again under another name."""
        outcomes = pd.factorize(pd.Series(self.results, dtype=object), use_na_sentinel=False)[0]
        groups = repeated_profiles(self.matrix.expression.values, outcomes)
        return {patients[row] for rows in groups for row in rows}

    @property
    def _remedy(self) -> str:
        return f"If they are different people, pass --patient {self.matrix.id_title or 'sample'}"

    def _column(self, name: str, marks: list[str]) -> Column:
        return Column(name, self.spec.expression.name, marks, np.full(len(marks), np.nan))


def _is_label(column: Column) -> bool:
    """An identifier, title or file name: unlike a category, it has a value for every few rows."""
    is_named_so = bool(_OF_A_LABEL.search(squash(column.name))) and outcome_name(column.name) is None
    return is_named_so and len(set(column.levels)) > max(8, len(column.levels) / 10)
