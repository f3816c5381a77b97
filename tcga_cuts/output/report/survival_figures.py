"""Kaplan-Meier curves with numbers at risk, and calibration."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.colors import to_rgb

from tcga_cuts.output.report.canvas import NARROW, QUIET, Panel, drawn, shortened, text_width
from tcga_cuts.output.report.ticks import round_ticks
from tcga_cuts.study.curves.kaplan_meier import Curve, TimeAxis
from tcga_cuts.study.diagnostics.calibration import CalibrationGroup

_ROW = 16
_SWATCH = 24
# From the first group to the last: how much white is mixed in (black, if negative), and the dashes.
_LOOKS: dict[int, list[tuple[float, tuple[float, ...]]]] = {
    1: [(0.0, ())],
    2: [(0.1, (4, 2)), (-0.3, ())],
    3: [(0.15, (2, 1.5)), (0.0, (6, 2)), (-0.4, ())],
    4: [(0.15, (2, 1.5)), (0.0, (6, 2)), (-0.15, (6, 2, 1.5, 2)), (-0.4, ())],
}


@drawn
def kaplan_meier_figure(
    curves: Sequence[Curve], axis: TimeAxis, colour: str, title: str, width: int = NARROW
) -> Panel:
    """Up to four groups, in shades of one colour. The table of numbers at risk is also the legend."""
    first_count = max(text_width(str(curve["patients"])) for curve in curves) / 2 + 8
    longest = min(max(text_width(curve["label"]) for curve in curves), 0.36 * width)
    left = max(_SWATCH + longest + first_count, 62)
    panel = Panel(f"Kaplan-Meier curves: {title}", width, 150, (10, 14, 52 + _ROW * len(curves), left))
    ticks = [(tick, f"{tick / axis['per_unit']:.6g}") for tick in axis["ticks"]]
    panel.x_axis(f"Time ({axis['unit'] or 'unit not given'})", (0, axis["end"]), ticks)
    panel.y_axis("Share without the event", (0, 1.02), [(0, "0"), (0.5, "0.5"), (1, "1")])
    panel.text(1, panel.bottom - 40, "At risk", panel.pixels, "left", color=QUIET)
    for row, (curve, (white, dashes)) in enumerate(zip(curves, _LOOKS[len(curves)], strict=True)):
        shade = np.array(to_rgb(colour)) * (1 - abs(white)) + max(white, 0)
        look: dict[str, Any] = {"color": tuple(shade), "linewidth": 1.7, "dashes": dashes or (None, None)}
        panel.line(curve["time"], curve["survival"], drawstyle="steps-post", **look)
        y = panel.bottom - 56 - _ROW * row
        panel.line([1, _SWATCH - 5], [y, y], panel.pixels, **look)
        panel.text(_SWATCH, y, shortened(curve["label"], longest), panel.pixels, "left")
        for tick, count in zip(axis["ticks"], curve["at_risk"], strict=True):
            panel.text(tick, y, str(count), panel.x_in_data, "center", color=QUIET)
    return panel


@drawn
def calibration_figure(groups: Sequence[CalibrationGroup], when: str, colour: str, title: str) -> Panel:
    """`when` is the time in words, such as "5 years"."""
    panel = Panel(f"Calibration: {title}", NARROW, 180, (10, 20, 42, 62))
    known = [(group["predicted"], seen) for group in groups if (seen := group["observed"])]
    least = min((min(predicted, seen["low"]) for predicted, seen in known), default=0)
    limits = min(np.floor(least * 10) / 10, 0.8), 1.0
    panel.x_axis(f"Predicted event-free at {when}", limits, round_ticks(*limits))
    panel.y_axis("Observed (95% CI)", limits, round_ticks(*limits))
    panel.line(limits, limits, color=QUIET, linewidth=0.8, dashes=(3, 3))
    for predicted, seen in known:
        panel.line([predicted] * 2, [seen["low"], seen["high"]], color=colour, linewidth=1.3)
        panel.line(predicted, seen["value"], color=colour, marker="o", markersize=5.5)
    return panel
