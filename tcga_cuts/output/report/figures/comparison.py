"""How methods and cuts fared over the folds and the resamples."""

from collections.abc import Mapping, Sequence
from dataclasses import astuple

import numpy as np

from tcga_cuts.base.arrays import Floats
from tcga_cuts.methods.table import METHODS
from tcga_cuts.output.report.figures.chart import Chart, Margins, StyledFigure
from tcga_cuts.output.report.figures.scales import padded, round_ticks
from tcga_cuts.output.report.figures.style import QUIET, WIDTH, in_style, text_width
from tcga_cuts.study.intervals import Interval

_ROW = 12.5
_WIDEST_LABEL = 125
_LEVEL_DASHES = ((4, 4), (8, 2), (1, 2))


@in_style()
def folds_figure(scores: Mapping[str, Floats], title: str) -> StyledFigure:
    """A dot for each fold's score, which is a ratio to the Cox-GAM's. `scores` is by method."""
    left = max(text_width(METHODS[method].label) for method in scores) + 10
    chart = Chart(f"{title}, by fold", 16 * len(scores), Margins(top=2, left=left))
    every = np.concatenate([[1.0], *scores.values()])
    every = every[np.isfinite(every)]
    chart.x_axis(title, padded(every.min(), every.max()))
    chart.rows(len(scores))
    chart.reference([1, 1], chart.axes.get_ylim())
    for row, (method, own) in enumerate(scores.items()):
        chart.row_label(row, METHODS[method].label)
        heights = row + np.linspace(-0.2, 0.2, len(own))
        chart.axes.plot(own, heights, "o", color=METHODS[method].colour, markersize=3, markeredgewidth=0)
    return chart.figure


@in_style()
def size_figure(
    by_size: Sequence[Interval | None], colour: str, axis_title: str, levels: Mapping[str, float]
) -> StyledFigure:
    """The C-index of a panel's first 1, 2, ... cuts, against up to three named `levels`."""
    chart = Chart("Held-out C-index against the number of cuts", 130, Margins(top=18))
    mean, low, high = np.array([astuple(own) if own else (np.nan,) * 3 for own in by_size]).T
    heights, sizes = [*levels.values(), *low, *high], np.arange(1, len(mean) + 1)
    across = 0.6, len(mean) + 0.4
    chart.x_axis(
        "Number of cuts", across, [tick for tick in round_ticks(*across, most=8) if tick[0] % 1 == 0]
    )
    chart.y_axis(axis_title, padded(np.nanmin(heights), np.nanmax(heights)))
    chart.axes.fill_between(sizes, low, high, color=colour, alpha=0.13, linewidth=0)
    chart.axes.plot(sizes, mean, color=colour, marker="o", markersize=2.5)
    for (words, level), dashes in zip(levels.items(), _LEVEL_DASHES, strict=False):
        chart.axes.plot(across, [level, level], color=QUIET, linewidth=0.6, dashes=dashes, label=words)
    chart.axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=len(levels), columnspacing=1)
    return chart.figure


@in_style()
def stability_figure(
    frequencies: Sequence[tuple[str, float]], stable: float, colour: str, title: str
) -> StyledFigure:
    """For each named cut, the share of the resamples that pick it again. The line is at `stable`."""
    left = min(max(text_width(label) for label, _ in frequencies), _WIDEST_LABEL) + 8
    margins = Margins(top=2, right=28, left=left)
    chart = Chart(f"Selection frequencies: {title}", _ROW * (len(frequencies) + 0.2), margins)
    chart.x_axis("Resamples that pick the cut again", (0, 1), [(0, "0"), (0.5, "50%"), (1, "100%")])
    chart.rows(len(frequencies))
    chart.reference([stable] * 2, chart.axes.get_ylim())
    for row, (label, frequency) in enumerate(frequencies):
        chart.row_label(row, label)
        chart.mark([0, frequency], [row, row], chart.axes.transData, color=colour, linewidth=5)
        chart.text(WIDTH - 2, row, f"{frequency:.0%}", chart.y_in_data, "right")
    return chart.figure
