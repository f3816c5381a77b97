"""A cohort as arrays, which is all that the numerical code knows of it."""

from collections.abc import Mapping
from copy import copy
from dataclasses import dataclass, field

import numpy as np

from tcga_cuts.base.arrays import Floats, Ints
from tcga_cuts.base.errors import InputError
from tcga_cuts.cohort.splines import choose_knots, with_splines
from tcga_cuts.numerics.outcomes import Outcome
from tcga_cuts.numerics.panel.ranks import value_levels
from tcga_cuts.numerics.solver.likelihoods import Likelihood

FEWEST_EVENTS = 10


@dataclass(frozen=True)
class GivenTerms:
    """What the user said about particular genes, by their column."""

    cuts: Mapping[int, Floats] | None = None  # when given, the only candidates
    gene_weights: Mapping[int, float] = field(default_factory=dict)
    cut_weights: Mapping[int, Mapping[float, float]] = field(default_factory=dict)

    @property
    def unpenalised_genes(self) -> list[int]:
        whole = {gene for gene, weight in self.gene_weights.items() if weight == 0}
        return sorted(whole | {gene for gene, own in self.cut_weights.items() if 0 in own.values()})

    @property
    def barred_genes(self) -> list[int]:
        """Those whose weight is infinite."""
        return [gene for gene, weight in self.gene_weights.items() if np.isinf(weight)]


@dataclass(frozen=True)
class Dataset:
    values: Floats  # rows × genes, NaN where missing
    outcome: Outcome
    covariates: Floats  # rows × any number
    units: Ints  # rows that share a number are one patient's, and stay on one side of every fold
    given: GivenTerms = field(default_factory=GivenTerms)
    straight_covariates: Floats | None = None  # without their curves; None if they are never to have any

    @classmethod
    def of(cls, values: Floats, outcome: Outcome) -> "Dataset":
        return cls(values, outcome, np.empty((len(values), 0)), np.arange(len(values)))

    def __len__(self) -> int:
        return len(self.values)

    def levels(self, threads: int = 1) -> Ints:
        """The sorted matrix. It is made once, and goes with the dataset to its copies and to workers."""
        if "_levels" not in vars(self):
            vars(self)["_levels"] = value_levels(self.values, threads)
        return vars(self)["_levels"]

    def curved_on(self, rows: Ints) -> "Dataset":
        """The dataset in which only `rows` have decided which covariates are curves, and with what knots."""
        if (straight := self.straight_covariates) is None:
            return self
        knots = choose_knots(straight[rows], self.outcome.take(rows))
        curved = copy(self)  # unlike `replace`, this keeps the sorted matrix
        object.__setattr__(curved, "covariates", with_splines(straight, knots))
        return self if np.array_equal(curved.covariates, self.covariates) else curved


@dataclass(frozen=True)
class Sample:
    """Some rows of the genes that passed the screen, with nothing missing."""

    values: Floats
    covariates: Floats
    outcome: Outcome
    originals: Ints | None = None  # for each row, the first that it repeats in all respects, or itself
    _likelihoods: dict[bytes, Likelihood] = field(default_factory=dict, init=False, repr=False, compare=False)

    def __len__(self) -> int:
        return len(self.values)

    def likelihood(self, rows: Ints | None = None) -> Likelihood:
        """Of some rows or all, built once for all the methods."""
        rows = np.arange(len(self)) if rows is None else rows
        if (key := rows.tobytes()) not in self._likelihoods:
            originals = rows if self.originals is None else self.originals[rows]
            self._likelihoods[key] = Likelihood(self.outcome, originals)
        return self._likelihoods[key]

    def take(self, rows: Ints) -> "Sample":
        by_gene = self.values.T.take(rows, axis=1)
        return Sample(by_gene.T, self.covariates[rows], self.outcome.take(rows))


def require_enough_events(outcome: Outcome, name: str) -> None:
    """Below this, cross-validation has about one event per fold, and any cut it picked would be noise."""
    count, what = len(outcome), "rows"
    if outcome.family == "survival":
        count, what = int(outcome.marked.sum()), "events"
    elif outcome.family == "binary":
        count, what = int(np.bincount(outcome.marked, minlength=2).min()), "rows in the smaller class"
    elif outcome.family == "count":
        count, what = int(outcome.marked.sum()), "counts above zero"
    if count < FEWEST_EVENTS:
        raise InputError(
            f"{name} has too few {what} to find cut-points: {count} among {len(outcome)} patients, where at "
            f"least {FEWEST_EVENTS} are needed. Check how the outcome is coded, or use a larger cohort or an "
            "endpoint that occurs more often."
        )
