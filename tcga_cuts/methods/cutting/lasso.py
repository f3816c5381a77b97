"""A lasso over indicator terms: what the solver is given, and how its answers are read."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from tcga_cuts.base.arrays import Floats, Ints
from tcga_cuts.methods.fitting.candidates import smallest_group
from tcga_cuts.methods.fitting.dataset import Sample
from tcga_cuts.methods.settings import Settings
from tcga_cuts.numerics.solver.candidates import Terms, count_above, informative
from tcga_cuts.numerics.solver.likelihoods import Likelihood
from tcga_cuts.numerics.solver.neighbours import merge_close
from tcga_cuts.numerics.solver.path import Design, Path
from tcga_cuts.numerics.solver.walk import Goal
from tcga_cuts.numerics.survival.refit import contrasts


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
        self.penalised = terms if terms.weight.all() else terms.take(terms.weight > 0)
        self._unpenalised = terms.take(terms.weight == 0)

        # Standardised, so that a covariate's unit cannot matter to the solver.
        covariates, likelihood = sample.covariates[train], sample.likelihood(train)
        self._mean = covariates.mean(axis=0)
        varies = contrasts(sample.covariates[likelihood.distinct], likelihood.sets).any(axis=0)
        self._scale = np.where(varies, covariates.std(axis=0), np.inf)
        dense = [self._unpenalised.indicators(sample.values), (sample.covariates - self._mean) / self._scale]
        if sample.outcome.family != "survival":
            dense.append(np.ones((len(sample), 1)))
        self.indicators = Design(
            np.ascontiguousarray(np.hstack(dense).T),
            self.penalised.bins(sample.values),
            self.penalised.starts,
        )

    @property
    def design(self) -> Design:
        """What the solver works on."""
        return self.indicators

    def gene_design(self, gene: int, unpenalised: Floats) -> Design:
        """One gene's part of `design`, followed by some of the dense terms of `indicators`."""
        starts = self.penalised.starts[gene : gene + 2]
        return Design(unpenalised, self.indicators.bins[gene : gene + 1], starts - starts[0])

    def likelihood(self, rows: Ints | None = None) -> Likelihood:
        """Here and below, `rows` are those of a fold within the training rows; by default, all of them."""
        return self.sample.likelihood(self.train if rows is None else rows)

    def path(self, rows: Ints | None = None) -> Path:
        """A new path, standing at its largest lambda."""
        # A sign constraint could empty one term of a group, and so leave a gene short of its cuts.
        signed, size = self.signed and self.group_size == 1, self.group_size
        return Path(
            self.design, self.likelihood(rows), self.weights(rows), nonnegative=signed, group_size=size
        )

    @cached_property
    def without_genes(self) -> Path:
        """The fit of the covariates and the intercept alone."""
        design = Design(self.indicators.dense[len(self._unpenalised) :])
        return Path(design, self.sample.likelihood(self.train), np.zeros(len(design)))

    def first_terms_per_gene(self, goal: Goal) -> Floats:
        """The penalised terms' coefficients where each gene's own path first reaches `goal`."""
        starts, free = self.penalised.starts.tolist(), self._unpenalised.starts.tolist()
        dense, weights, solved = self.indicators.dense, self.weights(), np.zeros(len(self.indicators))
        likelihood = self.likelihood()
        for gene in np.flatnonzero(np.diff(starts)).tolist():
            own = slice(starts[gene], starts[gene + 1])
            unpenalised = np.concatenate([dense[free[gene] : free[gene + 1]], dense[free[-1] :]])
            weight = np.concatenate([weights[own], np.zeros(len(unpenalised))])
            design = self.gene_design(gene, unpenalised)
            coef = self.without_genes.first_terms(design, likelihood, weight, goal, self.signed)
            solved[own] = coef[: own.stop - own.start]
        return self.on_indicators(solved)[: len(self.penalised)]

    def weights(self, rows: Ints | None = None) -> Floats:
        """The penalty's weight for each term of `design`: 0 if unpenalised, infinite if it tells nothing."""
        rows = self.train if rows is None else rows
        counts = count_above(self.indicators.bins.take(rows, axis=1), self.penalised.starts)
        weight = self.penalised.weight * self.scaling(np.clip(counts, 1, len(rows) - 1) / len(rows))
        if self.group_size == 1:
            weight[~informative(counts, self.penalised.gene, len(rows))] = np.inf
        return np.append(weight, np.zeros(len(self.indicators.dense)))

    def spread_out(self, coef: Floats) -> Floats:
        """Under `nested`, join penalised terms that leave less than the least share between them."""
        if not self.settings.nested:
            return coef
        counts = count_above(self.indicators.bins.take(self.train, axis=1), self.penalised.starts)
        return merge_close(coef, self.penalised.gene, counts, smallest_group(self.settings, len(self.train)))

    def scaling(self, share_above: Floats) -> Floats:
        """What standardising each indicator does to its penalty."""
        return np.sqrt(share_above * (1 - share_above))

    def on_indicators(self, solved: Floats) -> Floats:
        """A solution as coefficients of `indicators`, which is how rows outside `train` are scored."""
        return solved

    def coefficients(self, solved: Floats) -> Coefficients:
        """Of one solution, or of a row of them each."""
        coef, count = self.on_indicators(solved), len(self.terms)
        terms = coef[..., :count]
        if len(self._unpenalised):
            solver_order = np.argsort(self.terms.weight == 0, kind="stable")
            terms = terms.take(np.argsort(solver_order), axis=-1)
        covariates = coef[..., count : count + len(self._scale)] / self._scale
        intercept = 0.0 if self.sample.outcome.family == "survival" else coef.T[-1] - covariates @ self._mean
        return Coefficients(terms, covariates, intercept)
