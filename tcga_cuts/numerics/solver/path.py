"""A lasso path that can be advanced a few lambdas at a time, so that folds can move together."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from tcga_cuts.base.arrays import Floats, Ints
from tcga_cuts.base.errors import InputError
from tcga_cuts.base.jit import kernel
from tcga_cuts.numerics.solver.gene_walks import walk_genes
from tcga_cuts.numerics.solver.likelihoods import Likelihood, evaluate
from tcga_cuts.numerics.solver.walk import Position, Problem, walk

# The drop in the mean objective that is too small to take a step for.
TOLERANCE = 1e-11
_ORDERING_TOLERANCE = 1e-9  # where only the order of the coefficients is needed
_GRID = np.geomspace(1, 0.01, 100)


def lambda_grid(lambda_max: float) -> Floats:
    return lambda_max * _GRID


@dataclass(frozen=True)
class Design:
    """Indicators as bin indices (genes × rows), then dense terms (terms × rows), any intercept last."""

    dense: Floats
    bins: Ints = field(default_factory=lambda: np.empty((0, 0), dtype=np.uint8))
    starts: Ints = field(default_factory=lambda: np.zeros(1, dtype=np.int64))

    def __len__(self) -> int:
        return int(self.starts[-1]) + len(self.dense)

    @cached_property
    def spread(self) -> Floats:
        squares = np.einsum("ij,ij->i", self.dense, self.dense)
        return np.sqrt(np.maximum(squares - self.dense.sum(axis=1) ** 2 / self.dense.shape[1], 0))

    def linear_predictor(self, coef: Floats) -> Floats:
        return _linear_predictor(self.bins, self.starts, self.dense, coef)


@kernel
def _linear_predictor(bins: Ints, starts: Ints, dense: Floats, coef: Floats) -> Floats:
    eta = np.zeros(dense.shape[1])
    for gene in range(len(starts) - 1):
        for term in range(starts[gene], starts[gene + 1]):
            if coef[term] != 0:
                own, level, value = bins[gene], np.uint8(term - starts[gene]), coef[term]
                for i in range(len(eta)):
                    eta[i] += value if own[i] > level else 0.0
    for index in range(len(dense)):
        column, value = dense[index], coef[starts[-1] + index]
        if value != 0:
            for i in range(len(eta)):
                eta[i] += value * column[i]
    return eta


def _problem(
    design: Design,
    likelihood: Likelihood,
    weight: Floats,
    nonnegative: bool,
    group_size: int,
    tolerance: float,
) -> Problem:
    return Problem(
        likelihood.family,
        likelihood.target,
        likelihood.deaths,
        design.bins.take(likelihood.rows, axis=1) if len(design.bins) else design.bins,
        design.starts,
        design.dense,
        likelihood.rows,
        design.spread,
        weight,
        nonnegative,
        group_size,
        tolerance * likelihood.scale,
    )


def first_terms(
    design: Design,
    likelihood: Likelihood,
    weight: Floats,
    models: Sequence[Ints],
    *,
    start: Floats,
    enough: int,
    runs: bool,
    nonnegative: bool,
) -> Floats:
    """Walk a path for each of `models` (ascending terms of the design) until it has `enough` terms.

    All models end in the same unpenalised terms, which begin at `start`. The result has an entry for
    each term of the design. With `runs`, neighbours of one sign count once.
    """
    problem = _problem(design, likelihood, weight, nonnegative, 1, _ORDERING_TOLERANCE)
    terms = np.concatenate([np.zeros(0, dtype=np.int64), *models])
    starts = np.cumsum([0, *map(len, models)])
    coef = np.zeros(len(design))
    coef[terms] = walk_genes(problem, terms, starts, start, _GRID[1:], enough, runs)
    return coef


class Steps(NamedTuple):
    coef: Floats  # lambdas × terms
    loss: Floats  # the summed negative log-likelihood


class Path:
    """Minimises mean loss + lambda Σ weight |coef|, or the group lasso's Σ ‖weight × coef‖.

    Groups are runs of `group_size` penalised terms from the first term on.
    """

    def __init__(
        self,
        design: Design,
        likelihood: Likelihood,
        weight: Floats,
        *,
        nonnegative: bool = False,
        group_size: int = 1,
    ) -> None:
        self.design, self.likelihood, self.weight = design, likelihood, weight
        rows = likelihood.rows
        self._problem = _problem(design, likelihood, weight, nonnegative, group_size, TOLERANCE)
        coef, eta, work = np.zeros(len(design)), np.zeros(len(rows)), np.empty((3, len(rows)))
        if likelihood.has_intercept:
            coef[-1] = eta[:] = likelihood.null_intercept()
        loss = np.array([evaluate(likelihood.family, likelihood.target, likelihood.deaths, eta, work)])
        self._at = Position(coef, eta, work, loss, np.full(len(design), np.inf), work[0].copy())
        self.failed = False
        self.advance(np.array([np.inf]), 0.0)
        if self.failed:
            raise InputError(
                "The unpenalised terms (covariates, boundary terms, weights of 0) cannot be fitted: they "
                "are too many for the data, or they separate the outcomes. Use fewer; every gene "
                "has two boundary terms, so lower --top or choose --genes."
            )
        self.lambda_max = float(self._at.strength.max(initial=0.0))

    @property
    def coef(self) -> Floats:
        """The solution at the last lambda reached."""
        return self._at.coef.copy()

    def advance(self, lambdas: Floats, then: float = 0.0) -> Steps:
        """Solve at descending `lambdas`; `then` is the next, if known. After a failure, steps are missing."""
        coefs, losses = np.zeros((len(lambdas), len(self.design))), np.empty(len(lambdas))
        done, no_limit = 0, len(self.design) + 1
        if not self.failed:
            done = walk(self._problem, self._at, np.append(lambdas, then), coefs, losses, no_limit, False)
            self.failed = bool(np.isnan(self._at.loss[0]))
        return Steps(coefs[:done], losses[:done])
