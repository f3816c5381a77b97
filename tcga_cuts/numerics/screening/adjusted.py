"""Each gene fitted jointly with the covariates, in any family and design: Newton's method on a block at once.

Arrays are genes × rows. The covariates are replaced by a basis of what they span, since only the gene's
coefficient is reported.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import expit, gammaln

from tcga_cuts.base.arrays import Bools, Floats, Ints
from tcga_cuts.numerics.outcomes import Response
from tcga_cuts.numerics.screening.status import Status
from tcga_cuts.numerics.survival.risk_sets import RiskSets

_UNEXPLAINED = 1e-9  # a column that leaves less than this share of its variance repeats the others
_SMALL_GAIN, _NO_GAIN = 1e-12, 1e-18  # a fit ends when its next step gains nothing, or little twice running
_MOST_STEPS = 150
_FIRST_REACH = 5.0  # of a step, in the linear predictor: further, it can leap to where all is flat
_STILL_MOVING = 0.01  # towards an infinite optimum, a step across the gene's range stays near 1
_LEAST_RISK = 1e-250


class Slopes(NamedTuple):
    """A log likelihood and its derivatives in the linear predictor."""

    value: Floats
    residuals: Floats
    weights: Floats  # the diagonal part of minus the Hessian
    means: Callable[[Floats], Floats]  # the rest, between two columns, is minus the product of their means


Likelihood = Callable[[Floats], Slopes]


def cox_likelihood(sets: RiskSets) -> Likelihood:
    """Efron's, of the sets' members."""
    of_death = np.repeat(np.arange(len(sets.deaths)), sets.deaths)
    first = np.cumsum(sets.deaths) - sets.deaths
    place = np.arange(len(of_death)) - first[of_death]
    dead, removed = sets.first_death[of_death] + place, place / sets.deaths[of_death]

    def totals(values: Floats) -> Floats:
        tied = np.add.reduceat(values[:, dead], first, axis=1)
        return sets.sums(values)[:, of_death] - removed * tied[:, of_death]

    def slopes(eta: Floats) -> Slopes:
        eta = eta - sets.by_block(np.maximum, eta)
        risk = np.exp(eta)
        total = totals(risk)
        inverse = 1 / np.where(total > _LEAST_RISK, total, np.nan)
        hazards = np.ascontiguousarray(np.add.reduceat(inverse, first, axis=1))
        expected = np.array([sets.exposure(hazard) for hazard in hazards])
        expected[:, dead] -= np.add.reduceat(removed * inverse, first, axis=1)[:, of_death]
        expected *= risk
        residuals = -expected
        residuals[:, dead] += 1
        value = eta[:, dead].sum(axis=1) + np.log(inverse).sum(axis=1)
        return Slopes(value, residuals, expected, lambda column: totals(risk * column) * inverse)

    return slopes


def response_likelihood(response: Response) -> Likelihood:
    """For a continuous response, minus half the sum of squares, in units of its standard deviation."""
    y = response.value.astype(np.float64)
    constant = gammaln(y + 1).sum() if response.family == "count" else 0.0
    y = (y - y.mean()) / y.std() if response.family == "continuous" else y

    def slopes(eta: Floats) -> Slopes:
        if response.family == "binary":
            mean, loss = expit(eta), np.logaddexp(0, eta) - y * eta
            weights = mean * expit(-eta)
        elif response.family == "count":
            mean = weights = np.exp(eta)
            loss = mean - y * eta
        else:
            mean, weights, loss = eta, np.ones_like(eta), (y - eta) ** 2 / 2
        return Slopes(-loss.sum(axis=1) - constant, y - mean, weights, lambda column: eta[:, :0])

    return slopes


def basis_of(covariates: Floats, sets: RiskSets | None = None) -> Floats:
    """Terms × rows: uncorrelated, of variance 1, and centred within the sets' blocks."""
    columns = covariates.T[np.ptp(covariates, axis=0) > 0].astype(np.float64)
    columns -= columns.mean(axis=1, keepdims=True)
    columns /= np.linalg.norm(columns, axis=1, keepdims=True)
    if sets is not None:
        columns -= sets.by_block(np.add, columns) / sets.by_block(np.add, np.ones(len(covariates)))
    _, sizes, directions = np.linalg.svd(columns, full_matrices=False)
    return directions[sizes**2 > _UNEXPLAINED] * np.sqrt(len(covariates))


