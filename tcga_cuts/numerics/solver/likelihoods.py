"""The outcome of some rows, as the solver's kernels take it."""

import math
from functools import cached_property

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
    """`rows` lists the rows given in the order that the kernels want them."""

    def __init__(self, outcome: Outcome, rows: Ints | None = None) -> None:
        rows = np.arange(len(outcome)) if rows is None else rows
        self.outcome, own = outcome, outcome.take(rows)
        self.family = _CODES[own.family]
        self.scale = 1.0  # of the mean loss, for the tolerance
        self.sets: RiskSets | None = None  # of the rows given, in their order
        if isinstance(own, Survival):
            self.sets = sets = risk_sets(own)
            self.rows, self.target = rows[sets.order], own.event[sets.order].astype(np.float64)
            deaths = sets.deaths.astype(np.float64)
            self.loss = Loss(
                SURVIVAL, self.target, deaths, sets.bounds, sets.blocks, sets.first, sets.stop, sets.leavers
            )
            self.saturated = float(deaths @ np.log(deaths))
            self.weight = float(deaths.sum())  # what a deviance is averaged over
            return
        self.rows, self.target = rows, own.value.astype(np.float64)
        self.loss = Loss(self.family, self.target, np.empty(0), *np.empty((5, 0), dtype=np.int64))
        self.saturated, self.weight = 0.0, float(len(rows))
        if self.family == COUNT:
            self.saturated = float((self.target - xlogy(self.target, self.target)).sum())
            self.scale = max(float(self.target.mean()), 1.0)
        elif self.family == CONTINUOUS:
            self.scale = float(self.target.var()) or 1.0

    @cached_property
    def alone(self) -> "Likelihood":
        """The same, with rows counted as in an outcome that has no others."""
        return Likelihood(self.outcome.take(np.sort(self.rows)))

    @property
    def has_intercept(self) -> bool:
        return self.family != SURVIVAL

    def null_intercept(self) -> float:
        """The intercept of a response's model that has no other term."""
        mean = float(self.target.mean())
        if self.family == CONTINUOUS:
            return mean
        mean = max(mean, 1e-9)
        return math.log(mean) if self.family == COUNT else math.log(mean / max(1 - mean, 1e-9))

    def at(self, eta: Floats) -> tuple[float, Floats]:
        """Loss and work array at a linear predictor that is given for all rows of the outcome."""
        work = np.zeros((WORK_ROWS, len(self.rows)))
        return evaluate(self.loss, eta[self.rows], work), work

    def scores(self, eta: Floats) -> tuple[Floats, Floats]:
        """Each row's residual and its variance, in the order of `rows`; in SD units if continuous."""
        work = self.at(eta)[1]
        residual = work[RESIDUAL]
        if self.family == CONTINUOUS:
            return residual / (residual.std() or 1.0), work[RISK]
        return residual, self.target - residual if self.family == SURVIVAL else work[RISK]

    def deviance(self, eta: Floats) -> float:
        """Twice the loss beyond the saturated model's, at a predictor given for all rows of the outcome."""
        return 2 * (self.at(eta)[0] - self.saturated)
