"""Survival curves with numbers at risk, calibration and ROC curves."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from tcga_cuts.output.report.canvas import LARGE, NARROW, QUIET, WASH, Panel, drawn, shortened, text_width
from tcga_cuts.output.report.phrases import fixed
from tcga_cuts.output.report.ticks import round_ticks
from tcga_cuts.study.curves.kaplan_meier import Curve, TimeAxis
from tcga_cuts.study.diagnostics.calibration import CalibrationGroup

_ROW = 16
# From low risk to high. They differ in dashes as well as hue, so that they survive a grey print.
_LOOKS = (
    ("#1f78c1", (7, 3)),
    ("#00694d", (9, 2.5, 2, 2.5)),
    ("#b87900", (2, 2)),
    ("#8a4fb0", (4, 4)),
    ("#9e1b1b", ()),
)
_CHOSEN = {1: (4,), 2: (0, 4), 3: (0, 2, 4), 4: (0, 1, 2, 4)}


def _looks(count: int) -> list[dict[str, Any]]:
    looks = (_LOOKS[at % len(_LOOKS)] for at in _CHOSEN.get(count, range(count)))
    return [{"color": colour, "dashes": dashes, "linewidth": 2} for colour, dashes in looks]


@drawn
def survival_figure(
    curves: Sequence[Curve], axis: TimeAxis, title: str, notes: Sequence[str] = (), rising: bool = True
) -> Panel:
    """The groups' risk rises from first to last, or else falls. `notes` are lines to print above the plot."""
    incidence = any(curve.get("incidence") for curve in curves)
    labels = [shortened(curve["label"], 0.28 * LARGE) for curve in curves]
    beyond = max(text_width(str(curve["at_risk"][-1])) for curve in curves) / 2 + 8
    margins = 10 + _ROW * len(notes), max(map(text_width, labels)) + beyond + 2, 54 + _ROW * len(curves), 56
    name = "Cumulative incidence" if incidence else "Kaplan-Meier curves"
    panel = Panel(f"{name}: {title}", LARGE, 250, margins)
    ticks = [(tick, f"{tick / axis['per_unit']:.6g}") for tick in axis["ticks"]]
    panel.x_axis(f"Time ({axis['unit'] or 'unit not given'})", (0, axis["end"]), ticks)
    heights = [
        1 - np.array(curve["survival"]) if incidence else np.array(curve["survival"]) for curve in curves
    ]
    top = min(np.floor(max(map(max, heights)) * 10 + 1) / 10, 1) if incidence else 1
    panel.y_axis(
        name if incidence else "Share without the event", (0, top * 1.01), levels := round_ticks(0, top)
    )
    for level, _ in levels[1:]:
        panel.line([0, axis["end"]], [level, level], color=WASH, linewidth=0.8, zorder=1)
    for row, note in enumerate(notes):
        panel.text(
            panel.left, panel.height - 8 - _ROW * row, shortened(note, LARGE - 58), panel.pixels, "left"
        )

    panel.text(1, panel.bottom - 42, "At risk", panel.pixels, "left", color=QUIET)
    looks, ends = _looks(len(curves))[:: 1 if rising else -1], []
    for row, (curve, label, height, look) in enumerate(zip(curves, labels, heights, looks, strict=True)):
        panel.line(curve["time"], height, drawstyle="steps-post", **look)
        ends.append((height[-1], label, look["color"]))
        y = panel.bottom - 58 - _ROW * row
        panel.line([1, 32], [y, y], panel.pixels, **look)
        panel.text(panel.right + beyond, y, label, panel.pixels, "left", color=look["color"])
        for tick, count in zip(axis["ticks"], curve["at_risk"], strict=True):
            panel.text(tick, y, str(count), panel.x_in_data, "center", color=QUIET)
    panel.end_labels(ends)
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


@drawn
def roc_figure(rocs: Sequence[Mapping[str, Any]], title: str) -> Panel:
    """Each has a `label`, an `auc`, and the curve's `false_positive` and `true_positive` rates."""
    panel = Panel(f"ROC curves: {title}", NARROW, 240, (10, 20, 42, 56))
    panel.x_axis("1 − specificity", (0, 1), round_ticks(0, 1))
    panel.y_axis("Sensitivity", (0, 1), round_ticks(0, 1))
    panel.line([0, 1], [0, 1], color=QUIET, linewidth=0.8, dashes=(3, 3))
    for row, (roc, look) in enumerate(zip(rocs, _looks(len(rocs)), strict=True)):
        panel.line([0, *roc["false_positive"]], [0, *roc["true_positive"]], **look)
        y = panel.bottom + _ROW * (len(rocs) - row) - 4
        panel.line([panel.right - 136, panel.right - 110], [y, y], panel.pixels, **look)
        words = f"{roc['label']}: AUC {fixed(roc['auc'])}"
        panel.text(panel.right - 104, y, words, panel.pixels, "left", halo=True)
    return panel
