"""How good predicted risks are: calibration, ROC curves and the decision curve."""

import math
from collections.abc import Sequence

import numpy as np

from tcga_cuts.output.report.figures.chart import Chart, Margins, StyledFigure
from tcga_cuts.output.report.figures.scales import round_ticks
from tcga_cuts.output.report.figures.style import INK, PREDICTORS, QUIET, RULE, in_style
from tcga_cuts.output.report.phrases import PREDICTOR_WORDS, duration, fixed
from tcga_cuts.study.clinical.records import DecisionCurve
from tcga_cuts.study.curves.roc import RocCurve
from tcga_cuts.study.diagnostics.calibration import CalibrationGroup

_PLOT_HEIGHT = 160
_ROC_LINES = (("#6699CC", (1.5, 1.5)), ("#117733", (5, 2)), (INK, ()))  # from the earliest time
_PREDICTOR_DASHES = {"clinical": (5, 2), "genes": (1.5, 1.2), "both": (), "model": (6, 1.5, 1.5, 1.5)}


@in_style()
def calibration_figure(
    groups: Sequence[CalibrationGroup], when: str, colour: str, title: str
) -> StyledFigure:
    """Each group's observed risk of the event against its predicted one. `when` is such as "5 years"."""
    chart = Chart(f"Calibration: {title}", _PLOT_HEIGHT, Margins())
    risks = [(1 - group.predicted, group.observed.complement()) for group in groups if group.observed]
    highest = max((max(predicted, seen.high) for predicted, seen in risks), default=1)
    limits = 0, min(math.floor(highest * 10 + 1) / 10, 1)
    chart.x_axis(f"Predicted risk by {when}", limits)
    chart.y_axis("Observed risk (95% CI)", limits)
    chart.reference(limits, limits)
    for predicted, seen in risks:
        heights = [seen.low, seen.value, seen.high]
        chart.mark([predicted] * 3, heights, chart.axes.transData, color=colour, marker="o", markevery=[1])
    return chart.figure


@in_style()
def roc_figure(rocs: Sequence[RocCurve], time_unit: str, title: str) -> StyledFigure:
    """Up to three curves, from the earliest time to the latest."""
    chart = Chart(f"ROC curves: {title}", _PLOT_HEIGHT, Margins())
    chart.x_axis("1 − specificity", (0, 1))
    chart.y_axis("Sensitivity", (0, 1.01), round_ticks(0, 1))
    chart.reference([0, 1], [0, 1])
    for roc, (colour, dashes) in zip(rocs, _ROC_LINES, strict=False):
        label = f"{duration(roc.time, time_unit)}: AUC {fixed(roc.auc)}"
        chart.axes.plot(
            [0, *roc.false_positive], [0, *roc.true_positive], c=colour, dashes=dashes, label=label
        )
    chart.axes.legend(loc="lower right")
    return chart.figure


@in_style()
def decision_figure(curve: DecisionCurve, when: str) -> StyledFigure:
    """The net benefit of acting on each model's risks, beside acting on everyone and on nobody."""
    chart = Chart(f"Decision curve at {when}", _PLOT_HEIGHT, Margins())
    benefits = {name: np.array(values, dtype=float) for name, values in curve.net_benefit.items()}
    highest = max(np.nanmax(values, initial=0.01) for values in benefits.values())
    span = 0, max(curve.thresholds)
    percents = [(at, f"{100 * at:.6g}%") for at, _ in round_ticks(*span, most=6)]
    chart.x_axis(f"Risk by {when} at which one would act", span, percents)
    chart.y_axis("Net benefit", (-0.12 * highest, 1.12 * highest), round_ticks(0, 1.12 * highest))
    for name, dashes in _PREDICTOR_DASHES.items():
        if name in benefits:
            (line,) = chart.axes.plot(curve.thresholds, benefits[name], label=PREDICTOR_WORDS[name])
            line.set(color=PREDICTORS[name], dashes=dashes, zorder=3)
    chart.axes.plot(curve.thresholds, benefits["all"], color=RULE, label="Act on everyone")
    chart.axes.plot(span, [0, 0], color=QUIET, linewidth=0.6, label="Act on nobody")
    chart.axes.legend(loc="upper right")
    return chart.figure
