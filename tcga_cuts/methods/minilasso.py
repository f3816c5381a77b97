"""miniLasso: a non-negative lasso on each indicator's leave-one-out predictions (Safari et al., 2025)."""

from functools import cached_property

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
from tcga_cuts.numerics.solver.univariate import StageOne, Univariate


def fit_minilasso(split: Split) -> Fit:
    """The cuts that miniLasso chooses on the split, with their coefficients."""
    return select_cuts(split, UnivariateLasso)


class UnivariateLasso(Lasso):
    """`design` has only the distinct training rows, so paths count rows from the first of those."""

    signed = True

    def __init__(self, sample: Sample, train: Ints, terms: Terms, settings: Settings, group_size: int = 1):
        super().__init__(sample, train, terms, settings, group_size)
        self._rows = sample.likelihood(train).distinct
        self._univariate = Univariate(self.likelihood(), settings.stage_one == "converged")
        self._fitted = StageOne(*np.zeros((2, len(self.penalised))))  # filled as the features are made

    @cached_property
    def design(self) -> Design:
        """Every term's leave-one-out feature on the training rows, then the unpenalised terms."""
        return self._features(self.indicators, slice(None))

    @property
    def stage_one(self) -> StageOne:
        """Each penalised term's model of its own."""
        _ = self.design  # making every feature fits every term
        return self._fitted

    def gene_design(self, gene: int, unpenalised: Floats) -> Design:
        """Made when asked for, since all genes' features would not fit in the processor's cache."""
        own = slice(*self.penalised.starts[gene : gene + 2])
        return self._features(super().gene_design(gene, unpenalised), own)

    def _features(self, indicators: Design, terms: slice) -> Design:
        dense, count = np.empty((len(indicators), len(self._rows))), indicators.starts[-1]
        dense[count:] = indicators.dense.take(self._rows, axis=1)
        bins = indicators.bins.take(self._rows, axis=1)
        fitted = self._univariate.fit(bins, indicators.starts, dense[:count])
        self._fitted.slope[terms], self._fitted.level[terms] = fitted
        return Design(dense)

    def likelihood(self, rows: Ints | None = None) -> Likelihood:
        return super().likelihood(rows).among(self._rows)

    def weights(self, rows: Ints | None = None) -> Floats:
        return np.append(self.penalised.weight, np.zeros(len(self.indicators.dense)))

    def on_indicators(self, solved: Floats) -> Floats:
        coef, theta = solved.copy(), solved[..., : len(self.penalised)]
        coef[..., : len(self.penalised)] *= self._fitted.slope
        if self.sample.outcome.family != "survival":
            coef[..., -1] += theta @ self._fitted.level
        return coef
