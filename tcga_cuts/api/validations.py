"""What `SavedModel.validate` returns."""

from collections.abc import Callable, Sequence
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from tcga_cuts.base.records import to_json
from tcga_cuts.output import validated
from tcga_cuts.output.applied import (
    APPLIED_FILES,
    LEVELS,
    ModelFile,
    applied_cuts_table,
    clear_earlier,
    model_record,
)
from tcga_cuts.output.destination import check_destination
from tcga_cuts.output.figure_formats import figure_formats
from tcga_cuts.output.report.notebook import notebook_html
from tcga_cuts.output.report.pages import Figures, plot
from tcga_cuts.output.report.validation.facts import OneCohort, SeveralCohorts, validation_facts
from tcga_cuts.output.report.validation.findings import finding
from tcga_cuts.output.report.validation.tables import main_tables
from tcga_cuts.study.validation.forest import forest_row
from tcga_cuts.study.validation.scoring import TooSmall
from tcga_cuts.study.validation.validating import Validation

if TYPE_CHECKING:  # matplotlib is imported only when something is drawn
    from tcga_cuts.output.report.figures.chart import StyledFigure


class Validations:
    """Of one cohort, several, or the levels of a column. Every table has a `cohort` column."""

    def __init__(
        self,
        whole: Validation | None,
        parts: Sequence[Validation | TooSmall],
        times: Sequence[float],
        file: ModelFile,
    ) -> None:
        """One cohort is `whole`; several cohorts, or its levels, are `parts`."""
        self._whole, self._parts, self._times = whole, parts, times
        self._measured = [part for part in (tuple(parts) or (whole,)) if isinstance(part, Validation)]
        self._record = model_record(self._measured[0].prediction.model, file, "")

    def __repr__(self) -> str:
        return f"<Validations: {finding(self._facts).sentences[0]}>"

    def _repr_html_(self) -> str:
        return notebook_html(self._facts.title, [self.verdict], main_tables(self._facts))

    def plot(self, name: str | None = None) -> "StyledFigure":
        """A matplotlib figure: by default the risk groups' survival or, of several cohorts, the forest plot.

        `name` is one of `plots`.
        """
        return plot(self._figures, name)

    @property
    def plots(self) -> list[str]:
        """The names that `plot` takes."""
        return list(self._figures)

    @cached_property
    def document(self) -> dict[str, Any]:
        """What validation.json holds or, for several cohorts or levels, forest.json."""
        if self._parts:
            return validated.forest_document(self._parts, self._whole, self._record)
        return validated.validation_document(self._measured[0], self._record)

    @property
    def verdict(self) -> str:
        """What the page says first."""
        return " ".join(finding(self._facts).sentences)

    @property
    def summary(self) -> pd.DataFrame:
        """Harrell's C and the genes' hazard ratio: a row for each cohort or level, then the pooled one."""
        return validated.forest_table(
            [to_json(forest_row(part)) for part in self._parts or self._measured], self.document.get("pooled")
        )

    @property
    def predictions(self) -> pd.DataFrame:
        """A row for each patient: what was predicted, and what happened."""
        return self._stacked(lambda own: validated.followed_table(own, self._times))

    @property
    def cuts(self) -> pd.DataFrame:
        """Where each cut falls among the training patients and among these."""
        return self._stacked(lambda own: applied_cuts_table(own.prediction))

    @property
    def auc(self) -> pd.DataFrame:
        """At those of 1, 3 and 5 years that follow-up supports."""
        columns = ["years", "time", "value", "low", "high"]
        table = self._stacked(
            lambda own: pd.DataFrame(to_json(own.figures)["auc"], columns=columns, dtype=float)
        )
        return table.rename(columns={"value": "auc", "low": "auc_low", "high": "auc_high"})

    def save(
        self,
        folder: str | PathLike[str],
        *,
        command: str = "",
        cohort_folders: Sequence[Path] = (),
        figures: str | Sequence[str] | None = None,
    ) -> Path:
        """Write the files that the command would, with `command` in their record, and return the main page.

        Each of several cohorts gets a folder of its name inside `folder`, unless `cohort_folders` says where.
        `figures` are the formats of the figures, as for --figures.
        """
        out, record = Path(folder), self._record | {"command": command}
        formats = figure_formats(figures, self._measured[0].cohort.options.get("figures"))
        inside = out / LEVELS if self._whole else out
        folders = cohort_folders or [
            inside / name for name in validated.folder_names([part.name for part in self._parts])
        ]
        for each in (out, *folders):
            check_destination(each, APPLIED_FILES)
        clear_earlier(out)
        if self._whole:
            validated.write_validation(self._whole, self._times, record, out, formats)
        if not self._parts:
            return out / "validation.html"
        validated.write_forest(
            self.document | record, self._parts, self._times, record, folders, out, formats
        )
        return out / "forest.html"

    @cached_property
    def _facts(self) -> OneCohort | SeveralCohorts:
        return validation_facts(self.document)

    @cached_property
    def _figures(self) -> Figures:
        from tcga_cuts.output.report.validation.figures import validation_figures

        return validation_figures(self._facts)

    def _stacked(self, table: Callable[[Validation], pd.DataFrame]) -> pd.DataFrame:
        tables = pd.concat(
            map(table, self._measured), keys=[own.name for own in self._measured], names=["cohort"]
        )
        return tables.reset_index(level="cohort").reset_index(drop=True)
