"""How genes and penalties were chosen: the screen, and a method's cross-validation curve."""

import numpy as np
import pandas as pd

from tcga_cuts.methods.table import METHODS
from tcga_cuts.output.report.figures.chart import Chart, Margins, StyledFigure
from tcga_cuts.output.report.figures.scales import log_ticks, padded
from tcga_cuts.output.report.figures.style import INK, RULE, in_style

_CELLS = 70  # a side. Dots that share a cell would hide each other, so one is drawn for them all.


@in_style()
def screen_figure(screen: pd.DataFrame) -> StyledFigure:
    """`screen` has the columns of screen.csv. Where there is no Brier score, the coefficient stands in."""
    has_brier = screen["ibs"].notna().any()
    second, title = ("ibs", "In-sample IBS (lower is better)") if has_brier else ("coef", "Coefficient")
    chart = Chart("The screen: each gene's fit", 140, Margins(top=18, right=18, left=48))
    scored = screen[np.isfinite(screen["aic"]) & np.isfinite(screen[second])]
    across, up = (
        padded(scored[name].min(), scored[name].max()) if len(scored) else (0, 1) for name in ("aic", second)
    )
    chart.x_axis("AIC of the gene alone (lower is better)", across)
    chart.y_axis(title, up)
    for kept, colour, label in (False, RULE, "not kept"), (True, INK, "kept"):
        points = scored.loc[scored["kept"] == kept, ["aic", second]].to_numpy()
        cells = (points / [np.ptp(across), np.ptp(up)] * _CELLS).round()
        x, y = points[np.unique(cells, axis=0, return_index=True)[1]].T
        chart.axes.plot(x, y, "o", color=colour, markersize=3, markeredgewidth=0, label=label)
    chart.axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, handletextpad=0)
    return chart.figure


@in_style()
def tuning_figure(tuning: pd.DataFrame, method: str) -> StyledFigure:
    """`tuning` holds the method's rows of tuning.csv."""
    label, colour = METHODS[method].label, METHODS[method].colour
    chart = Chart(f"Cross-validation curve: {label}", 110, Margins(left=44))
    tuning = tuning[np.isfinite(tuning["cv_mean"]) & np.isfinite(tuning["cv_se"])]
    x, mean, se = np.log10(tuning["lambda"].to_numpy()), tuning["cv_mean"], tuning["cv_se"]
    across = padded(x.min(), x.max(), 0.03) if len(x) else (-1, 0)
    chart.x_axis("Penalty λ (log scale)", across, log_ticks(*across))
    chart.y_axis("Deviance per event", padded((mean - se).min(), (mean + se).max()) if len(x) else (0, 1))
    chart.axes.fill_between(x, mean - se, mean + se, color=colour, alpha=0.13, linewidth=0)
    chart.axes.plot(x, mean, color=colour, marker="o", markevery=np.flatnonzero(tuning["chosen"]).tolist())
    return chart.figure
