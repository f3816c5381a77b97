"""The Cox partial likelihood with its derivatives, for every multivariable fit in the package.

Kernels take rows from the longest time to the shortest, so each risk set is a running sum.
"""

import math
from typing import Literal

import numpy as np

from tcga_cuts.base.arrays import Floats
from tcga_cuts.base.jit import kernel
from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.numerics.survival.risk_sets import risk_sets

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
        self.outcome, self.sets = outcome, risk_sets(outcome)
        self._rows, deaths = self.sets.members, self.sets.deaths
        # One entry per death: its set, its place, and the share of the tied deaths that Efron removes.
        self._set = np.repeat(np.arange(len(deaths)), deaths)
        self._first_tied = np.cumsum(deaths) - deaths
        rank = np.arange(len(self._set)) - self._first_tied[self._set]
        self._dead = self.sets.first_death[self._set] + rank
        self._removed = rank / deaths[self._set] if ties == "efron" and rank.any() else None

    def log_likelihood(self, eta: Floats) -> float:
        shifted = self._shifted(eta)
        return float(shifted[self._dead].sum() - np.log(self._sum_per_death(np.exp(shifted))).sum())

    def deviance(self, eta: Floats) -> float:
        """Twice the distance from the saturated Breslow likelihood, as glmnet defines it."""
        deaths = self.sets.deaths
        return 2 * (-float(deaths @ np.log(deaths)) - self.log_likelihood(eta))

    def residuals(self, eta: Floats) -> Floats:
        """The gradient of log PL with respect to each row's linear predictor: martingale residuals."""
        risk, residual = np.exp(self._shifted(eta)), np.zeros(len(eta))
        residual[self._rows] = -self._expected(risk, self._sum_per_death(risk))
        residual[self._rows[self._dead]] += 1
        return residual

    def hessian(self, design: Floats, eta: Floats) -> Floats:
        """The Hessian of -log PL with respect to the coefficients of `design` (rows × terms)."""
        risk = np.exp(self._shifted(eta))
        columns = np.ascontiguousarray(design.T[:, self._rows], dtype=np.float64)
        columns -= self.sets.by_block(np.add, columns * risk) / self.sets.by_block(np.add, risk)
        totals = self._sum_per_death(risk)
        means = self._sum_per_death(columns * risk) / totals
        columns *= np.sqrt(np.maximum(self._expected(risk, totals), 0))
        return columns @ columns.T - means @ means.T

    def baseline(self, eta: Floats, stratum: int | None = None) -> tuple[Floats, Floats]:
        """A stratum's ascending times of death, and the log cumulative hazard there at a predictor of 0.

        Both are empty for a stratum without deaths. Where there is but one, it need not be named.
        """
        shifted, places = self._shifted(eta), self.sets.first_death
        top = np.broadcast_to(self.sets.by_block(np.maximum, eta[self._rows]), shifted.shape)[places]
        steps = np.log(np.bincount(self._set, 1 / self._sum_per_death(np.exp(shifted)))) - top
        rows, strata = self._rows[places], self.outcome.stratum
        if strata is not None and stratum is not None:
            rows, steps = rows[strata[rows] == stratum], steps[strata[rows] == stratum]
        elif strata is not None and np.ptp(strata) > 0:
            raise ValueError("each stratum has its own baseline")
        return self.outcome.time[rows[::-1]], np.logaddexp.accumulate(steps[::-1])

    def _shifted(self, eta: Floats) -> Floats:
        ordered = np.asarray(eta[self._rows], dtype=np.float64)
        return np.maximum(ordered - self.sets.by_block(np.maximum, ordered), _LOWEST_EXPONENT)

    def _sum_per_death(self, values: Floats) -> Floats:
        sums = self.sets.sums(values)[..., self._set]
        if self._removed is not None:
            tied = np.add.reduceat(values[..., self._dead], self._first_tied, axis=-1)
            sums -= self._removed * tied[..., self._set]
        return sums

    def _expected(self, risk: Floats, totals: Floats) -> Floats:
        hazard = self.sets.exposure(np.bincount(self._set, 1 / totals).astype(np.float64))
        if self._removed is not None:
            hazard[self._dead] -= np.bincount(self._set, self._removed / totals)[self._set]
        return risk * hazard
