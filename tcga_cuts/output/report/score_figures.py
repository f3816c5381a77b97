"""The comparison of methods: the held-out C-index, and each fold's relative scores."""

import numpy as np
import pandas as pd

from tcga_cuts.methods.table import METHODS
from tcga_cuts.output.report.canvas import NARROW, QUIET, WIDE, Panel, drawn
from tcga_cuts.output.report.phrases import with_interval
from tcga_cuts.output.report.ticks import padded, round_ticks


@drawn
def c_index_figure(summary: pd.DataFrame) -> Panel:
    row_height = 26 if len(summary) < 7 else 21
    panel = Panel("Held-out C-index of each method", WIDE, row_height * len(summary), (18, 112, 42, 88))
    figures = summary[["c_index_low", "c_index", "c_index_high"]].to_numpy(dtype=float)
    known = figures[np.isfinite(figures)]
    limits = padded(known.min(initial=0.45), known.max(initial=0.7), 0.04)
    panel.x_axis("Held-out C-index (95% CI)", limits, round_ticks(*limits, most=6))
    panel.rows([METHODS[method].label for method in summary["method"]])
    panel.guide(x=0.5)
    panel.text(0.5, panel.top + 9, "chance", panel.x_in_data, "center", color=QUIET)
    for row, (method, (low, mean, high)) in enumerate(zip(summary["method"], figures, strict=True)):
        panel.line([low, high], [row, row], color=METHODS[method].colour, linewidth=2)
        panel.line(mean, row, color=METHODS[method].colour, marker="o", markersize=7)
        panel.text(panel.right + 12, row, with_interval(mean, low, high), panel.y_in_data, "left")
    return panel


@drawn
def folds_figure(metrics: pd.DataFrame, column: str, title: str) -> Panel:
    """A dot for each fold's `column`, which is a ratio to the Cox-GAM's score."""
    methods = metrics[metrics["method"] != "cgam"].groupby("method", sort=False)[column]
    panel = Panel(f"{title}, by fold", NARROW, 26 * methods.ngroups, (4, 18, 42, 88))
    known = metrics[column].dropna().to_numpy(dtype=float)
    limits = padded(known.min(initial=1), known.max(initial=1))
    panel.x_axis(title, limits, round_ticks(*limits))
    panel.rows([METHODS[str(method)].label for method, _ in methods])
    panel.guide(x=1)
    for row, (method, scores) in enumerate(methods):
        y, colour = row + np.linspace(-0.2, 0.2, len(scores)), METHODS[str(method)].colour
        panel.dots(scores, y, colour)
    return panel
