"""The four losses as the solver sees them: a value, a residual per row, and a root of the Hessian."""

import math

import numpy as np
from scipy.special import xlogy

from tcga_cuts.base.arrays import Floats, Ints
from tcga_cuts.base.jit import kernel
from tcga_cuts.numerics.outcomes import Outcome, Survival
from tcga_cuts.numerics.survival.partial_likelihood import breslow_hessian_root, breslow_loss
from tcga_cuts.numerics.survival.risk_sets import risk_sets

SURVIVAL, BINARY, COUNT, CONTINUOUS = range(4)
_CODES = {"survival": SURVIVAL, "binary": BINARY, "count": COUNT, "continuous": CONTINUOUS}


@kernel
def evaluate(family: int, target: Floats, deaths: Floats, eta: Floats, work: Floats) -> float:
    """The summed negative log-likelihood. Row 0 of `work` gets residuals, rows 1 and 2 the curvature."""
    if family == SURVIVAL:
        return breslow_loss(target, deaths, eta, work[0], work[1], work[2])
    loss = 0.0
    for i in range(len(eta)):
        if family == BINARY:
            small = math.exp(-abs(eta[i]))
            mean = (1.0 if eta[i] > 0 else small) / (1 + small)
            variance = small / (1 + small) ** 2
            loss += max(eta[i], 0.0) + math.log1p(small) - target[i] * eta[i]
        elif family == COUNT:
            mean = variance = math.exp(eta[i])
            loss += mean - target[i] * eta[i]
        else:
            mean, variance = eta[i], 1.0
            loss += (target[i] - mean) ** 2 / 2
        work[0, i] = target[i] - mean
        work[1, i] = math.sqrt(variance)
    return loss


@kernel
def hessian_root(family: int, columns: Floats, work: Floats, root: Floats) -> None:
    if family == SURVIVAL:
        breslow_hessian_root(columns, work[1], work[2], root)
        return
    for term in range(columns.shape[0]):
        for i in range(columns.shape[1]):
            root[term, i] = work[1, i] * columns[term, i]


class Likelihood:
    """The outcome of some rows, in the order the kernels want them. `rows` is that order."""

    def __init__(self, outcome: Outcome, rows: Ints | None = None) -> None:
        rows = np.arange(len(outcome)) if rows is None else rows
        outcome = outcome.take(rows)
        self.family = _CODES[outcome.family]
        self.scale = 1.0  # of the mean loss, for the tolerance
        if isinstance(outcome, Survival):
            order = np.lexsort((outcome.event, -outcome.time))
            self.rows, self.target = rows[order], outcome.event[order].astype(np.float64)
            sets, self.deaths = risk_sets(Survival(outcome.time, outcome.event)), np.zeros(len(rows))
            self.deaths[sets.bounds[1:] - 1] = sets.deaths
            self.saturated = float(xlogy(self.deaths, self.deaths).sum())
            self.weight = float(self.target.sum())  # what a deviance is averaged over
            return
        self.rows, self.target, self.deaths = rows, outcome.value.astype(np.float64), np.empty(0)
        self.saturated, self.weight = 0.0, float(len(rows))
        if self.family == COUNT:
            self.saturated = float((self.target - xlogy(self.target, self.target)).sum())
            self.scale = max(float(self.target.mean()), 1.0)
        elif self.family == CONTINUOUS:
            self.scale = float(self.target.var()) or 1.0

    @property
    def has_intercept(self) -> bool:
        return self.family != SURVIVAL

    def null_intercept(self) -> float:
        mean = float(self.target.mean())
        if self.family == CONTINUOUS:
            return mean
        mean = max(mean, 1e-9)
        return math.log(mean) if self.family == COUNT else math.log(mean / max(1 - mean, 1e-9))

    def at(self, eta: Floats) -> tuple[float, Floats]:
        """Loss and work array at a linear predictor that is given for all rows of the outcome."""
        work = np.empty((3, len(self.rows)))
        return evaluate(self.family, self.target, self.deaths, eta[self.rows], work), work

    def scores(self, eta: Floats) -> tuple[Floats, Floats]:
        """Each row's residual and its variance, in the order of `rows`; in SD units if continuous."""
        work = self.at(eta)[1]
        if self.family == CONTINUOUS:
            return work[0] / (work[0].std() or 1.0), work[1]
        return work[0], self.target - work[0] if self.family == SURVIVAL else work[1] ** 2

    def deviance(self, eta: Floats) -> float:
        return 2 * (self.at(eta)[0] - self.saturated)
