"""What `analyse` returns."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from tcga_cuts.api.models import SavedModel
from tcga_cuts.base.errors import InputError
from tcga_cuts.output.destination import check_destination
from tcga_cuts.output.figure_formats import figure_formats
from tcga_cuts.output.folder import RESULT_FILES, result_tables, write_results
from tcga_cuts.output.report import run_tables, scan_text
from tcga_cuts.output.report.clinical_tables import added_value_table
from tcga_cuts.output.report.figures.gallery import Gallery
from tcga_cuts.output.report.notebook import notebook_html
from tcga_cuts.output.report.page import LINKED_PAGES, remove_linked_pages, write_report
from tcga_cuts.output.report.pages import Figures, plot
from tcga_cuts.output.report.reading import stored_in_memory
from tcga_cuts.output.report.scan_page import write_scan_report
from tcga_cuts.output.report.stored import Stored
from tcga_cuts.output.report.verdict import verdict
from tcga_cuts.study.analysis import Analysis
from tcga_cuts.study.scan.findings import ScanFindings, scan_findings

if TYPE_CHECKING:  # matplotlib is imported only when something is drawn
    from tcga_cuts.output.report.figures.chart import StyledFigure


class Results:
    """The tables of a results folder, as data frames with the columns of its files."""

    def __init__(self, analysis: Analysis, drafts: Mapping[str, str] | None = None) -> None:
        self._analysis, self._drafts = analysis, drafts

    def __repr__(self) -> str:
        return f"<Results for {self._analysis.study.cohort.name}: {', '.join(self.tables)}>"

    def _repr_html_(self) -> str:
        name = self._analysis.study.cohort.name
        if self._analysis.comparison:
            stored, said = self._stored, verdict(self._stored)
            answers = [f"{question} {answer}" for question, answer in said.answers.items()]
            sentences = list(filter(None, (said.model, *answers, *said.cautions)))
            added = [added_value_table(stored.added)] if stored.added else []
            return notebook_html(
                f"{name}. {said.headline}", sentences, [run_tables.methods_table(stored), *added]
            )
        if scan := self._scan_findings:
            sentences = [*scan_text.findings(scan), *scan_text.cautions(scan)]
            return notebook_html(f"{name}. {scan_text.headline(scan)}", sentences, [self.scan])
        if "cuts" in self.tables:
            cuts = self.cuts[["method", "symbol", "cut", "coef", "n_below", "n_above"]]
            return notebook_html(f"{name}: the cuts, not yet tried on held-out patients", tables=[cuts])
        kept = self.screen[self.screen["kept"]].sort_values("aic")[["symbol", "coef", "se", "aic", "ibs"]]
        return notebook_html(f"{name}: the genes that the screen kept", tables=[kept])

    def plot(self, name: str | None = None) -> "StyledFigure":
        """A matplotlib figure. `name` is one of `plots`, and by default the first.

        For a whole run, that is the survival of the held-out risk groups.
        """
        return plot(self._figures, name)

    @property
    def plots(self) -> list[str]:
        """The names that `plot` takes: those of the report's figures, and more that it does not draw."""
        return list(self._figures)

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        """Every table, by the name of its file without .csv."""
        return result_tables(self._analysis)

    @property
    def screen(self) -> pd.DataFrame:
        """A row for each gene of the input."""
        return self._table("screen")

    @property
    def scan(self) -> pd.DataFrame:
        """Each gene's best cut, from the strongest evidence down."""
        return self._table("scan")

    @property
    def cuts(self) -> pd.DataFrame:
        """A row for each cut of each method's final model."""
        return self._table("cuts")

    @property
    def metrics(self) -> pd.DataFrame:
        """A row for each method and fold."""
        return self._table("metrics")

    @property
    def summary(self) -> pd.DataFrame:
        """Each method's means over the folds."""
        return self._table("summary")

    @property
    def added_value(self) -> pd.DataFrame:
        """What each method's held-out score adds to the clinical factors."""
        return self._table("added_value")

    @property
    def verdict(self) -> str:
        """What the report says first."""
        if self._analysis.comparison:
            said = verdict(self._stored)
            return f"{said.headline} {said.model}".strip()
        return scan_text.headline(self._scan_findings) if self._scan_findings else ""

    @property
    def models(self) -> dict[str, SavedModel]:
        """By method, fitted on all patients, as `load_model` would read them from the saved folder."""
        return {method: SavedModel(model) for method, model in self._analysis.models.items()}

    @property
    def signal_p(self) -> float | None:
        """The p-value of the test that the genes predict at all, if `panel` or `ridge-all` ran."""
        return self._analysis.signal_p

    def save(
        self, folder: str | PathLike[str], *, command: str = "", figures: str | Sequence[str] | None = None
    ) -> Path:
        """Write the folder that the command would, with `command` in its record.

        `figures` are the formats of the figures, as for --figures.
        Returns the report, or the folder if this stage has none.
        """
        out = Path(folder)
        formats = figure_formats(figures, self._analysis.study.cohort.options.get("figures"))
        check_destination(out, (*RESULT_FILES, *LINKED_PAGES))
        write_results(self._analysis, out, command, self._drafts)
        if self._analysis.comparison:
            return write_report(out, formats)
        if self._analysis.scan:
            return write_scan_report(out, formats)
        # An earlier run's main page has gone, so its other pages and its figures go too.
        remove_linked_pages(out)
        Gallery().save(out / "figures")
        return out

    @cached_property
    def _stored(self) -> Stored:
        return stored_in_memory(self._analysis, self.tables)

    @cached_property
    def _scan_findings(self) -> ScanFindings | None:
        scan = self._analysis.scan
        return scan_findings(self._analysis.study, scan) if scan else None

    @cached_property
    def _figures(self) -> Figures:
        from tcga_cuts.output.report.run_figures import run_figures
        from tcga_cuts.output.report.scan_figures import scan_figures
        from tcga_cuts.output.report.stage_figures import stage_figures

        if self._analysis.comparison:
            return run_figures(self._stored)
        return scan_figures(self._scan_findings) if self._scan_findings else stage_figures(self.tables)

    def _table(self, name: str) -> pd.DataFrame:
        if name not in self.tables:
            raise InputError(
                f"This analysis made no {name} table, only {', '.join(self.tables)}. "
                "See `until`, `protocol` and `compare`."
            )
        return self.tables[name]
