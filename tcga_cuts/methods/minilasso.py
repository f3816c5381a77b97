"""miniLasso: a non-negative lasso on each indicator's leave-one-out predictions (Safari et al., 2025)."""

import numpy as np

from tcga_cuts.base.arrays import Floats, Ints
from tcga_cuts.methods.cutting.lasso import Lasso
from tcga_cuts.methods.cutting.selection import select_cuts
from tcga_cuts.methods.fitting.dataset import Sample
from tcga_cuts.methods.fitting.fit import Fit
from tcga_cuts.methods.fitting.split import Split
from tcga_cuts.methods.settings import Settings
from tcga_cuts.numerics.solver.candidates import Terms
from tcga_cuts.numerics.solver.likelihoods import Likelihood
from tcga_cuts.numerics.solver.path import Design
from tcga_cuts.numerics.solver.univariate import stage_one


def fit_minilasso(split: Split) -> Fit:
    return select_cuts(split, UnivariateLasso)


class UnivariateLasso(Lasso):
    """`design` has only the training rows, so paths count rows from the first of those."""

    signed = True

    def __init__(self, sample: Sample, train: Ints, terms: Terms, settings: Settings, group_size: int = 1):
        super().__init__(sample, train, terms, settings, group_size)
        self._outcome = sample.outcome.take(train)
        count = len(self.penalised)
        dense = np.empty((len(self.indicators), len(train)))
        dense[count:] = self.indicators.dense[:, train]
        self.stage_one = stage_one(
            self.indicators.bins.take(train, axis=1),
            self.penalised.starts,
            Likelihood(self._outcome),
            settings.stage_one == "converged",
            dense[:count],
        )
        self.design = Design(dense)

    def likelihood(self, rows: Ints | None = None) -> Likelihood:
        return Likelihood(self._outcome, None if rows is None else np.searchsorted(self.train, rows))

    def weights(self, rows: Ints | None = None) -> Floats:
        return np.append(self.penalised.weight, np.zeros(len(self.indicators.dense)))

    def on_indicators(self, solved: Floats) -> Floats:
        coef, theta = solved.copy(), solved[: len(self.penalised)]
        coef[: len(theta)] *= self.stage_one.slope
        if self._outcome.family != "survival":
            coef[-1] += theta @ self.stage_one.level
        return coef
