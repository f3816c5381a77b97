"""A gene's smooth effect and distribution, under a lane of cuts for each method."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from tcga_cuts.methods.table import METHODS
from tcga_cuts.output.report.canvas import RULE, WASH, WIDE, Panel, drawn, shortened, text_width
from tcga_cuts.output.report.ticks import expression_ticks, round_ticks
from tcga_cuts.study.curves.gene_curves import ExpressionAxis, GeneCurve

_LANE = 15
_HISTOGRAM = 28  # pixels, below the curve
_PLOT = 190

Cuts = Sequence[Mapping[str, Any]]


@drawn
def gene_figure(name: str, unit: str, curve: GeneCurve, lanes: Mapping[str, Cuts]) -> Panel:
    """`lanes` holds the gene's rows of cuts.csv, by method."""
    panel = curve_panel(
        f"{name}: smooth effect, distribution and cuts", name, unit, curve, 8 + _LANE * len(lanes)
    )
    for lane, (method, own) in enumerate(lanes.items()):
        _draw_lane(panel, panel.height - 9 - _LANE * lane, method, own, ExpressionAxis(*curve["axis"]))
    return panel


def curve_panel(
    description: str, name: str, unit: str, curve: GeneCurve, top: float, left: float = 88
) -> Panel:
    """`top` and `left` are margins."""
    panel = Panel(description, WIDE, _PLOT, (top, 26, 42, left))
    expression_x_axis(panel, name, unit, ExpressionAxis(*curve["axis"]))
    _draw_curve(panel, curve)
    _draw_histogram(panel, curve["histogram"])
    return panel


def expression_x_axis(panel: Panel, name: str, unit: str, axis: ExpressionAxis) -> None:
    scale = f" ({unit or 'unit not given'}{', log-spaced' * (axis.shift is not None)})"
    title = shortened(name, max(WIDE - 10 - text_width(scale), 120)) + scale
    panel.x_axis(title, (0, 1), expression_ticks(axis, panel.right - panel.left))


def _draw_curve(panel: Panel, curve: GeneCurve) -> None:
    """The band is cropped where few patients make it far wider than elsewhere."""
    middle, low, high = np.array([curve["log_hazard"], curve["low"], curve["high"]])
    usual = 1.5 * np.median(high - low)
    bottom = min(np.maximum(low, middle - usual).min(), -0.1)
    top = max(np.minimum(high, middle + usual).max(), 0.1)
    floor = bottom - (top - bottom) * (_HISTOGRAM + 4) / (_PLOT - _HISTOGRAM - 4)
    panel.y_axis("Log hazard ratio", (floor, top), round_ticks(bottom, top))
    at = np.linspace(0, 1, len(middle))
    panel.area(at, np.clip(low, bottom, top), np.clip(high, bottom, top), WASH)
    panel.guide(y=0)
    panel.line(at, middle, color=METHODS["cgam"].colour, linewidth=1.7, zorder=3)


def _draw_histogram(panel: Panel, counts: list[int]) -> None:
    """A spike, as of zeros, is cropped so that the other bars can be seen."""
    second, tallest = sorted(counts)[-2:]
    heights = np.divide(counts, min(tallest, 3 * second) or tallest) * _HISTOGRAM
    heights = np.where(counts, np.clip(heights, 1.5, _HISTOGRAM), 0)
    x = np.repeat(np.linspace(panel.left, panel.right, len(counts) + 1), 2)
    y = panel.bottom + np.concatenate([[0], np.repeat(heights, 2), [0]])
    panel.area(x, panel.bottom, y, RULE, units=panel.pixels)


def _draw_lane(panel: Panel, y: float, method: str, cuts: Cuts, axis: ExpressionAxis) -> None:
    colour = METHODS[method].colour
    panel.text(panel.left - 9, y, METHODS[method].label, panel.pixels, "right")
    panel.line([0, 1], [y, y], panel.x_in_data, color=WASH, linewidth=1, zorder=1)
    for cut in cuts:
        at, *interval = axis.position(
            np.array([cut["cut"], cut["position_low"], cut["position_high"]], dtype=float)
        )
        if np.isfinite(interval).all():
            panel.line(interval, [y, y], panel.x_in_data, color=colour, linewidth=4, alpha=0.35)
        panel.line([at, at], [panel.bottom, y], panel.x_in_data, color=colour, linewidth=1)
        panel.line(
            at,
            y,
            panel.x_in_data,
            color=colour,
            marker="^" if cut["coef"] > 0 else "v",
            markersize=6.5,
            zorder=3,
        )
