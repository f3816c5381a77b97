"""What `SavedModel.adapt` returns."""

from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Generic, TypeVar

import pandas as pd

from tcga_cuts.output.adapted import adapted_cuts_table, check_adapted_destination, write_adapted
from tcga_cuts.output.figure_formats import figure_formats
from tcga_cuts.output.report import adaptation, pages
from tcga_cuts.output.report.notebook import notebook_html
from tcga_cuts.study.models.adapting import Adapted

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Saved = TypeVar("Saved")  # SavedModel, whose module imports this one


class AdaptedModels(Generic[Saved]):
    """Models for one platform, by method, in `models`."""

    def __init__(
        self, adapted: Adapted, models: Mapping[str, Saved], inputs: Sequence[Path], figures: object
    ) -> None:
        self.models = dict(models)
        self._adapted, self._inputs, self._figures = adapted, inputs, figures

    def __repr__(self) -> str:
        return (
            f"<AdaptedModels for {self._adapted.model.adaptations[-1].reference}: {', '.join(self.models)}>"
        )

    def _repr_html_(self) -> str:
        sentences = [*self._adapted.model.history, *self._adapted.warnings]
        return notebook_html(
            adaptation.title(self._adapted), sentences, [adaptation.cuts_table(self._adapted)]
        )

    @property
    def summary(self) -> str:
        """Where the models came from, whether their risks are checked, and what training showed."""
        return " ".join([*self._adapted.model.history, adaptation.evidence(self._adapted)])

    @property
    def cuts(self) -> pd.DataFrame:
        """The table of adapted_cuts.csv."""
        return adapted_cuts_table(self._adapted)

    def plot(self, name: str | None = None) -> "Figure":
        """The reference samples' points against the score that they imitate."""
        return pages.plot(adaptation.adaptation_figures(self._adapted), name)

    def save(self, folder: str | PathLike[str], *, command: str = "", figures: object = None) -> Path:
        """Write the folder that `tcga-cuts adapt` would, with `command` on record; return its page."""
        check_adapted_destination(Path(folder), self._inputs)
        return write_adapted(self._adapted, Path(folder), command, figure_formats(figures, self._figures))
