"""One gene's P-spline, written as a straight line plus bends whose penalty is their sum of squares."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from tcga_cuts.base.arrays import Floats
from tcga_cuts.numerics.smooth.basis import BASIS_FUNCTIONS, spline_basis, spline_penalty

# The second-difference penalty leaves the constant, which a Cox model ignores, and the line.
BENDS = BASIS_FUNCTIONS - 2
# In widths of the central 90% of a gene's distinct values; 11.5 SD from the mean of a Gaussian gene.
_FENCE = 3.0


@dataclass(frozen=True)
class Spline:
    low: float
    high: float
    to_terms: Floats
    """Basis functions × terms. The first term is the line, with an SD of 1 on the training rows."""
    centre: Floats

    def terms(self, x: Floats) -> Floats:
        """Rows × terms, centred on the training rows and level beyond `low` and `high`."""
        return _basis(x, self.low, self.high) @ self.to_terms - self.centre


def place_spline(x: Floats) -> tuple[Spline, Floats]:
    """The spline of a gene that is not constant, with its terms on the rows given."""
    distinct = np.unique(x)
    lower, upper = np.quantile(distinct, [0.05, 0.95])
    low = float(max(distinct[0], lower - _FENCE * (upper - lower)))
    high = float(min(distinct[-1], upper + _FENCE * (upper - lower)))

    basis = _basis(x, low, high)
    mean = basis.mean(axis=0)
    basis -= mean
    line = np.arange(BASIS_FUNCTIONS) / (basis @ np.arange(BASIS_FUNCTIONS)).std()
    # Taking the line out of the bends changes no curve's penalty, and lets the line carry the whole trend.
    trend = (basis @ line) @ basis @ _bends() / len(x)
    to_terms = np.column_stack([line, _bends() - np.outer(line, trend)])
    return Spline(low, high, to_terms, mean @ to_terms), basis @ to_terms


def _basis(x: Floats, low: float, high: float) -> Floats:
    return spline_basis(np.clip((x - low) / (high - low), 0, 1))


@cache
def _bends() -> Floats:
    roughness, directions = np.linalg.eigh(spline_penalty())
    return directions[:, -BENDS:] / np.sqrt(roughness[-BENDS:])
