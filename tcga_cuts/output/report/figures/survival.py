"""Survival curves, with their bands, censoring marks and numbers at risk."""

import math
from collections.abc import Sequence

import numpy as np

from tcga_cuts.output.report.figures.chart import Chart, Margins, StyledFigure
from tcga_cuts.output.report.figures.scales import round_ticks
from tcga_cuts.output.report.figures.style import (
    LINE,
    QUIET,
    WIDTH,
    group_colours,
    in_style,
    shortened,
    text_width,
)
from tcga_cuts.study.curves.kaplan_meier import Curve, TimeAxis

_PLOT_HEIGHT = 140
_KEY = 14  # the coloured line before a group's name
_WIDEST_BESIDE = 52  # a longer name goes above its numbers at risk
_ABOVE_AT_RISK = 31
_CENSORING_MARK = 3.4


@in_style()
def survival_figure(
    curves: Sequence[Curve],
    axis: TimeAxis,
    title: str,
    notes: Sequence[str] = (),
    colours: Sequence[str] = (),
) -> StyledFigure:
    """Kaplan-Meier curves or, where events compete, cumulative incidences.

    The groups go from low to high, unless `colours` has one for each. `title` describes the figure and is not
    drawn, while `notes` are lines to print above it.
    """
    incidence = any(curve.incidence for curve in curves)
    name = "Cumulative incidence" if incidence else "Kaplan-Meier curves"
    widest = max(text_width(curve.label) for curve in curves)
    beside = widest <= _WIDEST_BESIDE
    overhang = max(text_width(str(count)) for curve in curves for count in curve.at_risk) / 2 + 5
    margins = Margins(
        top=6 + LINE * len(notes),
        bottom=_ABOVE_AT_RISK + 6 + LINE * len(curves) * (1 if beside else 2),
        left=max(_KEY + widest + overhang, 38) if beside else 38,
    )
    chart = Chart(f"{name}: {title}", _PLOT_HEIGHT, margins)
    ticks = [(tick / axis.per_unit, f"{tick / axis.per_unit:.6g}") for tick in axis.ticks]
    chart.x_axis(f"Time ({axis.unit or 'unit not given'})", (0, axis.end / axis.per_unit), ticks)
    top = _highest_incidence(curves) if incidence else 1.0
    chart.y_axis(name if incidence else "Survival probability", (0, top * 1.02), round_ticks(0, top))
    for row, note in enumerate(notes):
        chart.text(2, chart.height - 6 - LINE * row, shortened(note, WIDTH - 4), chart.in_points)

    colours = colours or group_colours([curve.label for curve in curves])
    for curve, colour in zip(curves, colours, strict=True):
        _draw_curve(chart, curve, axis.per_unit, colour, _CENSORING_MARK * top / _PLOT_HEIGHT)
    _draw_at_risk(chart, curves, [at for at, _ in ticks], colours, beside)
    return chart.figure


def _highest_incidence(curves: Sequence[Curve]) -> float:
    """Rounded up to a tenth."""
    highest = 1 - min(min(curve.low or curve.survival) for curve in curves)
    return min(math.floor(highest * 10 + 1) / 10, 1)


def _draw_curve(chart: Chart, curve: Curve, per_unit: float, colour: str, mark_height: float) -> None:
    time = np.divide(curve.time, per_unit)
    height, low, high = (
        1 - np.array(shares) if curve.incidence else np.array(shares)
        for shares in (curve.survival, curve.low, curve.high)
    )
    if curve.low:
        chart.axes.fill_between(time, low, high, step="post", color=colour, alpha=0.13, linewidth=0)
    chart.axes.step(time, height, where="post", color=colour, label=curve.label)
    if curve.censored:
        # One broken line for all the marks keeps the files small.
        at = height[np.searchsorted(curve.time, curve.censored, side="right") - 1]
        strokes = at[:, None] + np.array([-0.5, 0.5, np.nan]) * mark_height
        across = np.repeat(curve.censored, 3) / per_unit
        chart.axes.plot(across, strokes.ravel(), color=colour, linewidth=0.4)


def _draw_at_risk(
    chart: Chart, curves: Sequence[Curve], times: list[float], colours: Sequence[str], beside: bool
) -> None:
    """It is the legend too."""
    y = chart.bottom - _ABOVE_AT_RISK
    chart.text(2, y, "At risk", chart.in_points, color=QUIET)
    for curve, colour in zip(curves, colours, strict=True):
        y -= LINE
        chart.mark([2, _KEY - 3], [y, y], chart.in_points, color=colour, linewidth=2.5)
        chart.text(_KEY, y, shortened(curve.label, WIDTH - _KEY - 2), chart.in_points)
        if not beside:
            y -= LINE
        for time, count in zip(times, curve.at_risk, strict=True):
            chart.text(time, y, str(count), chart.x_in_data, "center")