class JointFits(NamedTuple):
    coef: Floats
    information: Floats  # about the gene's coefficient, with the others unknown
    log_likelihood: Floats
    eta: Floats
    status: Ints


class AdjustedModel:
    def __init__(self, likelihood: Likelihood, basis: Floats) -> None:
        self._likelihood, self.basis = likelihood, basis
        self.null_eta = np.zeros(basis.shape[1])
        with np.errstate(all="ignore"):
            self.null_eta = self.fit(np.zeros((1, basis.shape[1]))).eta[0]

    def fit(self, genes: Floats) -> JointFits:
        span = np.maximum(np.ptp(genes, axis=1), np.finfo(float).tiny)
        x = (genes - np.median(genes, axis=1, keepdims=True)) / span[:, None]
        eta, direction = np.tile(self.null_eta, (len(x), 1)), np.zeros(x.shape)
        coef, step, size, information = np.zeros((4, len(x)))
        best, status = np.full(len(x), -np.inf), np.full(len(x), Status.NOT_CONVERGED, dtype=np.int8)
        active, close = np.arange(len(x)), np.zeros(len(x), dtype=bool)
        for taken in range(_MOST_STEPS):
            if not len(active):
                break
            trial = eta[active] + size[active, None] * direction[active]
            slopes = self._likelihood(trial)
            own_step, own_direction, own_information, gain, redundant = self._newton_step(x[active], slopes)
            if not taken:
                status[redundant] = Status.REDUNDANT if len(self.basis) else Status.CONSTANT
            better = (slopes.value >= best[active] - 1e-11 * np.abs(best[active])) & np.isfinite(gain)
            size[active[~better]] /= 2
            moved = active[better]
            coef[moved] += size[moved] * step[moved]
            eta[moved], best[moved] = trial[better], slopes.value[better]
            step[moved], direction[moved] = own_step[better], own_direction[better]
            information[moved] = own_information[better]
            reach = _FIRST_REACH + np.ptp(trial[better], axis=1)
            size[moved] = np.minimum(1.0, reach / np.ptp(own_direction[better], axis=1))

            settled = better & (gain < np.where(close[active], _SMALL_GAIN, _NO_GAIN))
            close[moved] = gain[better] < _SMALL_GAIN
            status[active[settled & (status[active] == Status.NOT_CONVERGED)]] = Status.OK
            active = active[~settled]
        moving = ~(np.abs(step) <= _STILL_MOVING * np.maximum(1, np.abs(coef) / 100)) | ~(information > 0)
        status[(status == Status.OK) & moving] = Status.INFINITE_COEFFICIENT
        return JointFits((coef + step) / span, information * span**2, best, eta, status)

    def _newton_step(self, x: Floats, slopes: Slopes) -> tuple[Floats, Floats, Floats, Floats, Bools]:
        """The step in the gene's coefficient and in eta, the information, the gain, and whether x is idle."""
        z, weighted = self.basis, slopes.weights * x
        terms, rows = z.shape
        means = np.stack([slopes.means(column) for column in (*z, x)], axis=1)
        hessian = -means @ means.transpose(0, 2, 1)
        for term in range(terms):
            hessian[:, term, :terms] += slopes.weights @ (z * z[term]).T
            hessian[:, term, term] += 1e-14 * rows  # a covariate that separates the outcomes leaves none
        shared, squares = hessian[:, :terms, terms] + weighted @ z.T, np.einsum("ij,ij->i", weighted, x)
        gradient = slopes.residuals @ z.T
        solved = np.linalg.solve(hessian[:, :terms, :terms], np.stack([gradient, shared], axis=2))
        alone, per_gene = solved[..., 0], solved[..., 1]

        information = squares + hessian[:, terms, terms] - (shared * per_gene).sum(axis=1)
        score = np.einsum("ij,ij->i", slopes.residuals, x) - (shared * alone).sum(axis=1)
        step = np.where(information > 1e-14 * squares, score / information, 0.0)
        direction = step[:, None] * x + (alone - step[:, None] * per_gene) @ z
        gain = (step * score + (gradient * alone).sum(axis=1)) / 2
        return step, direction, information, gain, information <= _UNEXPLAINED * squares
