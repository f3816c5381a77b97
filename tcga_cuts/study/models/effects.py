"""What one gene or one covariate adds to a saved model's score."""

from dataclasses import dataclass

import numpy as np

from tcga_cuts.base.arrays import Floats
from tcga_cuts.cohort.covariates import Covariate
from tcga_cuts.numerics.panel.quantiles import share_below

QUANTILES = np.linspace(0, 1, 101)
RANK_QUANTILES = 21  # of each gene in a model of all genes, whose errors of rounding average out


@dataclass(frozen=True)
class Step:
    """Adds `coef` to the score of a patient whose value is at or above `cut`."""

    cut: float
    coef: float
    share_below: float  # of the training patients in whom the gene was measured
    boundary: bool = False
    points: int = 0  # in a panel, +1 or -1


@dataclass(frozen=True)
class GeneEffect:
    gene: str
    symbol: str
    cuts: tuple[Step, ...]
    slope: float  # per unit of expression; 0 in a cut-point model
    median: float  # stands in for a missing value
    quantiles: tuple[float, ...]  # evenly spaced, from the least to the greatest value
    weight: float = 0.0  # in a model of all genes, of the standardised rank
    z: float = 0.0  # there too, the gene's own score statistic in training
    training_values: tuple[float, ...] = ()  # for an adapted slope: what each quantile was in training
    barely_expressed: bool = False  # at one of its cuts

    def filled(self, values: Floats) -> Floats:
        return np.where(np.isfinite(values), values, self.median)

    def score(self, values: Floats) -> Floats:
        """What its cuts and slope add for each value. The model sums all the weights at once."""
        values = self.filled(values)
        line = self.slope * self._in_training_unit(values)
        return sum((step.coef * (values >= step.cut) for step in self.cuts), line)

    def points(self, values: Floats) -> Floats:
        """One for each cut that a patient is on the riskier side of."""
        values = self.filled(values)
        return sum(((values >= step.cut) == (step.points > 0) for step in self.cuts), np.zeros(len(values)))

    def _in_training_unit(self, values: Floats) -> Floats:
        if not self.training_values:
            return values
        shares = share_below(values[:, None], np.array([self.quantiles]))[:, 0]
        return np.interp(shares, QUANTILES, self.training_values)


@dataclass(frozen=True)
class CovariateEffect:
    name: str
    levels: tuple[str, ...]  # none for a number; the first is the reference
    coef: tuple[float, ...]  # per unit, or for each level but the first, or for each term of a curve
    coef_without_genes: tuple[float, ...] = ()  # in the clinical model; none where that was not stored
    competing_coef: tuple[float, ...] = ()  # on the hazard of the competing events
    knots: tuple[float, ...] = ()  # of a number whose effect is a curve

    @property
    def covariate(self) -> Covariate:
        return Covariate(self.name, self.levels, self.knots)


def measured_quantiles(values: Floats) -> tuple[float, ...]:
    """Of one gene's finite values, at QUANTILES."""
    return tuple(np.quantile(values[np.isfinite(values)].astype(np.float64), QUANTILES).tolist())


def as_written(cut: float, stored_as: np.dtype) -> float:
    """A cut on a single-precision value must hold for the file's own digits, which can be a hair lower."""
    if stored_as == np.float32 and float(np.float32(cut)) == cut:
        return min(cut, float(str(np.float32(cut))))
    return cut


def in_any_precision(cut: float) -> float:
    """A cut at an observed value, lowered a hair so that it holds in a file of single or double precision."""
    with np.errstate(over="ignore"):
        single = np.float32(cut)
    return min(cut, float(single), float(str(single))) if np.isfinite(single) and single else cut
