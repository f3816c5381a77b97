"""The outcome of some rows, as the solver's kernels take it."""

import math
from copy import copy

import numpy as np
from scipy.special import xlogy

from tcga_cuts.base.arrays import Floats, Ints
from tcga_cuts.numerics.outcomes import Outcome, Survival
from tcga_cuts.numerics.solver.losses import (
    BINARY,
    CONTINUOUS,
    COUNT,
    RESIDUAL,
    RISK,
    SURVIVAL,
    WORK_ROWS,
    Loss,
    evaluate,
)
from tcga_cuts.numerics.survival.risk_sets import RiskSets, risk_sets

_CODES = {"survival": SURVIVAL, "binary": BINARY, "count": COUNT, "continuous": CONTINUOUS}


class Likelihood:
    """Of some rows of an outcome. One that is given several times is worked through once, and weighs as many.

    `rows` lists the distinct ones, in the order that the kernels want them. `copies` and `target` follow it.
    """

    def __init__(self, outcome: Outcome, rows: Ints | None = None) -> None:
        counts = np.ones(len(outcome)) if rows is None else np.bincount(rows).astype(np.float64)
        self.outcome, self.distinct = outcome, np.flatnonzero(counts)
        self.size = float(counts.sum())
        own = outcome.take(self.distinct)
        self.family = _CODES[own.family]
        self.scale = 1.0  # of the mean loss, for the tolerance
        self.sets: RiskSets | None = None  # of the `distinct` rows
        if isinstance(own, Survival):
            self.sets = sets = risk_sets(own)
            self.rows, self.target = self.distinct[sets.order], own.event[sets.order].astype(np.float64)
            self.copies = counts[self.rows]
            deaths = np.add.reduceat((self.copies * self.target)[: sets.bounds[-1]], sets.bounds[:-1])
            of_sets = deaths, sets.bounds, sets.blocks, sets.first, sets.stop, sets.leavers
            self.loss = Loss(SURVIVAL, self.size, self.copies, self.target, *of_sets)
            self.saturated = float(deaths @ np.log(deaths))
            self.weight = float(deaths.sum())  # what a deviance is averaged over
            return
        self.rows, self.target = self.distinct, own.value.astype(np.float64)
        self.copies = counts[self.rows]
        no_sets = np.empty((5, 0), dtype=np.int64)
        self.loss = Loss(self.family, self.size, self.copies, self.target, np.empty(0), *no_sets)
        self.saturated, self.weight = 0.0, self.size
        if self.family == COUNT:
            self.saturated = float(self.copies @ (self.target - xlogy(self.target, self.target)))
            self.scale = max(self.mean(self.target), 1.0)
        elif self.family == CONTINUOUS:
            self.scale = self._variance(self.target) or 1.0

    def among(self, rows: Ints) -> "Likelihood":
        """The same, for an outcome that has only these ascending `rows`, which include all of its own."""
        moved = copy(self)
        moved.outcome = self.outcome.take(rows)
        moved.distinct, moved.rows = np.searchsorted(rows, self.distinct), np.searchsorted(rows, self.rows)
        return moved

    def mean(self, values: Floats) -> float:
        """Over all copies, of a value for each of `rows`."""
        return float((self.copies * values).sum()) / self.size

    def _variance(self, values: Floats) -> float:
        return self.mean((values - self.mean(values)) ** 2)

    @property
    def has_intercept(self) -> bool:
        return self.family != SURVIVAL

    def null_intercept(self) -> float:
        """The intercept of a response's model that has no other term."""
        mean = self.mean(self.target)
        if self.family == CONTINUOUS:
            return mean
        mean = max(mean, 1e-9)
        return math.log(mean) if self.family == COUNT else math.log(mean / max(1 - mean, 1e-9))

    def at(self, eta: Floats) -> tuple[float, Floats]:
        """Loss and work array at a linear predictor that is given for all rows of the outcome."""
        work = np.zeros((WORK_ROWS, len(self.rows)))
        return evaluate(self.loss, eta[self.rows], work), work

    def scores(self, eta: Floats) -> tuple[Floats, Floats]:
        """The residual and its variance for each of `rows`, summed over its copies; in SDs if continuous."""
        work = self.at(eta)[1]
        residual = work[RESIDUAL]
        if self.family == CONTINUOUS:
            return residual / math.sqrt(self._variance(residual / self.copies) or 1.0), work[RISK]
        return residual, self.copies * self.target - residual if self.family == SURVIVAL else work[RISK]

    def deviance(self, eta: Floats) -> float:
        """Twice the loss beyond the saturated model's, at a predictor given for all rows of the outcome."""
        return 2 * (self.at(eta)[0] - self.saturated)
