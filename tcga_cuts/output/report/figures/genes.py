"""Figures along one gene's values: its smooth effect and distribution, its cuts, and the scan's statistic."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tcga_cuts.output.report.figures.chart import Chart, Margins, StyledFigure
from tcga_cuts.output.report.figures.scales import expression_ticks, round_ticks
from tcga_cuts.output.report.figures.style import (
    HIGH,
    INK,
    LINE,
    QUIET,
    RULE,
    WASH,
    WIDTH,
    in_style,
    shortened,
    text_width,
)
from tcga_cuts.study.curves.gene_curves import ExpressionAxis, GeneCurve

_PLOT_HEIGHT = 120
_HISTOGRAM = 0.16  # of the height, below the curve
_MARGINS = Margins(top=LINE + 4, right=20)


class MarkedCut(NamedTuple):
    cut: float
    raises_risk: bool
    low: float  # the position interval, or NaN
    high: float


class Lane(NamedTuple):
    """One method's cuts of the gene."""

    label: str
    colour: str
    cuts: Sequence[MarkedCut]


class ChosenCut(NamedTuple):
    position: float  # from 0 to 1 along the axis
    printed: str


@in_style()
def lanes_figure(name: str, unit: str, curve: GeneCurve, lanes: Sequence[Lane]) -> StyledFigure:
    """The smooth effect and the distribution, under a lane of cuts for each method."""
    left = max(_MARGINS.left, *(text_width(lane.label) + 8 for lane in lanes))
    margins = _MARGINS._replace(top=4 + LINE * len(lanes), left=left)
    chart = _curve_chart(f"{name}: smooth effect, distribution and cuts", name, unit, curve, margins)
    for place, lane in enumerate(lanes):
        _draw_lane(chart, chart.height - 6 - LINE * place, lane, ExpressionAxis(*curve.axis))
    return chart.figure


@in_style()
def smooth_figure(name: str, unit: str, curve: GeneCurve, cuts: Sequence[ChosenCut]) -> StyledFigure:
    """The smooth effect and the distribution, with a line at each cut."""
    chart = _curve_chart(f"{name}: smooth effect and distribution", name, unit, curve, _MARGINS)
    mark_cuts(chart, cuts)
    return chart.figure


@in_style()
def statistic_figure(
    name: str,
    unit: str,
    axis: ExpressionAxis,
    positions: Sequence[float],
    z: Sequence[float],
    best: ChosenCut,
) -> StyledFigure:
    """The log-rank statistic of every cut that was tried."""
    chart = Chart(f"{name}: the log-rank statistic at every cut", 60, _MARGINS)
    expression_x_axis(chart, name, unit, axis)
    limits = min(*z, -1) * 1.1, max(*z, 1) * 1.1
    chart.y_axis("Log-rank z", limits, round_ticks(*limits, most=4))
    chart.reference([0, 1], [0, 0])
    # A cut anywhere above the last value and up to the next forms the same groups.
    chart.axes.step(positions, z, where="pre", color=INK, linewidth=1)
    mark_cuts(chart, [best])
    return chart.figure


def expression_x_axis(chart: Chart, name: str, unit: str, axis: ExpressionAxis) -> None:
    """Give the chart an x axis of a gene's values, on which `axis.position` places them."""
    spacing = "" if axis.shift is None else ", log-spaced"
    scale = f" ({unit or 'unit not given'}{spacing})"
    title = shortened(name, max(WIDTH - 8 - text_width(scale), 80)) + scale
    chart.x_axis(title, (0, 1), expression_ticks(axis))


def mark_cuts(chart: Chart, cuts: Sequence[ChosenCut]) -> None:
    """Draw a line at each cut, and name them all in the top margin."""
    for cut in cuts:
        chart.mark([cut.position] * 2, [chart.bottom, chart.top], chart.x_in_data, color=HIGH, linewidth=0.8)
    if cuts:
        words = shortened(f"cut at {', '.join(cut.printed for cut in cuts)}", chart.right - chart.left)
        middle = float(np.mean([cut.position for cut in cuts]))
        at = chart.left + middle * (chart.right - chart.left)
        reach = text_width(words) / 2 + 2
        chart.text(
            np.clip(at, reach, WIDTH - reach), chart.top + 6, words, chart.in_points, "center", c=QUIET
        )


def _curve_chart(description: str, name: str, unit: str, curve: GeneCurve, margins: Margins) -> Chart:
    """The band is cropped where few patients make it far wider than elsewhere."""
    chart = Chart(description, _PLOT_HEIGHT, margins)
    expression_x_axis(chart, name, unit, ExpressionAxis(*curve.axis))
    middle, low, high = np.nan_to_num([curve.log_hazard, curve.low, curve.high], posinf=0, neginf=0)
    usual = 1.5 * np.median(high - low)
    bottom = min(np.maximum(low, middle - usual).min(), -0.1)
    top = max(np.minimum(high, middle + usual).max(), 0.1)
    floor = bottom - (top - bottom) * _HISTOGRAM / (1 - _HISTOGRAM)
    chart.y_axis("Log hazard ratio", (floor, top), round_ticks(bottom, top))
    at = np.linspace(0, 1, len(middle))
    chart.axes.fill_between(at, np.clip(low, bottom, top), np.clip(high, bottom, top), color=WASH, lw=0)
    chart.reference([0, 1], [0, 0])
    chart.axes.plot(at, middle, color=INK)
    bars = floor + 0.9 * (bottom - floor) * _bar_heights(curve.histogram)
    chart.axes.stairs(bars, np.linspace(0, 1, len(bars) + 1), baseline=floor, fill=True, color=RULE)
    return chart


def _bar_heights(counts: Sequence[int]) -> np.ndarray:
    """From 0 to 1. A spike, as of zeros, is cropped so that the other bars can be seen."""
    second, tallest = sorted(counts)[-2:]
    heights = np.divide(counts, min(tallest, 3 * second) or tallest)
    return np.where(counts, np.clip(heights, 0.05, 1), 0)


def _draw_lane(chart: Chart, y: float, lane: Lane, axis: ExpressionAxis) -> None:
    chart.text(chart.left - 5, y, lane.label, chart.in_points, "right")
    chart.mark([0, 1], [y, y], chart.x_in_data, color=WASH, linewidth=0.6, zorder=1)
    for cut in lane.cuts:
        at, *interval = axis.position(np.array([cut.cut, cut.low, cut.high], dtype=float))
        if np.isfinite(interval).all():
            chart.mark(interval, [y, y], chart.x_in_data, color=lane.colour, linewidth=2.5, alpha=0.35)
        head = {"marker": "^" if cut.raises_risk else "v", "markevery": [1], "markeredgewidth": 0}
        chart.mark([at, at], [chart.bottom, y], chart.x_in_data, color=lane.colour, linewidth=0.7, **head)
