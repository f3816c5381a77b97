"""A fitted model in terms of its split's genes: steps at cuts, straight lines and covariates."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from tcga_cuts.base.arrays import Floats, Ints
from tcga_cuts.methods.fitting.tuning import CvCurve
from tcga_cuts.numerics.solver.candidates import Terms
from tcga_cuts.numerics.survival.refit import Refit


class PerPoint(NamedTuple):
    """The log hazard ratio of one point, among patients that the points were not fitted on."""

    coef: float
    se: float


@dataclass(frozen=True)
class Comparator:
    """A fit that gives scores, but has no terms that a table could hold."""

    aic: float
    scores: Callable[[Ints], Floats]  # of any rows of the dataset
    status: str = "ok"
    n_cuts: int = 0
    covariate_coef: Floats | None = None  # None if their part of the score cannot be told from the genes'
    inner_scores: tuple[Floats, ...] = ()  # of the split's rows under each inner fold's fit, if it kept them


@dataclass(frozen=True)
class Fit:
    terms: Terms
    coef: Floats  # one per term
    covariate_coef: Floats
    aic: float
    intercept: float = 0.0
    slopes: Floats = field(default_factory=lambda: np.empty(0))  # one per gene, or none
    refit: Refit | None = None  # unpenalised: the covariates, then the terms
    curve: CvCurve | None = None
    genes: Ints | None = None  # the dataset's columns that the terms count, where not the screen's
    points_by_size: Ints | None = None  # of a panel: the terms' points when it had 1, 2, ... cuts
    per_point: PerPoint | None = None
    inner_scores: tuple[Floats, ...] = ()  # of a panel: the totals of all rows under each inner fold's cuts

    @property
    def points(self) -> Ints | None:
        """Of a panel: +1 or -1 for each term."""
        return None if self.points_by_size is None else self.points_by_size[-1]

    @property
    def n_cuts(self) -> int:
        """The number of terms, less the boundary terms."""
        return int(np.count_nonzero(~self.terms.boundary))

    @property
    def status(self) -> str:
        """The word "ok", or what went wrong, for the tables."""
        if self.curve and self.curve.ending == "fit failed":
            return f"path ended at step {len(self.curve.mean)}"
        return "infinite hazard ratio" if self.refit and "infinite" in self.refit.status else "ok"

    def linear_predictor(self, values: Floats, covariates: Floats) -> Floats:
        """One score for each row of `values` (rows × the split's genes) and `covariates`, not centred."""
        # Row by row rather than by BLAS, so that equal patients get exactly equal scores.
        eta = (self.terms.indicators(values) * self.coef).sum(axis=1) + self.intercept
        eta += (covariates * self.covariate_coef).sum(axis=1)
        return eta + (values * self.slopes).sum(axis=1) if len(self.slopes) else eta
