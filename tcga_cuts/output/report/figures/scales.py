"""An axis's limits and ticks. Labels are plain text, so that they stay editable."""

import math

import numpy as np
from matplotlib.ticker import MaxNLocator

from tcga_cuts.output.report.figures.style import text_width
from tcga_cuts.study.curves.gene_curves import ExpressionAxis

Limits = tuple[float, float]
Ticks = list[tuple[float, str]]  # position and label


def padded(low: float, high: float, share: float = 0.06) -> Limits:
    """Limits with room around the data, even when all its values are the same."""
    if high - low <= 1e-9 * abs(high):
        return low - (abs(low) * 0.05 or 0.5), high + (abs(high) * 0.05 or 0.5)
    return low - share * (high - low), high + share * (high - low)


def round_ticks(low: float, high: float, most: int = 5) -> Ticks:
    """At round values, with at most `most` steps between the limits."""
    # matplotlib takes a range of very small or very large numbers for an empty one.
    power = 10.0 ** math.floor(math.log10(max(abs(low), abs(high)) or 1))
    start, end = low / power, high / power
    values = np.round(MaxNLocator(most, steps=[1, 2, 5, 10]).tick_values(start, end), 12) + 0.0
    slack = 1e-9 * (end - start)
    return [_tick(value * power) for value in values if start - slack <= value <= end + slack]


def log_ticks(low: float, high: float) -> Ticks:
    """For an axis of base-10 logs, labelled with the values themselves."""
    span = high - low
    if span < 0.6:
        return [(math.log10(at), label) for at, label in round_ticks(10**low, 10**high, most=4)]
    digits = (1,) if span > 2 else (1, 3) if span > 1.3 else (1, 2, 5)
    powers = range(math.floor(low), math.ceil(high) + 1, 1 + int(span / 5))
    values = [digit * 10.0**power for power in powers for digit in digits]
    return [(math.log10(value), f"{value:g}") for value in values if low <= math.log10(value) <= high]


def expression_ticks(axis: ExpressionAxis) -> Ticks:
    """At positions from 0 to 1."""
    if axis.shift is None:
        ticks = round_ticks(axis.low, axis.high, most=7)
    else:
        edges = axis.value(np.linspace(0, 1, 11))
        ticks = [_roundest(edges[first], edges[first + 1]) for first in (0, 2, 4, 6, 8, 9)]
    return [(float(axis.position(np.array(value))), label) for value, label in ticks]


def spaced(ticks: Ticks, points_per_unit: float) -> Ticks:
    """Less each tick whose label would touch the one before."""
    kept: Ticks = []
    for at, label in ticks:
        if not kept or (at - kept[-1][0]) * points_per_unit > text_width(label + kept[-1][1]) / 2 + 3:
            kept.append((at, label))
    return kept


def _roundest(low: float, high: float) -> tuple[float, str]:
    if high <= low:
        return _tick(low)
    power = 10.0 ** math.floor(math.log10(high - low))
    steps = (digit * power for digit in (100, 50, 10, 5, 2, 1, 0.5))
    step = next(step for step in steps if math.ceil(low / step) * step <= high)
    return _tick(math.ceil(low / step) * step)


def _tick(value: float) -> tuple[float, str]:
    return value, f"{'−' if value < 0 else ''}{abs(value):.10g}"
