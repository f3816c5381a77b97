"""A lasso over indicator terms: what the solver is given, and how its answers are read."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from tcga_cuts.arrays import Floats, Ints
from tcga_cuts.cutpoints.candidates import Terms, count_above, informative
from tcga_cuts.cutpoints.solver.likelihoods import Likelihood
from tcga_cuts.cutpoints.solver.path import Design, Path
from tcga_cuts.fitting.dataset import Sample
from tcga_cuts.settings import Settings


class Coefficients(NamedTuple):
    terms: Floats
    covariates: Floats
    intercept: float


class Lasso:
    """biniLasso's problem on the `train` rows of a sample; other methods change a part of it.

    The solver's order is: penalised terms, unpenalised terms, covariates, any intercept.
    """

    signed = False  # whether solutions must not be negative

    def __init__(self, sample: Sample, train: Ints, terms: Terms, settings: Settings, group_size: int = 1):
        self.sample, self.train, self.terms = sample, train, terms
        self.settings, self.group_size = settings, group_size
        self.penalised = terms.take(terms.weight > 0)
        self._unpenalised = terms.take(terms.weight == 0)

        # Standardised, so that a covariate's unit cannot matter to the solver.
        covariates = sample.covariates[train]
        self._mean = covariates.mean(axis=0)
        self._scale = np.where(np.ptp(covariates, axis=0) > 0, covariates.std(axis=0), np.inf)
        dense = [self._unpenalised.indicators(sample.values), (sample.covariates - self._mean) / self._scale]
        if sample.outcome.family != "survival":
            dense.append(np.ones((len(sample), 1)))
        self.indicators = Design(
            np.ascontiguousarray(np.hstack(dense).T),
            self.penalised.bins(sample.values),
            self.penalised.starts,
        )

    def likelihood(self, rows: Ints | None = None) -> Likelihood:
        """Here and below, `rows` are those of a fold within the training rows; by default, all of them."""
        return Likelihood(self.sample.outcome, self.train if rows is None else rows)

    def path(self, rows: Ints | None = None) -> Path:
        return Path(self.indicators, self.likelihood(rows), self.weights(rows), group_size=self.group_size)

    def gene_paths(self, tolerance: float) -> Iterator[tuple[int, Path]]:
        """Each gene that has a penalised term, with the path of its own terms and the covariates."""
        likelihood, weight, starts = self.likelihood(), self.weights(), self.penalised.starts
        shared = Design(self.indicators.dense[len(self._unpenalised) :])
        start = Path(shared, Likelihood(self.sample.outcome, self.train), np.zeros(len(shared))).coef
        for gene in np.flatnonzero(np.diff(starts)).tolist():
            design = self.gene_design(gene)
            own = np.zeros(len(design))
            own[: starts[gene + 1] - starts[gene]] = weight[starts[gene] : starts[gene + 1]]
            yield (
                gene,
                Path(design, likelihood, own, nonnegative=self.signed, tolerance=tolerance, start=start),
            )

    def gene_design(self, gene: int) -> Design:
        starts = self.penalised.starts[gene : gene + 2]
        dense = self.indicators.dense[self.companions(gene)]
        return Design(dense, self.indicators.bins[gene : gene + 1], starts - starts[0])

    def companions(self, gene: int) -> Ints:
        """The dense terms that stay in a gene's own model."""
        starts = self._unpenalised.starts
        return np.array(
            [*range(*starts[gene : gene + 2]), *range(starts[-1], len(self.indicators.dense))], int
        )

    def weights(self, rows: Ints | None = None) -> Floats:
        rows = self.train if rows is None else rows
        counts = count_above(self.indicators.bins.take(rows, axis=1), self.penalised.starts)
        weight = self.penalised.weight * self.scaling(np.clip(counts, 1, len(rows) - 1) / len(rows))
        if self.group_size == 1:
            weight[~informative(counts, self.penalised.gene, len(rows))] = np.inf
        return np.append(weight, np.zeros(len(self.indicators.dense)))

    def scaling(self, share_above: Floats) -> Floats:
        return np.sqrt(share_above * (1 - share_above))

    @property
    def slopes(self) -> Floats:
        """What turns each penalised term's solution into the coefficient of its indicator."""
        return np.ones(len(self.penalised))

    def on_indicators(self, solved: Floats) -> Floats:
        """A solution as coefficients of `indicators`, which is how rows outside `train` are scored."""
        return solved

    def coefficients(self, solved: Floats) -> Coefficients:
        coef = self.on_indicators(solved)
        terms = np.empty(len(self.terms))
        terms[self.terms.weight > 0] = coef[: len(self.penalised)]
        terms[self.terms.weight == 0] = coef[len(self.penalised) : len(terms)]
        covariates = coef[len(terms) :][: len(self._scale)] / self._scale
        intercept = coef[len(terms) + len(covariates) :].sum() - covariates @ self._mean
        return Coefficients(terms, covariates, 0.0 if self.sample.outcome.family == "survival" else intercept)
