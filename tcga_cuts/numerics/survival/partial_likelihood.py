"""The Cox partial likelihood with its derivatives, for every multivariable fit in the package."""

from typing import Literal

import numpy as np

from tcga_cuts.base.arrays import Floats
from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.numerics.survival.risk_sets import risk_sets

Ties = Literal["breslow", "efron"]

# exp() of anything lower is 0, and a risk set of zeros has no logarithm.
LOWEST_EXPONENT = -300.0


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
        """log PL = Σ over the deaths of eta - log(the risk set's sum of exp(eta))."""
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
        """The Hessian of -log PL with respect to the coefficients of `design` (rows × terms).

        It is quickest for a design in column order.
        """
        risk = np.exp(self._shifted(eta))
        columns = np.asarray(design.T.take(self._rows, axis=1), dtype=np.float64)
        weighted = columns * risk
        columns -= self.sets.by_block(np.add, weighted) / self.sets.by_block(np.add, risk)
        totals = self._sum_per_death(risk)
        means = self._sum_per_death(np.multiply(columns, risk, out=weighted)) / totals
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
        return np.maximum(ordered - self.sets.by_block(np.maximum, ordered), LOWEST_EXPONENT)

    def _sum_per_death(self, values: Floats) -> Floats:
        sums = self.sets.sums(values).take(self._set, axis=-1)
        if self._removed is not None:
            tied = np.add.reduceat(values.take(self._dead, axis=-1), self._first_tied, axis=-1)
            sums -= self._removed * tied.take(self._set, axis=-1)
        return sums

    def _expected(self, risk: Floats, totals: Floats) -> Floats:
        hazard = self.sets.exposure(np.bincount(self._set, 1 / totals).astype(np.float64))
        if self._removed is not None:
            hazard[self._dead] -= np.bincount(self._set, self._removed / totals)[self._set]
        return risk * hazard
