"""One gene's smooth effect and distribution, on an axis that suits its values."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tcga_cuts.base.arrays import Floats
from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.numerics.smooth.gam import fit_gam
from tcga_cuts.numerics.survival.refit import Z_95

_TAIL = 0.005
_SKEWED = 0.2  # the median lies within this share of the range from its low end
_LEAST_SHIFT = 1e-12  # of the range, so that one wild value cannot overflow the axis
_POINTS, _BARS = 61, 30


class ExpressionAxis(NamedTuple):
    """Linear, or with a `shift` even in log(value - low + shift), which suits FPKM and its z-scores alike."""

    low: float
    high: float
    shift: float | None

    def position(self, values: Floats) -> Floats:
        """From 0 at `low` to 1 at `high`. Values beyond them lie at the ends."""
        above, width = np.clip(values, self.low, self.high) - self.low, self.high - self.low
        if self.shift is None:
            return above / width
        return np.log1p(above / self.shift) / np.log1p(width / self.shift)

    def value(self, positions: Floats) -> Floats:
        """The values at those positions."""
        width = self.high - self.low
        if self.shift is None:
            return self.low + positions * width
        return self.low + self.shift * np.expm1(positions * np.log1p(width / self.shift))


@dataclass(frozen=True)
class GeneCurve:
    """The curve's points and the histogram's bars are evenly spaced along the axis."""

    axis: tuple[float, float, float | None]  # the fields of an `ExpressionAxis`
    log_hazard: tuple[float, ...]
    low: tuple[float, ...]
    high: tuple[float, ...]
    histogram: tuple[int, ...]


def expression_axis(values: Floats, cuts: Floats) -> ExpressionAxis:
    """It spans the central 99% of the values, and every cut."""
    low, high = np.quantile(values, [_TAIL, 1 - _TAIL]).tolist()
    low = min(low, float(values[values < cuts.min()].max(initial=values.min())))
    high = max(high, float(values[values >= cuts.max()].min(initial=values.max())))
    middle = float(np.median(values[(values > low) & (values <= high)])) - low
    if middle >= _SKEWED * (high - low):
        return ExpressionAxis(low, high, None)
    # This shift puts the median at the centre. No value is squared, as that could overflow or vanish.
    shift = middle * (middle / (high - low - 2 * middle))
    return ExpressionAxis(low, high, max(shift, (high - low) * _LEAST_SHIFT))


def gene_curve(values: Floats, cuts: Floats, smooth: Callable[[Floats], tuple[Floats, Floats]]) -> GeneCurve:
    """The curve and the histogram. `smooth` gives the log hazard ratio at some values, and its SE."""
    axis = expression_axis(values, cuts)
    curve, se = smooth(axis.value(np.linspace(0, 1, _POINTS)))
    counts, _ = np.histogram(np.clip(axis.position(values), 0, 1), _BARS, range=(0, 1))
    return GeneCurve(
        axis=axis,
        log_hazard=tuple(curve.round(5).tolist()),
        low=tuple((curve - Z_95 * se).round(5).tolist()),
        high=tuple((curve + Z_95 * se).round(5).tolist()),
        histogram=tuple(counts.tolist()),
    )


def curve_alone(values: Floats, cuts: Floats, outcome: Survival, covariates: Floats) -> GeneCurve:
    """The gene's own spline, fitted along the figure's axis lest a skewed gene's few large values own it."""
    axis = expression_axis(values, cuts)
    gam = fit_gam(axis.position(values)[:, None], outcome, covariates)
    return gene_curve(values, cuts, lambda grid: gam.curve(0, axis.position(grid)))
