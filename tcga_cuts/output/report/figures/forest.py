"""The forest plot: estimates with their intervals, a row each."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from tcga_cuts.base.arrays import Floats
from tcga_cuts.output.report.figures.chart import Chart, Margins, StyledFigure
from tcga_cuts.output.report.figures.scales import Limits, log_ticks, padded
from tcga_cuts.output.report.figures.style import (
    INK,
    LINE,
    QUIET,
    RULE,
    WIDTH,
    in_style,
    shortened,
    text_width,
)
from tcga_cuts.output.report.phrases import interval, ratio
from tcga_cuts.study.intervals import Interval

_ROW = 12.5
_INDENT = 7
_NARROWEST_PLOT = 62
_WIDEST_TEXT = 84
_FARTHEST = 2  # powers of ten from 1. An interval that goes beyond ends in an arrow.
_APART = 0.2  # of a row, between its middle and each of two estimates


@dataclass(frozen=True)
class ForestRow:
    label: str
    estimate: Interval | None = None  # a ratio is given as itself, not as its log
    text: str = ""  # printed in place of the estimate's figures, such as "reference" or "too few events"
    kind: Literal["estimate", "pooled", "heading"] = "estimate"  # a square, a diamond, or the label alone
    indented: bool = False
    colour: str = INK
    weight: float | None = None  # in any unit, such as events; the square's area follows it
    second: Interval | None = None  # drawn in grey under the first, and not printed


@dataclass(frozen=True)
class Forest:
    description: str
    axis_title: str
    rows: Sequence[ForestRow]
    ratios: bool = True  # on a log scale; otherwise the scale is linear
    null: float = 1.0  # where the dashed line stands
    decimals: int = 2  # of what is not a ratio
    key: tuple[str, str] | None = None  # what a row's first and second estimates are


@in_style()
def forest_figure(forest: Forest) -> StyledFigure:
    """A column wide, and as tall as its rows need; about 45 fill a printed page."""
    rows, texts = forest.rows, [_text(forest, row) for row in forest.rows]
    right = max(map(text_width, texts)) + 9
    widest = max(_indent(row) + text_width(row.label) for row in rows if row.kind != "heading")
    left = min(widest + 8, WIDTH - right - _NARROWEST_PLOT)
    row_height = _ROW + 3 if forest.key else _ROW
    margins = Margins(top=LINE + 4 if forest.key else 2, right=right, left=left)
    chart = Chart(forest.description, row_height * (len(rows) + 0.2), margins)
    limits = _limits(forest)
    chart.x_axis(forest.axis_title, limits, log_ticks(*limits) if forest.ratios else None)
    chart.rows(len(rows))
    chart.reference([_on_axis(forest, forest.null)] * 2, chart.axes.get_ylim())

    heaviest = max((row.weight or 0 for row in rows if row.kind == "estimate"), default=0)
    for place, (row, text) in enumerate(zip(rows, texts, strict=True)):
        if row.kind == "heading":
            chart.text(2, place, shortened(row.label, 0.85 * WIDTH), chart.y_in_data, weight="bold")
            continue
        chart.row_label(place, row.label, _indent(row))
        chart.text(WIDTH - 2, place, text, chart.y_in_data, "right", color=INK if row.estimate else QUIET)
        shift = _APART if row.second else 0
        if row.second:
            _draw_interval(chart, _ends(forest, row.second), place + shift, RULE, "o", 3)
        if row.estimate and row.kind == "pooled":
            low, value, high = np.clip(_ends(forest, row.estimate), *limits)
            chart.axes.fill([low, value, high, value], place + np.array([0, -0.3, 0, 0.3]), color=row.colour)
        elif row.estimate:
            size = max(2, 7 * math.sqrt(row.weight / heaviest)) if row.weight and heaviest else 3.5
            _draw_interval(chart, _ends(forest, row.estimate), place - shift, row.colour, "s", size)
    if forest.key:
        _draw_key(chart, *forest.key)
    return chart.figure


def _indent(row: ForestRow) -> float:
    return _INDENT if row.indented else 0


def _text(forest: Forest, row: ForestRow) -> str:
    if row.text or row.kind == "heading":
        text = row.text
    else:
        text = ratio(row.estimate) if forest.ratios else interval(row.estimate, forest.decimals)
    return shortened(text, _WIDEST_TEXT)


def _on_axis(forest: Forest, value: float) -> float:
    if not forest.ratios:
        return value
    return -math.inf if value <= 0 else math.log10(value)


def _ends(forest: Forest, estimate: Interval) -> Floats:
    return np.array([_on_axis(forest, value) for value in (estimate.low, estimate.value, estimate.high)])


def _limits(forest: Forest) -> Limits:
    estimates = [estimate for row in forest.rows for estimate in (row.estimate, row.second) if estimate]
    null = _on_axis(forest, forest.null)
    least_reach = 0.08 if forest.ratios else 0.02
    ends = np.concatenate([[null - least_reach, null + least_reach], *(_ends(forest, e) for e in estimates)])
    ends = ends[np.isfinite(ends)]
    if forest.ratios:
        ends = np.clip(ends, -_FARTHEST, _FARTHEST)
    return padded(ends.min(), ends.max(), 0.04)


def _draw_interval(chart: Chart, ends: Floats, y: float, colour: str, marker: str, size: float) -> None:
    start, stop = chart.axes.get_xlim()
    shown = np.clip(ends, start, stop)
    inside = [1] if start <= ends[1] <= stop else []
    look = {"color": colour, "markersize": size, "markeredgewidth": 0}
    chart.mark(shown, [y] * 3, chart.axes.transData, linewidth=0.9, marker=marker, markevery=inside, **look)
    for edge, beyond, arrow in (start, ends[0] < start, "<"), (stop, ends[2] > stop, ">"):
        if beyond:
            chart.mark([edge], [y], chart.axes.transData, marker=arrow, **look)


def _draw_key(chart: Chart, first: str, second: str) -> None:
    x, y = chart.left, chart.top + LINE / 2 + 2
    for words, colour, marker in (first, INK, "s"), (second, RULE, "o"):
        chart.mark([x], [y], chart.in_points, color=colour, marker=marker, markeredgewidth=0)
        chart.text(x + 5, y, words, chart.in_points, color=QUIET)
        x += text_width(words) + 16
