"""A figure per study, and one of the effects that are simulated."""

from dataclasses import replace

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tcga_cuts.methods import METHODS
from tcga_cuts.simulation.cohorts import draw_replicate
from tcga_cuts.simulation.replicates import TRUE_MODEL
from tcga_cuts.simulation.studies import CUTS_PER_PREDICTOR, STUDIES, Design, Simulation
from tcga_cuts.simulation.tables import caption, label

_PANELS = {
    "seconds": "Processor time per fit (s)",
    "cuts_per_predictor": "Cuts per predictor with an effect",
    "hausdorff": "Hausdorff distance (SD)",
    "true_to_found": "True cut to nearest found (SD)",
    "excess_aic": "AIC less the true model's",
    "ibs": "IBS on fresh patients",
}
_AXES = {"patients": "Patients", "predictors": "Predictors", "bins": "Candidate cuts per predictor"}
_TRUTH_COLOUR = "#555555"
_SIDEWAYS = 0.09  # between the methods at one point, in steps of the axis


def study_figure(study: str, fixed: dict[str, int], summary: pd.DataFrame) -> Figure:
    figure = Figure(figsize=(10, 6.2), layout="constrained")
    grid = figure.subplots(2, 3)
    for axes, (metric, title) in zip(grid.flat, _PANELS.items(), strict=True):
        _draw_metric(axes, summary, STUDIES[study].axis, metric)
        axes.set_title(title, loc="left")
    grid[0, 1].axhline(CUTS_PER_PREDICTOR, color=_TRUTH_COLOUR, linewidth=0.8, linestyle=":", zorder=0)
    figure.legend(*grid[1, 2].get_legend_handles_labels(), loc="outside lower center", ncols=5, frameon=False)
    replicates = summary["replicates"].iloc[0]
    figure.suptitle(f"{caption(study, fixed)}\nSynthetic data: mean ± SD over {replicates:,} replicates")
    return figure


def _draw_metric(axes: Axes, summary: pd.DataFrame, axis: str, metric: str) -> None:
    steps = np.unique(summary[axis])
    lines = summary.groupby(["method", "candidates"], sort=False)
    spacings = sorted(set(summary["candidates"]))
    for place, ((method, spacing), rows) in enumerate(lines):
        if method == TRUE_MODEL and spacing != spacings[0]:  # it has no candidates
            continue
        named = len(spacings) > 1 and method != TRUE_MODEL
        hollow = named and spacing != "quantile"
        axes.errorbar(
            np.searchsorted(steps, rows[axis]) + (place - (len(lines) - 1) / 2) * _SIDEWAYS,
            rows[metric],
            rows[f"{metric}_sd"],
            color=_TRUTH_COLOUR if method == TRUE_MODEL else METHODS[method].colour,
            label=label(method) + f", {spacing}" * named,
            linestyle="--" if hollow else "-",
            marker="o",
            markersize=4,
            markerfacecolor="white" if hollow else None,
            elinewidth=0.7,
        )
    axes.set_xticks(range(len(steps)), [f"{step:,}" for step in steps])
    axes.set(xlabel=_AXES[axis], xlim=(-0.5, len(steps) - 0.5))
    if metric not in ("excess_aic", "ibs"):
        axes.set_ylim(bottom=0)


def design_figure(simulation: Simulation) -> Figure:
    """The first predictor of the first replicate."""
    steps, patients, _ = draw_replicate(Design(1000), simulation.seed, 1)
    figure = Figure(figsize=(10, 3), layout="constrained")
    spread, *effects = figure.subplots(1, 3, sharex=True)
    spread.hist(patients.values[:, 0], bins=30, color="#BBBBBB")
    spread.set_ylabel("Patients")
    x = np.linspace(-3, 3, 1201)
    for axes, width in zip(effects, (0.0, simulation.ramp_width), strict=True):
        risen = replace(steps, ramp_width=width).terms(np.column_stack([x, x]))[:, :CUTS_PER_PREDICTOR]
        axes.plot(x, steps.levels[0, 0] + risen @ np.diff(steps.levels[0]), color="black")
        axes.set_ylabel("Log hazard")
    effects[1].sharey(effects[0])
    titles = "What a method is given", "Steps (scenarios 1 and 2)", "Ramps (scenarios 3 and 4)"
    for axes, title in zip(figure.axes, titles, strict=True):
        axes.set_title(title, loc="left")
        axes.set_xlabel("Synthetic predictor (SD)")
        for cut in steps.cuts[0]:
            axes.axvline(cut, color=_TRUTH_COLOUR, linewidth=0.8, linestyle=":")
    return figure
