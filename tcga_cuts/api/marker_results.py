"""What `marker` returns."""

from collections.abc import Sequence
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from tcga_cuts.base.phrasing import count, some
from tcga_cuts.output import marker_folder
from tcga_cuts.output.figure_formats import figure_formats
from tcga_cuts.output.marker_folder import Shown, StoredMarkers
from tcga_cuts.output.marker_tables import marker_tables
from tcga_cuts.output.report.marker.claims import claim
from tcga_cuts.output.report.marker.pages import write_marker_pages
from tcga_cuts.output.report.marker.tables import main_tables
from tcga_cuts.output.report.notebook import notebook_html
from tcga_cuts.output.report.pages import Figures, plot
from tcga_cuts.study.marker.examining import Examined
from tcga_cuts.study.marker.portraits import portrait_of
from tcga_cuts.study.marker.records import Findings
from tcga_cuts.study.marker.saving import marker_model
from tcga_cuts.study.models.model import Model

if TYPE_CHECKING:  # these take long to import, and many questions need neither
    from tcga_cuts.api.models import SavedModel
    from tcga_cuts.output.report.figures.chart import StyledFigure


class MarkerResults:
    """The tables of `tcga-cuts marker` as data frames, with its figures and models."""

    def __init__(self, findings: Findings, examined: Sequence[Examined], inputs: Sequence[Path] = ()) -> None:
        self._findings, self._inputs = findings, inputs
        self._examined = [
            own for own in examined if own.record.findings
        ]  # in the order of `findings.cohorts`

    def __repr__(self) -> str:
        markers, cohorts = (
            self._findings.markers,
            list(dict.fromkeys(own.cohort for own in self._findings.cohorts)),
        )
        where = cohorts[0] if len(cohorts) == 1 else count(len(cohorts), "cohort")
        return f"<MarkerResults for {some(markers, 3)} in {where}>"

    def _repr_html_(self) -> str:
        said = claim(self._findings)
        return notebook_html(said.sentence, said.remarks, main_tables(self._findings))

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        """Every table of estimates, by the name of its file without .csv."""
        return marker_tables(self._findings, self._examined)

    @property
    def table(self) -> pd.DataFrame:
        """marker.csv: the hazard ratios of each marker's groups, and of the uncut marker."""
        return self.tables["marker"]

    @property
    def groups(self) -> pd.DataFrame:
        """groups.csv: each patient's value and group."""
        return self.tables["groups"]

    @property
    def interaction(self) -> pd.DataFrame | None:
        """interaction.csv: the treatment's effect in each group. None without `treatment`."""
        return self.tables.get("interaction")

    @property
    def verdict(self) -> str:
        """The one sentence that says what may be claimed."""
        return claim(self._findings).sentence

    @property
    def models(self) -> dict[str, "SavedModel"]:
        """Each marker with its cut frozen, by the name of its file: "marker" if there is only one."""
        from tcga_cuts.api.models import SavedModel

        return {name: SavedModel(model) for name, model in self._models.items()}

    def plot(self, name: str | None = None) -> "StyledFigure":
        """A matplotlib figure. `name` is one of `plots`; by default the curves, or the forest plot."""
        return plot(self._figures, name)

    @property
    def plots(self) -> list[str]:
        """The names that `plot` takes."""
        return list(self._figures)

    def save(
        self, folder: str | PathLike[str], *, command: str = "", figures: str | Sequence[str] | None = None
    ) -> Path:
        """Write the folder that the command would, with `command` in its record, and return the page.

        `figures` are the formats of the figures, as for --figures.
        """
        out, studies = Path(folder), [own.study for own in self._examined]
        formats = figure_formats(figures, studies[0].cohort.options.get("figures"))
        marker_folder.check_marker_folder(out, self._inputs)
        marker_folder.write_marker_results(out, self._stored, self.tables, self._models, studies, command)
        return write_marker_pages(out, formats)

    @cached_property
    def _models(self) -> dict[str, Model]:
        models = {}
        for name, place, finding in marker_folder.leading(self._findings, marker_folder.MOST_MODELS):
            own = self._examined[place]
            models[name] = marker_model(own.study, own.grouped[finding.marker], finding)
        return models

    @cached_property
    def _stored(self) -> StoredMarkers:
        shown = []
        for name, place, finding in marker_folder.leading(self._findings, marker_folder.MOST_PAGES):
            own = self._examined[place]
            portrait = portrait_of(own.grouped[finding.marker], own.study, own.record.time_axis, own.arms)
            shown.append(Shown(name, place, finding.marker, portrait))
        return StoredMarkers(self._findings, tuple(shown))

    @cached_property
    def _figures(self) -> Figures:
        from tcga_cuts.output.report.marker.figures import marker_figures

        return marker_figures(self._stored)
