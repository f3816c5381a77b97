"""A fitted model in terms of its split's genes: steps at cuts, straight lines and covariates."""

from dataclasses import dataclass, field

import numpy as np

from tcga_cuts.base.arrays import Floats
from tcga_cuts.methods.fitting.tuning import CvCurve
from tcga_cuts.numerics.solver.candidates import Terms
from tcga_cuts.numerics.survival.refit import Refit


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

    @property
    def n_cuts(self) -> int:
        return int(np.count_nonzero(~self.terms.boundary))

    @property
    def status(self) -> str:
        if self.curve and self.curve.ending == "fit failed":
            return f"path ended at step {len(self.curve.mean)}"
        return "infinite hazard ratio" if self.refit and "infinite" in self.refit.status else "ok"

    def linear_predictor(self, values: Floats, covariates: Floats) -> Floats:
        # Row by row rather than by BLAS, so that equal patients get exactly equal scores.
        eta = (self.terms.indicators(values) * self.coef).sum(axis=1) + self.intercept
        eta += (covariates * self.covariate_coef).sum(axis=1)
        return eta + (values * self.slopes).sum(axis=1) if len(self.slopes) else eta
