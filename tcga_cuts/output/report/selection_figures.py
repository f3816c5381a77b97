"""How genes and penalties were chosen: the screen, and a method's cross-validation curve."""

import numpy as np
import pandas as pd

from tcga_cuts.methods.table import METHODS
from tcga_cuts.output.report.canvas import INK, NARROW, QUIET, RULE, WIDE, Panel, drawn
from tcga_cuts.output.report.ticks import log_ticks, padded, round_ticks

_CELLS = 110  # a side. Dots that share a cell would hide each other, so one is drawn for them all.


@drawn
def screen_figure(screen: pd.DataFrame) -> Panel:
    panel = Panel("Screening: each gene's AIC and integrated Brier score", WIDE, 220, (24, 22, 42, 70))
    scored = screen[np.isfinite(screen["aic"]) & np.isfinite(screen["ibs"])]
    x, y = (
        padded(scored[name].min(), scored[name].max()) if len(scored) else (0, 1) for name in ("aic", "ibs")
    )
    panel.x_axis("AIC of the gene alone (lower is better)", x, round_ticks(*x))
    panel.y_axis("In-sample IBS (lower is better)", y, round_ticks(*y))
    for kept, colour, label, key_x in (False, RULE, "not kept", 150), (True, INK, "kept", 85):
        points = scored.loc[scored["kept"] == kept, ["aic", "ibs"]].to_numpy()
        cells = (points / [x[1] - x[0], y[1] - y[0]] * _CELLS).round()
        points = points[np.unique(cells, axis=0, return_index=True)[1]]
        panel.dots(points[:, 0], points[:, 1], colour)
        panel.dots(key_x, panel.top + 13, colour, panel.pixels)
        panel.text(key_x + 8, panel.top + 13, label, panel.pixels, "left", color=QUIET)
    return panel


@drawn
def tuning_figure(tuning: pd.DataFrame, method: str) -> Panel:
    """`tuning` holds the method's rows of tuning.csv."""
    label, colour = METHODS[method].label, METHODS[method].colour
    panel = Panel(f"Cross-validation curve: {label}", NARROW, 140, (10, 18, 42, 62))
    tuning = tuning[np.isfinite(tuning["cv_mean"]) & np.isfinite(tuning["cv_se"])]
    x, mean, se = np.log10(tuning["lambda"].to_numpy()), tuning["cv_mean"], tuning["cv_se"]
    across = padded(x.min(), x.max(), 0.03) if len(x) else (-1, 0)
    up = padded((mean - se).min(), (mean + se).max()) if len(x) else (0, 1)
    panel.x_axis("Penalty λ (log scale)", across, log_ticks(*across))
    panel.y_axis("Deviance per event", up, round_ticks(*up))
    panel.area(x, mean - se, mean + se, colour, 0.14)
    panel.line(x, mean, color=colour, linewidth=1.7)
    for chosen in np.flatnonzero(tuning["chosen"]):
        panel.guide(x=x[chosen])
        panel.line(x[chosen], mean.iloc[chosen], color=colour, marker="o", markersize=6.5)
    return panel
