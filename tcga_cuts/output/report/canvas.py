"""A one-plot figure laid out in pixels. Plots are narrow enough to stack on a phone.

A page has a hundred of them, and matplotlib takes 40 ms for each, so they are written as SVG directly.
"""

from collections.abc import Callable, Sequence
from functools import wraps
from typing import Any, NamedTuple, ParamSpec

import numpy as np

from tcga_cuts.base.arrays import Floats
from tcga_cuts.output.report import svg
from tcga_cuts.output.report.svg import INK, QUIET, RULE, WASH, text_width

__all__ = [
    "INK",
    "LARGE",
    "NARROW",
    "QUIET",
    "RULE",
    "WASH",
    "WIDE",
    "Panel",
    "drawn",
    "shortened",
    "text_width",
]

NARROW, WIDE, LARGE = 320, 430, 476
_TICK = 3.5


class Units(NamedTuple):
    """Which coordinates are in the data's units. The others are pixels from the bottom left."""

    x_in_data: bool
    y_in_data: bool


_DATA = Units(True, True)


class Panel:
    """Nothing is clipped, so marks may reach into the margins. A higher `zorder` is drawn on top."""

    pixels, x_in_data, y_in_data = Units(False, False), Units(True, False), Units(False, True)

    def __init__(
        self, description: str, width: int, plot_height: float, margins: tuple[float, float, float, float]
    ) -> None:
        """`margins` are top, right, bottom and left."""
        top, right, self.bottom, self.left = margins
        self.description, self.width, self.height = description, width, top + plot_height + self.bottom
        self.right, self.top = width - right, self.bottom + plot_height
        self._x_limits = self._y_limits = (0.0, 1.0)
        self._marks: list[tuple[float, Callable[[], str]]] = []  # drawn once the limits are known

    def text(
        self,
        x: float,
        y: float,
        text: str,
        units: Units,
        ha: str,
        *,
        color: str | None = None,
        style: str | None = None,
        weight: str | None = None,
        rotation: float = 0,
        halo: bool = False,
    ) -> None:
        look = {"fill": color, "font_style": style, "font_weight": weight}
        look |= {"stroke": "#fff", "stroke_width": "4", "paint_order": "stroke"} if halo else {}
        self._add(4, x, y, units, lambda x, y: svg.label(x[0], y[0], text, ha, rotation, **look))

    def line(
        self,
        x: Any,
        y: Any,
        units: Units = _DATA,
        *,
        color: str = INK,
        linewidth: float = 1.5,
        dashes: Sequence[float] = (),
        alpha: float = 1,
        marker: str = "",
        markersize: float = 6,
        drawstyle: str = "",
        zorder: float = 2,
    ) -> None:
        """With the `drawstyle` "steps-post", each y holds until the next x."""
        if marker:
            self._add(zorder, x, y, units, lambda x, y: svg.markers(x, y, marker, markersize, color, alpha))
        if drawstyle == "steps-post":
            x, y = np.repeat(x, 2)[1:], np.repeat(y, 2)[:-1]
        if linewidth and np.size(x) > 1:
            self._add(zorder, x, y, units, lambda x, y: svg.stroke(x, y, color, linewidth, dashes, alpha))

    def dots(self, x: Any, y: Any, colour: str, units: Units = _DATA) -> None:
        self.line(x, y, units, color=colour, linewidth=0, marker="o", markersize=4.8)

    def area(
        self, x: Any, low: Any, high: Any, colour: str, opacity: float = 1, units: Units = _DATA
    ) -> None:
        x, low, high = np.broadcast_arrays(x, low, high)
        around = np.append(x, x[::-1]), np.append(low, high[::-1])
        self._add(1, *around, units, lambda x, y: svg.polygon(x, y, colour, opacity))

    def x_axis(self, title: str, limits: tuple[float, float], ticks: Sequence[tuple[float, str]]) -> None:
        self._x_limits = limits
        self._rule([self.left, self.right], [self.bottom] * 2, self.pixels)
        for at, label in ticks:
            self._rule([at, at], [self.bottom, self.bottom - _TICK], self.x_in_data)
            self.text(at, self.bottom - 13, label, self.x_in_data, "center", color=QUIET)
        half = text_width(title := shortened(title, self.width - 8)) / 2
        centre = min((self.left + self.right) / 2, self.width - half - 4)
        self.text(max(centre, half + 4), self.bottom - 31, title, self.pixels, "center")

    def y_axis(self, title: str, limits: tuple[float, float], ticks: Sequence[tuple[float, str]]) -> None:
        self._y_limits = limits
        self._rule([self.left] * 2, [self.bottom, self.top], self.pixels)
        for at, label in ticks:
            self._rule([self.left, self.left - _TICK], [at, at], self.y_in_data)
            self.text(self.left - 7, at, label, self.y_in_data, "right", color=QUIET)
        x = max(self.left - 20 - max((text_width(label) for _, label in ticks), default=0), 8)
        self.text(x, (self.bottom + self.top) / 2, title, self.pixels, "center", rotation=90)

    def rows(self, labels: Sequence[str]) -> None:
        """Name the rows, which lie at y = 0, 1, ... from the top."""
        self._y_limits = len(labels) - 0.4, -0.6
        for row, label in enumerate(labels):
            self.text(self.left - 9, row, shortened(label, self.left - 11), self.y_in_data, "right")

    def guide(self, *, x: float | None = None, y: float | None = None) -> None:
        """A dashed line of reference."""
        style: dict[str, Any] = {"color": QUIET, "linewidth": 0.8, "dashes": (3, 3), "zorder": 1.5}
        if x is not None:
            self.line([x, x], [self.bottom, self.top], self.x_in_data, **style)
        if y is not None:
            self.line([self.left, self.right], [y, y], self.y_in_data, **style)

    def end_labels(self, ends: Sequence[tuple[float, str, str]]) -> None:
        """In the right margin, after `y_axis`: each (y, text, colour), moved just enough to be read."""
        ends = sorted(ends)
        spacing = 14 * np.arange(len(ends))
        slack = _scaled([y for y, *_ in ends], self._y_limits, self.bottom, self.top) - spacing
        slack = (np.maximum.accumulate(slack) + np.minimum.accumulate(slack[::-1])[::-1]) / 2
        heights = np.clip(slack, self.bottom + 4, self.top - spacing.max(initial=0)) + spacing
        for y, (_, text, colour) in zip(heights, ends, strict=True):
            self.text(self.right + 6, y, text, self.pixels, "left", color=colour)

    def as_svg(self) -> str:
        marks = [mark() for _, mark in sorted(self._marks, key=lambda mark: mark[0])]
        return svg.document(self.description, self.width, self.height, marks)

    def _rule(self, x: list[float], y: list[float], units: Units) -> None:
        self.line(x, y, units, color=RULE, linewidth=0.8, zorder=1.4)

    def _add(
        self, zorder: float, x: Any, y: Any, units: Units, draw: Callable[[Floats, Floats], str]
    ) -> None:
        across, up = np.broadcast_arrays(np.array(x, dtype=float, ndmin=1), np.array(y, dtype=float, ndmin=1))

        def mark() -> str:
            x = _scaled(across, self._x_limits, self.left, self.right) if units.x_in_data else across
            y = _scaled(up, self._y_limits, self.bottom, self.top) if units.y_in_data else up
            return draw(x, self.height - y) if np.isfinite(x + y).any() else ""

        self._marks.append((zorder, mark))


P = ParamSpec("P")


def drawn(draw: Callable[P, Panel]) -> Callable[P, str]:
    """Make a function that fills a panel return its SVG."""

    @wraps(draw)
    def as_svg(*args: P.args, **kwargs: P.kwargs) -> str:
        return draw(*args, **kwargs).as_svg()

    return as_svg


def shortened(text: str, width: float) -> str:
    """Drop the middle of a label that would not fit. The page's tables have it whole."""
    kept, short = min(len(text), 200), text
    while text_width(short) > width and kept > 2:
        kept -= 1
        short = f"{text[: kept // 2]}…{text[kept // 2 - kept :]}"
    return short


def _scaled(values: Any, limits: tuple[float, float], start: float, end: float) -> Floats:
    return start + (np.asarray(values) - limits[0]) * ((end - start) / (limits[1] - limits[0] or 1))
