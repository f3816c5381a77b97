"""A figure of one axes, with margins given in points.

matplotlib's own layout measures every label several times, which would take most of a report's time.
"""

import io
from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.transforms import Affine2D, Transform, blended_transform_factory

from tcga_cuts.output.report.figures.scales import Limits, Ticks, round_ticks, spaced
from tcga_cuts.output.report.figures.style import (
    QUIET,
    WIDTH,
    as_printable,
    in_style,
    shortened,
    text_width,
)

_POINTS_PER_INCH = 72
_X_TITLE_DROP = 15  # below the axes
_SCREEN_DPI = 150


class Margins(NamedTuple):
    top: float = 6
    right: float = 12
    bottom: float = 28
    left: float = 38


class StyledFigure(Figure):
    """A matplotlib figure that keeps its style and its editable text when a user saves or shows it."""

    description = ""  # for readers who cannot see it

    def savefig(self, *args: Any, **kwargs: Any) -> None:
        with in_style():
            super().savefig(*args, **kwargs)

    def draw(self, renderer: Any) -> None:
        with in_style():
            super().draw(renderer)

    def _repr_png_(self) -> bytes:
        """A notebook shows it without pyplot."""
        self.savefig(picture := io.BytesIO(), format="png", dpi=_SCREEN_DPI)
        return picture.getvalue()


class Chart:
    """Fill it inside `in_style()`, and hand on its `figure`. Points count from the figure's bottom left."""

    def __init__(self, description: str, plot_height: float, margins: Margins) -> None:
        self.height = margins.bottom + plot_height + margins.top
        self.left, self.right = margins.left, WIDTH - margins.right
        self.bottom, self.top = margins.bottom, margins.bottom + plot_height
        self.figure = StyledFigure(figsize=(WIDTH / _POINTS_PER_INCH, self.height / _POINTS_PER_INCH))
        self.figure.description = as_printable(description)
        corner = self.left / WIDTH, self.bottom / self.height
        size = (self.right - self.left) / WIDTH, plot_height / self.height
        self.axes: Axes = self.figure.add_axes((*corner, *size))

    @cached_property
    def in_points(self) -> Transform:
        return Affine2D().scale(1 / WIDTH, 1 / self.height) + self.figure.transFigure

    @cached_property
    def x_in_data(self) -> Transform:
        return blended_transform_factory(self.axes.transData, self.in_points)

    @cached_property
    def y_in_data(self) -> Transform:
        return blended_transform_factory(self.in_points, self.axes.transData)

    def x_axis(self, title: str, limits: Limits, ticks: Ticks | None = None) -> None:
        """The title is centred under the axes, as far as the figure's edges allow."""
        scale = (self.right - self.left) / (limits[1] - limits[0])
        ticks = spaced(round_ticks(*limits) if ticks is None else ticks, scale)
        title = shortened(title, WIDTH - 6)
        reach = text_width(title) / 2 + 3
        centre = max(min((self.left + self.right) / 2, WIDTH - reach), reach)
        self.axes.set_xticks([at for at, _ in ticks], [label for _, label in ticks])
        self.axes.set(xlim=limits, xlabel=title)
        self.axes.xaxis.set_label_coords(centre, self.bottom - _X_TITLE_DROP, self.in_points)

    def y_axis(self, title: str, limits: Limits, ticks: Ticks | None = None) -> None:
        ticks = round_ticks(*limits) if ticks is None else ticks
        beside_ticks = self.left - 9 - max((text_width(label) for _, label in ticks), default=0)
        self.axes.set_yticks([at for at, _ in ticks], [label for _, label in ticks])
        self.axes.set(ylim=limits, ylabel=title)
        self.axes.yaxis.set_label_coords(max(beside_ticks, 10), (self.bottom + self.top) / 2, self.in_points)

    def rows(self, count: int) -> None:
        """In place of a y axis: rows at y = 0, 1, ... from the top."""
        self.axes.set_ylim(count - 0.4, -0.6)
        self.axes.yaxis.set_visible(False)
        self.axes.spines["left"].set_visible(False)

    def row_label(self, row: int, label: str, indent: float = 0, **look: Any) -> None:
        self.text(2 + indent, row, shortened(label, self.left - 6 - indent), self.y_in_data, **look)

    def text(self, x: float, y: float, text: str, units: Transform, align: str = "left", **look: Any) -> None:
        self.axes.text(x, y, text, transform=units, ha=align, va="center_baseline", **look)

    def mark(self, x: Any, y: Any, units: Transform, **look: Any) -> None:
        """A line or markers that may lie in the margins."""
        self.axes.add_artist(Line2D(x, y, transform=units, clip_on=False, **look))

    def reference(self, x: Sequence[float], y: Sequence[float]) -> None:
        """A dashed line to compare with, such as that of no effect."""
        self.axes.plot(x, y, color=QUIET, linewidth=0.6, dashes=(4, 4), zorder=1.5)
