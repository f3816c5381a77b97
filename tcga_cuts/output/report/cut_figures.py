"""One method's cuts, a row each: hazard ratios and stability. The parts of a long list share a scale."""

import numpy as np
import pandas as pd

from tcga_cuts.methods.table import METHODS
from tcga_cuts.output.report.answers import STABLE
from tcga_cuts.output.report.canvas import QUIET, RULE, WASH, WIDE, Panel, drawn, shortened, text_width
from tcga_cuts.output.report.phrases import STATUS_WORDS
from tcga_cuts.output.report.ticks import log_ticks

_ROW = 18
_WIDEST_LABEL = 205
_FARTHEST = 2  # powers of ten from 1


@drawn
def forest_figure(cuts: pd.DataFrame, part: slice, method: str, title: str) -> Panel:
    panel = _panel(cuts, part, f"Hazard ratios after selection: {title}", right=18)
    colour = METHODS[method].colour
    with np.errstate(divide="ignore"):
        logs = np.log10(cuts[["ci_low", "hazard_ratio", "ci_high"]].to_numpy(dtype=float))
        alone = np.log10(cuts["marginal_hazard_ratio"].to_numpy())
    alone[np.abs(alone) > _FARTHEST] = np.nan
    shown = np.clip(np.append(logs[cuts["status"] == "ok"], alone[np.isfinite(alone)]), -_FARTHEST, _FARTHEST)
    low, high = shown.min(initial=-0.3) - 0.05, shown.max(initial=0.3) + 0.05
    panel.x_axis("Hazard ratio (95% CI), estimated after selection", (low, high), log_ticks(low, high))
    panel.guide(x=0)
    panel.line(alone[part], np.arange(len(alone[part])), color=RULE, linewidth=0, marker="D", markersize=8)
    keys = [("adjusted", "s", 5, colour), ("alone", "D", 8, RULE)] if np.isfinite(alone).any() else []
    for place, (words, marker, size, shade) in enumerate(keys):
        x, y = panel.left + 6 + 80 * place, panel.top + 9
        panel.line(x, y, panel.pixels, color=shade, marker=marker, markersize=size)
        panel.text(x + 9, y, words, panel.pixels, "left", color=QUIET)
    for row, (status, estimate) in enumerate(zip(cuts["status"].iloc[part], logs[part], strict=True)):
        start, at, end = np.clip(estimate, low, high)
        if status == "ok":
            panel.line([start, end], [row, row], color=colour, linewidth=1.3)
            panel.line(at, row, color=colour, marker="s", markersize=5)
        for edge, beyond, arrow in (low, estimate[0] < low, "<"), (high, estimate[2] > high, ">"):
            if beyond and (status == "ok" or at == edge):
                panel.line(edge, row, color=colour, marker=arrow, markersize=5)
        if status != "ok":
            words = ("infinite †" if at > 0 else "zero †") if status == "infinite" else STATUS_WORDS[status]
            x, side = (panel.right - 8, "right") if at > 0 else (panel.left + 8, "left")
            panel.text(x, row, words, panel.y_in_data, side, color=QUIET, style="italic", halo=True)
    return panel


@drawn
def stability_figure(cuts: pd.DataFrame, part: slice, method: str, title: str) -> Panel:
    panel = _panel(cuts, part, f"Selection frequencies: {title}", right=46)
    panel.x_axis("Resamples that pick the cut again", (0, 1), [(0, "0"), (0.5, "50%"), (1, "100%")])
    for row, frequency in enumerate(cuts["selection_frequency"].iloc[part]):
        panel.line([0, 1], [row, row], color=WASH, linewidth=8, zorder=1)
        panel.line([0, frequency], [row, row], color=METHODS[method].colour, linewidth=8, zorder=1.2)
        panel.text(WIDE - 4, row, f"{frequency:.0%}", panel.y_in_data, "right", color=QUIET)
    panel.guide(x=STABLE)
    return panel


def _panel(cuts: pd.DataFrame, part: slice, description: str, right: int) -> Panel:
    labels = [
        shortened(name, max(_WIDEST_LABEL - text_width(f" ≥ {cut}"), 40)) + f" ≥ {cut}"
        for name, cut in zip(cuts["label"], cuts["printed"], strict=True)
    ]
    left = min(max(map(text_width, labels)), _WIDEST_LABEL) + 12
    panel = Panel(description, WIDE, _ROW * (len(labels[part]) + 0.2), (18, right, 42, left))
    panel.rows(labels[part])
    return panel
