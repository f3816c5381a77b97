"""A figure per study, and one of the effects that are simulated."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from scipy.stats import norm

from tcga_cuts.methods.table import METHODS
from tcga_cuts.output.report.figures.chart import StyledFigure
from tcga_cuts.output.report.figures.style import INK, QUIET, in_style
from tcga_cuts.study.simulation.cohorts import Truth
from tcga_cuts.study.simulation.replicates import TRUE_MODEL
from tcga_cuts.study.simulation.studies import CUTS_PER_PREDICTOR, STUDIES
from tcga_cuts.study.simulation.tables import caption, label

_TITLES = {
    "seconds": "Processor time per fit (s)",
    "cuts_per_predictor": "Cuts per predictor with an effect",
    "hausdorff": "Hausdorff distance (SD)",
    "true_to_found": "True cut to nearest found (SD)",
    "excess_aic": "AIC less the true model's",
    "ibs": "IBS on fresh patients",
}
_AXES = {"patients": "Patients", "predictors": "Predictors", "bins": "Candidate cuts per predictor"}
_TWO_COLUMNS = 7.2  # inches
_SIDEWAYS = 0.09  # between the methods at one point, in steps of the axis


@in_style()
def study_figure(study: str, fixed: dict[str, int], summary: pd.DataFrame) -> StyledFigure:
    """Six measures of every method, from one study's rows of simulation_summary.csv."""
    figure = StyledFigure(figsize=(_TWO_COLUMNS, 4.5), layout="constrained")
    figure.description = caption(study, fixed)
    grid = figure.subplots(2, 3)
    for axes, (metric, title) in zip(grid.flat, _TITLES.items(), strict=True):
        _draw_metric(axes, summary, STUDIES[study].axis, metric)
        axes.set_title(title)
    grid[0, 1].axhline(CUTS_PER_PREDICTOR, color=QUIET, linewidth=0.8, linestyle=":", zorder=0)
    lines, labels = grid[1, 2].get_legend_handles_labels()
    columns = len(lines) if summary["candidates"].nunique() == 1 else 3
    figure.legend(lines, labels, loc="outside lower center", ncols=columns, frameon=False)
    replicates = summary["replicates"].iloc[0]
    figure.suptitle(f"{caption(study, fixed)}\nSynthetic data: mean ± SD over {replicates:,} replicates")
    return figure


def _draw_metric(axes: Axes, summary: pd.DataFrame, axis: str, metric: str) -> None:
    steps = np.unique(summary[axis])
    spacings = sorted(set(summary["candidates"]))
    # The true model has no candidates, so one spacing's rows stand for it.
    shown = summary[(summary["method"] != TRUE_MODEL) | (summary["candidates"] == spacings[-1])]
    lines = shown.groupby(["method", "candidates"], sort=False)
    for place, ((method, spacing), rows) in enumerate(lines):
        named = len(spacings) > 1 and method != TRUE_MODEL
        hollow = named and spacing != "quantile"
        axes.errorbar(
            np.searchsorted(steps, rows[axis]) + (place - (len(lines) - 1) / 2) * _SIDEWAYS,
            rows[metric],
            rows[f"{metric}_sd"],
            color=QUIET if method == TRUE_MODEL else METHODS[method].colour,
            label=label(method) + (f", {spacing}" if named else ""),
            linestyle="--" if hollow else "-",
            marker="o",
            markersize=3,
            markerfacecolor="white" if hollow else None,
            elinewidth=0.7,
        )
    axes.set_xticks(range(len(steps)), [f"{step:,}" for step in steps])
    axes.set(xlabel=_AXES[axis], xlim=(-0.5, len(steps) - 0.5))
    if metric not in ("excess_aic", "ibs"):
        axes.set_ylim(bottom=0)


@in_style()
def design_figure(ramp_width: float) -> StyledFigure:
    """A typical predictor."""
    cuts, levels = np.array([[-0.59, 0.59]]), np.array([[-0.5, 1.3, -0.8]])
    x = np.linspace(-3, 3, 1201)
    steps, ramps = (Truth(1, np.array([0]), cuts, levels, width) for width in (0.0, ramp_width))
    parts = (
        ("What a method is given", "Density", norm.pdf(x)),
        ("Steps (scenarios 1 and 2)", "Log hazard", steps.log_hazard(x[:, None])),
        ("Ramps (scenarios 3 and 4)", "Log hazard", ramps.log_hazard(x[:, None])),
    )
    figure = StyledFigure(figsize=(_TWO_COLUMNS, 2.2), layout="constrained")
    figure.description = "The effects that are simulated"
    for axes, (title, quantity, y) in zip(figure.subplots(1, 3), parts, strict=True):
        axes.plot(x, y, color=INK)
        axes.set(title=title, xlabel="Synthetic predictor (SD)", ylabel=quantity)
        for cut in cuts[0]:
            axes.axvline(cut, color=QUIET, linewidth=0.8, linestyle=":")
    return figure
