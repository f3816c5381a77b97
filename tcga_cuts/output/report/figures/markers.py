"""A marker's distribution, its hazard ratio as the cut moves, and its place among random sets of genes."""

from collections.abc import Sequence

import numpy as np

from tcga_cuts.output.report.figures.chart import Chart, Margins, StyledFigure
from tcga_cuts.output.report.figures.genes import ChosenCut, expression_x_axis, mark_cuts
from tcga_cuts.output.report.figures.scales import log_ticks, padded, round_ticks
from tcga_cuts.output.report.figures.style import (
    HIGH,
    INK,
    LINE,
    QUIET,
    RULE,
    WASH,
    group_colours,
    in_style,
    shortened,
)
from tcga_cuts.study.curves.gene_curves import ExpressionAxis, GeneCurve
from tcga_cuts.study.marker.records import Profile, RandomSets

_PLOT_HEIGHT = 120
_MARGINS = Margins(top=LINE + 4, right=20)
_FARTHEST = 2  # powers of ten from a hazard ratio of 1


@in_style()
def distribution_figure(name: str, unit: str, curve: GeneCurve, cuts: Sequence[ChosenCut]) -> StyledFigure:
    """A histogram in the colours of the groups."""
    chart = Chart(f"{name}: distribution and cut", _PLOT_HEIGHT, _MARGINS)
    expression_x_axis(chart, name, unit, ExpressionAxis(*curve.axis))
    counts = np.array(curve.histogram)
    _count_axis(chart, "Patients", int(counts.max()))
    edges, ends = np.linspace(0, 1, len(counts) + 1), [0, *(cut.position for cut in cuts), 1]
    for group, colour in enumerate(group_colours([""] * (len(cuts) + 1))):
        chart.axes.stairs(
            counts, np.clip(edges, ends[group], ends[group + 1]), fill=True, color=colour, alpha=0.6, lw=0
        )
    mark_cuts(chart, cuts)
    return chart.figure


@in_style()
def profile_figure(name: str, profile: Profile, cuts: Sequence[ChosenCut]) -> StyledFigure:
    """The hazard ratio of high against low at each cut. The positions of `cuts` are shares of patients."""
    chart = Chart(f"{name}: the hazard ratio at every cut", _PLOT_HEIGHT, _MARGINS)
    chart.x_axis(
        "Patients below the cut", (0, 1), [(share, f"{share:.0%}") for share in np.linspace(0, 1, 5)]
    )
    ratios = [(own.low, own.value, own.high) for own in profile.hazard_ratios]
    low, middle, high = np.log10(np.clip(ratios, 10.0**-_FARTHEST, 10.0**_FARTHEST)).T
    limits = padded(min(low.min(), -0.05), max(high.max(), 0.05))
    chart.y_axis("Hazard ratio, high against low", limits, log_ticks(*limits))
    chart.axes.fill_between(profile.shares, low, high, color=WASH, lw=0)
    chart.reference([0, 1], [0, 0])
    chart.axes.plot(profile.shares, middle, color=INK, marker="o" if len(middle) < 5 else "")
    mark_cuts(chart, cuts)
    return chart.figure


@in_style()
def random_sets_figure(name: str, sets: RandomSets) -> StyledFigure:
    """A histogram of the random sets' statistics, with a line at the signature's."""
    chart = Chart(f"{name} among random sets of genes", _PLOT_HEIGHT, _MARGINS)
    chart.x_axis("Strength of the link to survival, |z|", (0, sets.histogram_end))
    _count_axis(chart, "Random sets", max(sets.histogram))
    edges = np.linspace(0, sets.histogram_end, len(sets.histogram) + 1)
    chart.axes.stairs(sets.histogram, edges, fill=True, color=RULE, lw=0)
    chart.mark([sets.z] * 2, [chart.bottom, chart.top], chart.x_in_data, color=HIGH, linewidth=1.2)
    align = "left" if sets.z < sets.histogram_end / 2 else "right"
    chart.text(sets.z, chart.top + 6, shortened(name, 95), chart.x_in_data, align, color=QUIET)
    return chart.figure


def _count_axis(chart: Chart, title: str, tallest: int) -> None:
    ticks = [(at, label) for at, label in round_ticks(0, tallest, most=4) if at == int(at)]
    chart.y_axis(title, (0, 1.03 * tallest), ticks)
