"""The flow of patients, from the input to the analysis."""

import textwrap
from collections.abc import Sequence

from matplotlib.patches import Rectangle

from tcga_cuts.output.report.figures.chart import Chart, Margins, StyledFigure
from tcga_cuts.output.report.figures.style import LINE, QUIET, WASH, WIDTH, in_style, shortened
from tcga_cuts.output.report.phrases import counted
from tcga_cuts.study.clinical.records import Count, Flow

_PADDING, _GAP = 4, 7
_STEM, _ASIDE = 16, 32  # where the arrows run down, and where a box of those who leave starts
_MOST_REASONS = 8
_LETTERS_IN_A_LINE = 54

_Box = tuple[bool, list[str]]  # whether it holds those who go on, and its lines


@in_style()
def flow_figure(flow: Flow, subject: str = "patient") -> StyledFigure:
    """`subject` is what a row of the analysis is: a sample, where patients have several."""
    boxes: list[_Box] = [(True, [f"{counted(flow.samples, 'sample')} in the input"])]
    if flow.excluded:
        boxes.append((False, _leaving("left out", flow.excluded)))
    boxes.append(
        (True, [f"{counted(flow.analysed, subject)} analysed, with {counted(flow.events, 'event')}"])
    )
    if flow.lacking:
        compared = (
            f"{flow.compared:,} with every clinical factor, with {counted(flow.compared_events, 'event')}"
        )
        boxes += [(False, _leaving("lacking a clinical factor", flow.lacking)), (True, [compared])]

    heights = [LINE * len(lines) + 2 * _PADDING for _, lines in boxes]
    chart = Chart("The flow of patients", sum(heights) + 2 * _GAP * (len(boxes) - 1), Margins(2, 2, 2, 2))
    chart.axes.set_axis_off()
    top, last_bottom = chart.top, None
    for (goes_on, lines), height in zip(boxes, heights, strict=True):
        _draw_box(chart, lines, top, height, goes_on)
        if not goes_on:
            _draw_arrow(chart, [_STEM, _ASIDE - 2], [top - height / 2] * 2, ">")
        elif last_bottom is not None:
            _draw_arrow(chart, [_STEM] * 2, [last_bottom, top + 2], "v")
        if goes_on:
            last_bottom = top - height
        top -= height + 2 * _GAP
    return chart.figure


def _leaving(why: str, reasons: Sequence[Count]) -> list[str]:
    shown = sorted(reasons, key=lambda reason: -reason.count)
    if len(shown) > _MOST_REASONS:
        rest = sum(reason.count for reason in shown[_MOST_REASONS - 1 :])
        shown[_MOST_REASONS - 1 :] = [Count("other reasons", rest)]
    lines = [f"{sum(reason.count for reason in reasons):,} {why}:"]
    for reason in shown:
        lines += textwrap.wrap(f"{reason.label}: {reason.count:,}", _LETTERS_IN_A_LINE)[:3]
    return lines


def _draw_box(chart: Chart, lines: list[str], top: float, height: float, goes_on: bool) -> None:
    left = chart.left if goes_on else _ASIDE
    box = Rectangle((left, top - height), chart.right - left, height, transform=chart.in_points)
    box.set(facecolor=WASH if goes_on else "none", edgecolor=QUIET, linewidth=0.6, clip_on=False)
    chart.axes.add_artist(box)
    for row, line in enumerate(lines):
        x = left + _PADDING * (3 if row else 1.5)
        chart.text(x, top - _PADDING - LINE * (row + 0.5), shortened(line, WIDTH - x - 6), chart.in_points)


def _draw_arrow(chart: Chart, x: list[float], y: list[float], head: str) -> None:
    chart.mark(x, y, chart.in_points, color=QUIET, linewidth=0.6, marker=head, markevery=[1], markersize=3)
