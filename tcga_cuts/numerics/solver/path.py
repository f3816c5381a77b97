"""A lasso path that can be advanced a few lambdas at a time, so that folds can move together."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from tcga_cuts.base.arrays import Floats, Ints
from tcga_cuts.base.errors import InputError
from tcga_cuts.numerics.solver.likelihoods import Likelihood
from tcga_cuts.numerics.solver.losses import Loss
from tcga_cuts.numerics.solver.problem import Position, Problem
from tcga_cuts.numerics.solver.walk import Goal, largest_strength, walk

# The drop in the mean objective that is too small to take a step for.
TOLERANCE = 1e-11
_ORDERING_TOLERANCE = 1e-9  # where only the order of the coefficients is needed
_ROUNDING = 1e-13  # a gradient this small is that of a term which no risk set tells apart
_GRID = np.geomspace(1, 0.01, 100)
_GRID_TO_ZERO = np.append(_GRID, 0.0)


def lambda_grid(lambda_max: float) -> Floats:
    """100 lambdas, evenly spaced in their logarithm from `lambda_max` down to a hundredth of it."""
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
        """Each dense term's distance from a constant."""
        sums = self.dense @ np.ones(rows := self.dense.shape[1])
        return np.sqrt(np.abs(np.vecdot(self.dense, self.dense) - sums * sums / rows))

    def linear_predictor(self, coef: Floats) -> Floats:
        """For one vector of coefficients, or for a row of them each."""
        used, indicators = np.flatnonzero(np.atleast_2d(coef).any(axis=0)), self.starts[-1]
        terms, dense = used[used < indicators], used[used >= indicators]
        eta = coef[..., dense] @ self.dense[dense - indicators]
        if len(terms):
            gene = np.searchsorted(self.starts, terms, side="right") - 1
            above = self.bins[gene] > (terms - self.starts[gene]).astype(np.uint8)[:, None]
            eta += coef[..., terms] @ above.astype(np.float64)
        return eta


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
        terms, tolerance = _terms(design, likelihood), TOLERANCE * likelihood.scale
        negligible = _ROUNDING * math.sqrt(likelihood.scale)
        self._problem = Problem(*terms, design.spread, weight, nonnegative, group_size, tolerance, negligible)
        coef, eta = np.zeros(len(design)), np.zeros(design.dense.shape[1])
        if likelihood.has_intercept:
            coef[-1] = eta[:] = likelihood.null_intercept()
        loss, work = likelihood.at(eta)
        self._at = _position(self._problem, coef, eta[likelihood.rows], work, loss)
        self.advance(np.array([np.inf]))
        if self.failed:
            raise InputError(
                "The unpenalised terms (covariates, boundary terms, weights of 0) cannot be fitted: they "
                "are too many for the data, or they separate the outcomes. Use fewer; every gene "
                "has two boundary terms, so lower --top or choose --genes."
            )
        self.lambda_max = largest_strength(self._at.strength, negligible)

    @property
    def failed(self) -> bool:
        """Whether a fit did not converge, after which the path goes no further."""
        return math.isnan(self._at.loss[0])

    @property
    def coef(self) -> Floats:
        """The solution at the last lambda reached."""
        return self._at.coef.copy()

    def advance(self, lambdas: Floats, then: float = 0.0) -> Steps:
        """Solve at descending `lambdas`; `then` is the next, if known. After a failure, steps are missing."""
        coefs, losses = np.zeros((len(lambdas), len(self.weight))), np.empty(len(lambdas))
        done = 0
        if not self.failed:
            done = walk(self._problem, self._at, np.append(lambdas, then), Goal(), coefs, losses)
        return Steps(coefs[:done], losses[:done])

    def first_terms(
        self, design: Design, likelihood: Likelihood, weight: Floats, goal: Goal, nonnegative: bool
    ) -> Floats:
        """The solution where the path of `design`, which ends in this path's terms, first reaches `goal`.

        `likelihood` is this path's, for the rows of `design`. This path stays where it is.
        """
        no_bounds = np.zeros(len(design.dense))  # leaping takes every strength exactly
        tolerance = _ORDERING_TOLERANCE * likelihood.scale
        terms, negligible = _terms(design, likelihood), self._problem.negligible
        problem = Problem(*terms, no_bounds, weight, nonnegative, 1, tolerance, negligible)
        here, coef = self._at, np.zeros(len(weight))
        coef[len(coef) - len(here.coef) :] = here.coef
        at = _position(problem, coef, here.eta.copy(), here.work.copy(), here.loss[0])
        coefs, losses = np.empty((len(_GRID), len(weight))), np.empty(len(_GRID))
        walk(problem, at, _GRID_TO_ZERO.copy(), goal, coefs, losses)
        return coef


def _terms(design: Design, likelihood: Likelihood) -> tuple[Loss, Ints, Ints, Floats, Ints]:
    bins = design.bins.take(likelihood.rows, axis=1) if len(design.bins) else design.bins
    return likelihood.loss, bins, design.starts, design.dense, likelihood.rows


def _position(problem: Problem, coef: Floats, eta: Floats, work: Floats, loss: float) -> Position:
    strength, checked = np.full(len(coef), np.inf), np.zeros(problem.dense.shape[1])
    return Position(coef, eta, work, np.array([loss]), strength, checked, problem.weight == 0)
