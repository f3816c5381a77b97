"""The Cox partial likelihood with its derivatives, for every multivariable fit in the package.

Kernels take rows from the longest time to the shortest, so each risk set is a running sum.
"""

import math
from typing import Literal

import numpy as np

from tcga_cuts.base.arrays import Floats
from tcga_cuts.base.jit import kernel
from tcga_cuts.numerics.outcomes import Survival

Ties = Literal["breslow", "efron"]

# exp() of anything lower is 0, and a risk set of zeros has no logarithm.
_LOWEST_EXPONENT = -300.0


@kernel
def breslow_loss(
    event: Floats, deaths: Floats, eta: Floats, residual: Floats, risk: Floats, hazard: Floats
) -> float:
    """Return -log PL; fill in martingale residuals, relative risks and each row's cumulative hazard.

    `deaths` holds each time's number of deaths, at the last of the rows that share the time.
    """
    rows = len(eta)
    top = eta[0]
    for i in range(rows):
        top = max(top, eta[i])
    loss = 0.0
    at_risk = 0.0
    for i in range(rows):
        shifted = max(eta[i] - top, _LOWEST_EXPONENT)
        risk[i] = math.exp(shifted)
        at_risk += risk[i]
        loss -= event[i] * shifted
        hazard[i] = 0.0
        if deaths[i] > 0:
            loss += deaths[i] * math.log(at_risk)
            hazard[i] = deaths[i] / at_risk
    cumulative = 0.0
    for i in range(rows - 1, -1, -1):
        cumulative += hazard[i]
        hazard[i] = cumulative
        residual[i] = event[i] - risk[i] * cumulative
    return loss


@kernel
def breslow_hessian_root(columns: Floats, risk: Floats, hazard: Floats, root: Floats) -> None:
    """Fill `root` (shaped like `columns`, terms × rows) so that root @ root.T is the Hessian of -log PL.

    Welford's update writes the covariance of every nested risk set as a sum over its rows, so the
    Hessian is one Gram matrix, and cannot lose its positive sign to rounding.
    """
    rows = len(risk)
    scale = np.zeros(rows)
    inverse = np.zeros(rows)
    before = risk[0]
    for i in range(1, rows):
        inverse[i] = 1.0 / before
        scale[i] = math.sqrt(hazard[i] * risk[i] * (before / (before + risk[i])))
        before += risk[i]
    # Four running sums at once, so that none waits on its own last addition.
    running, last = np.empty((4, rows)), len(columns) - 1
    for first in range(0, len(columns), 4):
        a, b = columns[first], columns[min(first + 1, last)]
        c, d = columns[min(first + 2, last)], columns[min(first + 3, last)]
        sum_a = sum_b = sum_c = sum_d = 0.0
        for i in range(rows):
            running[0, i], running[1, i], running[2, i], running[3, i] = sum_a, sum_b, sum_c, sum_d
            sum_a, sum_b = sum_a + risk[i] * a[i], sum_b + risk[i] * b[i]
            sum_c, sum_d = sum_c + risk[i] * c[i], sum_d + risk[i] * d[i]
        for term in range(first, min(first + 4, len(columns))):
            column, sums, out = columns[term], running[term - first], root[term]
            for i in range(rows):
                out[i] = scale[i] * (column[i] - sums[i] * inverse[i])


class PartialLikelihood:
    """log PL of one outcome as a function of the linear predictor. Arguments keep the outcome's row order."""

    def __init__(self, outcome: Survival, ties: Ties = "breslow") -> None:
        self.ties = ties
        self.order = np.argsort(-outcome.time, kind="stable")
        self.time = outcome.time[self.order]
        self.event = outcome.event[self.order].astype(np.float64)
        last_of_time = np.flatnonzero(np.append(np.diff(self.time) != 0, True))
        self.deaths = np.zeros(len(self.time))
        self.deaths[last_of_time] = np.diff(np.cumsum(self.event)[last_of_time], prepend=0.0)

        # One entry per death: its risk set's last row, and the share of the tied deaths that Efron removes.
        self._dead = np.flatnonzero(self.event)
        self._set_end = last_of_time[np.searchsorted(last_of_time, self._dead)]
        _, self._first_tied, self._tie = np.unique(self._set_end, return_index=True, return_inverse=True)
        place = np.arange(len(self._dead)) - self._first_tied[self._tie]
        self._removed = place / self.deaths[self._set_end] if ties == "efron" else np.zeros(len(place))

    def log_likelihood(self, eta: Floats) -> float:
        shifted = self._shifted(eta)
        return float(shifted[self._dead].sum() - np.log(self._risk_set_sums(np.exp(shifted))).sum())

    def deviance(self, eta: Floats) -> float:
        """Twice the distance from the saturated Breslow likelihood, as glmnet defines it."""
        counts = self.deaths[self.deaths > 0]
        return 2 * (-float(counts @ np.log(counts)) - self.log_likelihood(eta))

    def residuals(self, eta: Floats) -> Floats:
        """The gradient of log PL with respect to each row's linear predictor."""
        risk = np.exp(self._shifted(eta))
        residual = np.empty(len(risk))
        residual[self.order] = self.event - self._expected(risk, self._risk_set_sums(risk))
        return residual

    def hessian(self, design: Floats, eta: Floats) -> Floats:
        """The Hessian of -log PL with respect to the coefficients of `design` (rows × terms)."""
        risk = np.exp(self._shifted(eta))
        ordered = np.asarray(design[self.order], dtype=np.float64)
        ordered -= risk @ ordered / risk.sum()
        totals = self._risk_set_sums(risk)
        means = self._risk_set_sums(ordered * risk[:, None]) / totals[:, None]
        ordered *= np.sqrt(np.maximum(self._expected(risk, totals), 0))[:, None]
        return ordered.T @ ordered - means.T @ means

    def baseline(self, eta: Floats) -> tuple[Floats, Floats]:
        """Ascending times of death, and the log cumulative hazard there of a row whose predictor is 0."""
        steps = 1 / self._risk_set_sums(np.exp(self._shifted(eta)))
        cumulative = np.cumsum(steps[::-1])[::-1][self._first_tied]
        return self.time[self._dead[self._first_tied]][::-1], np.log(cumulative[::-1]) - np.max(eta)

    def _shifted(self, eta: Floats) -> Floats:
        return np.maximum(eta[self.order] - np.max(eta), _LOWEST_EXPONENT)

    def _risk_set_sums(self, values: Floats) -> Floats:
        sums = np.cumsum(values, axis=0)[self._set_end]
        if self._removed.any():
            tied = np.add.reduceat(values[self._dead], self._first_tied, axis=0)[self._tie]
            sums -= (self._removed * tied.T).T
        return sums

    def _expected(self, risk: Floats, totals: Floats) -> Floats:
        hazard = np.cumsum(np.bincount(self._set_end, 1 / totals, len(risk))[::-1])[::-1]
        hazard[self._dead] -= np.bincount(self._tie, self._removed / totals)[self._tie]
        return risk * hazard
