"""What `analyse` returns."""

from functools import cached_property
from os import PathLike
from pathlib import Path

import pandas as pd

from tcga_cuts.api.models import SavedModel
from tcga_cuts.base.errors import InputError
from tcga_cuts.output.destination import check_destination
from tcga_cuts.output.folder import RESULT_FILES, result_tables, write_results
from tcga_cuts.output.report.figure_files import Gallery
from tcga_cuts.output.report.page import write_report
from tcga_cuts.output.report.scan_page import write_scan_report
from tcga_cuts.study.analysis import Analysis


class Results:
    """The tables of a results folder, as data frames with the columns of its files."""

    def __init__(self, analysis: Analysis) -> None:
        self._analysis = analysis

    def __repr__(self) -> str:
        return f"<Results for {self._analysis.study.cohort.name}: {', '.join(self.tables)}>"

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        """Every table, by the name of its file without .csv."""
        return result_tables(self._analysis)

    @property
    def screen(self) -> pd.DataFrame:
        return self._table("screen")

    @property
    def scan(self) -> pd.DataFrame:
        return self._table("scan")

    @property
    def cuts(self) -> pd.DataFrame:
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
    def models(self) -> dict[str, SavedModel]:
        """By method, fitted on all patients, as `load_model` would read them from the saved folder."""
        return {method: SavedModel(model) for method, model in self._analysis.models.items()}

    @property
    def signal_p(self) -> float | None:
        """The p-value of the test that the genes predict at all, if `panel` or `ridge-all` ran."""
        return self._analysis.signal_p

    def save(self, folder: str | PathLike[str], *, command: str = "") -> Path:
        """Write the folder that the command would, with `command` in its record.

        Returns the report, or the folder if this stage has none.
        """
        out = Path(folder)
        check_destination(out, RESULT_FILES)
        write_results(self._analysis, out, command)
        if self._analysis.comparison:
            return write_report(out)
        if self._analysis.scan:
            return write_scan_report(out)
        if (out / "figures").is_dir():
            Gallery().save(out / "figures")  # an earlier run's report has gone, so its figures go too
        return out

    def _table(self, name: str) -> pd.DataFrame:
        if name not in self.tables:
            raise InputError(
                f"This analysis made no {name} table, only {', '.join(self.tables)}. "
                "See `until` and `protocol`."
            )
        return self.tables[name]
