"""Where an axis has its ticks, and what they say."""

import math

import numpy as np

from tcga_cuts.output.report.canvas import text_width
from tcga_cuts.study.curves.gene_curves import ExpressionAxis

Ticks = list[tuple[float, str]]


def padded(low: float, high: float, share: float = 0.06) -> tuple[float, float]:
    """Limits with room around the data, even when all its values are the same."""
    if high - low <= 1e-9 * abs(high):
        return low - (abs(low) * 0.05 or 0.5), high + (abs(high) * 0.05 or 0.5)
    return low - share * (high - low), high + share * (high - low)


def round_ticks(low: float, high: float, most: int = 5) -> Ticks:
    """A round step that the limits are `most` or fewer of apart."""
    least = (high - low or abs(high) or 1) / most * (1 - 1e-9)
    power = 10.0 ** math.floor(math.log10(least))
    step = next(digit * power for digit in (1, 2, 5, 10) if digit * power >= least)
    counts = range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
    return [(count * step, _label(count * step, step)) for count in counts]


def log_ticks(low: float, high: float) -> Ticks:
    """For an axis of base-10 logs."""
    if high - low < 0.6:
        return [(math.log10(at), label) for at, label in round_ticks(10**low, 10**high, most=4)]
    digits = (1,) if high - low > 2.2 else (1, 3) if high - low > 1.4 else (1, 2, 5)
    powers = range(math.floor(low), math.ceil(high) + 1, 1 + int((high - low) / 5))
    values = [digit * 10.0**power for power in powers for digit in digits]
    return [(math.log10(value), f"{value:g}") for value in values if low <= math.log10(value) <= high]


def expression_ticks(axis: ExpressionAxis, pixels: float) -> Ticks:
    """At positions from 0 to 1, on an axis so many `pixels` long."""
    if axis.shift is None:
        wanted = round_ticks(axis.low, axis.high, most=7)
    else:
        edges = axis.value(np.linspace(0, 1, 11))
        wanted = [_roundest(*edges[first : first + 2]) for first in range(0, 10, 2)]
        wanted.append(_roundest(*edges[-2:]))
    ticks: Ticks = []
    for value, label in wanted:
        at = float(axis.position(np.array(value)))
        if not ticks or (at - ticks[-1][0]) * pixels > text_width(label + ticks[-1][1]) / 2 + 8:
            ticks.append((at, label))
    return ticks


def _roundest(low: float, high: float) -> tuple[float, str]:
    power = 10.0 ** math.floor(math.log10(high - low))
    steps = (digit * power for digit in (100, 50, 10, 5, 2, 1, 0.5))
    step = next(step for step in steps if math.ceil(low / step) * step <= high)
    return (value := math.ceil(low / step) * step), _label(value, step)


def _label(value: float, step: float) -> str:
    rounded = round(value, 1 - math.floor(math.log10(step)))
    return f"{'−' if rounded < 0 else ''}{abs(rounded):.10g}"
