"""The comparison of methods: the held-out C-index, and each fold's relative scores."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from tcga_cuts.methods.table import METHODS
from tcga_cuts.numerics.survival.concordance import Proportion
from tcga_cuts.output.report.canvas import NARROW, QUIET, WIDE, Panel, drawn, text_width
from tcga_cuts.output.report.phrases import with_interval
from tcga_cuts.output.report.ticks import padded, round_ticks


@drawn
def c_index_figure(summary: pd.DataFrame) -> Panel:
    row_height, labels = 26 if len(summary) < 7 else 21, [METHODS[name].label for name in summary["method"]]
    panel = Panel(
        "Held-out C-index of each method", WIDE, row_height * len(summary), (18, 118, 42, _left(labels))
    )
    figures = summary[["c_index_low", "c_index", "c_index_high"]].to_numpy(dtype=float)
    known = figures[np.isfinite(figures)]
    limits = padded(known.min(initial=0.45), known.max(initial=0.7), 0.04)
    panel.x_axis("Held-out C-index (95% CI)", limits, round_ticks(*limits, most=6))
    panel.rows(labels)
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
    labels = [METHODS[str(method)].label for method, _ in methods]
    panel = Panel(f"{title}, by fold", NARROW, 26 * methods.ngroups, (4, 18, 42, _left(labels)))
    known = metrics[column].dropna().to_numpy(dtype=float)
    limits = padded(known.min(initial=1), known.max(initial=1))
    panel.x_axis(title, limits, round_ticks(*limits))
    panel.rows(labels)
    panel.guide(x=1)
    for row, (method, scores) in enumerate(methods):
        y, colour = row + np.linspace(-0.2, 0.2, len(scores)), METHODS[str(method)].colour
        panel.dots(scores, y, colour)
    return panel


@drawn
def size_figure(by_size: Sequence[Proportion | None], method: str, whole: float, clinical: float) -> Panel:
    """The C of a panel's first 1, 2, ... cuts, against those of all genes and the covariates, or NaN."""
    panel = Panel("Held-out C-index against the number of cuts", WIDE, 200, (10, 66, 42, 56))
    mean, low, high = np.array(
        [(own["value"], own["low"], own["high"]) if own else (np.nan,) * 3 for own in by_size]
    ).T
    marks = {"chance": 0.5, "all genes": whole, "clinical": clinical}
    levels = {words: level for words, level in marks.items() if np.isfinite(level)}
    heights, sizes = [*levels.values(), *low, *high], np.arange(1, len(mean) + 1)
    limits = padded(np.nanmin(heights), np.nanmax(heights))
    ticks = [tick for tick in round_ticks(0.6, len(mean) + 0.4, most=8) if tick[0] % 1 == 0]
    panel.x_axis("Number of cuts", (0.6, len(mean) + 0.4), ticks)
    panel.y_axis("Held-out C-index (95% CI)", limits, round_ticks(*limits, most=6))
    panel.area(sizes, low, high, METHODS[method].colour, 0.12)
    panel.line(sizes, mean, color=METHODS[method].colour, linewidth=2, marker="o", markersize=5)
    for level in levels.values():
        panel.guide(y=level)
    panel.end_labels([(level, words, QUIET) for words, level in levels.items()])
    return panel


def _left(labels: list[str]) -> float:
    return max(map(text_width, labels)) + 12
