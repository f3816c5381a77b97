"""Each gene fitted jointly with the covariates, in any family and design: Newton's method on a block at once.

The covariates are replaced by a basis of what they span, since only the gene's coefficient is reported.
A model's coefficients are those of the basis, and then the gene's.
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
_ROWS_FOR_A_CENTRE = 32


class Derivatives(NamedTuple):
    """The first axis of each is the genes'."""

    log_likelihood: Floats
    gradient: Floats
    information: Floats  # minus the Hessian
    squares: Floats  # the gene's weighted sum of squares, of which its information is what is left


# Takes values (rows × genes), some of their columns, and those genes' coefficients (genes × terms).
Likelihood = Callable[[Floats, Ints, Floats], Derivatives]


def response_likelihood(response: Response, basis: Floats) -> Likelihood:
    """For a continuous response, minus half the sum of squares, in units of its standard deviation."""
    y = response.value.astype(np.float64)[:, None]
    constant = gammaln(y + 1).sum() if response.family == "count" else 0.0
    y = (y - y.mean()) / y.std() if response.family == "continuous" else y

    def derivatives(values: Floats, genes: Ints, coef: Floats) -> Derivatives:
        x = values.take(genes, axis=1)
        eta = _linear_predictors(x, basis, coef)
        if response.family == "binary":
            mean, loss = expit(eta), np.logaddexp(0, eta) - y * eta
            weights = mean * expit(-eta)
        elif response.family == "count":
            mean = weights = np.exp(eta)
            loss = mean - y * eta
        else:
            mean, weights, loss = eta, np.ones_like(eta), (y - eta) ** 2 / 2

        def with_each_term(amounts: Floats) -> Floats:
            return np.vstack([basis @ amounts, np.einsum("ij,ij->j", x, amounts)]).T

        information = np.stack([with_each_term(weights * term) for term in (*basis[..., None], x)], axis=1)
        gradient = with_each_term(y - mean)
        return Derivatives(-loss.sum(axis=0) - constant, gradient, information, information[:, -1, -1])

    return derivatives


def _linear_predictors(x: Floats, basis: Floats, coef: Floats) -> Floats:
    return basis.T @ coef[:, :-1].T + x * coef[:, -1]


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
    coef: Floats  # the gene's
    information: Floats  # about the gene's coefficient, with the others unknown
    log_likelihood: Floats
    eta: Floats  # rows × genes
    status: Ints


class _Step(NamedTuple):
    change: Floats  # genes × terms
    information: Floats  # as in JointFits
    gain: Floats  # in log likelihood, if it were quadratic
    redundant: Bools  # the gene repeats the basis


class AdjustedModel:
    def __init__(self, likelihood: Likelihood, basis: Floats) -> None:
        self._likelihood, self.basis = likelihood, basis
        self._spans = np.append(np.ptp(basis, axis=1), 1.0)  # of each term, over the rows
        with np.errstate(all="ignore"):
            self._null_coef = self._maximise(np.zeros((basis.shape[1], 1)), np.zeros(len(self._spans)))[0][0]
        self.null_eta = self._null_coef[:-1] @ basis

    def fit(self, genes: Floats) -> JointFits:
        """A model for each column of `genes` (rows × genes)."""
        span = np.maximum(np.ptp(genes, axis=0), np.finfo(float).tiny)
        x = (genes - np.median(genes[:: 1 + len(genes) // _ROWS_FOR_A_CENTRE], axis=0)) / span
        coef, log_likelihood, pending, status = self._maximise(x, self._null_coef)
        own, step = coef[:, -1], pending.change[:, -1]
        at_rest = (np.abs(step) <= _STILL_MOVING * np.maximum(1, np.abs(own) / 100)) & (
            pending.information > 0
        )
        status[(status == Status.OK) & ~at_rest] = Status.INFINITE_COEFFICIENT
        eta = _linear_predictors(x, self.basis, coef)
        return JointFits((own + step) / span, pending.information * span**2, log_likelihood, eta, status)

    def _maximise(self, x: Floats, start: Floats) -> tuple[Floats, Floats, _Step, Ints]:
        """Damped Newton steps. Return the coefficients, log likelihoods, steps not taken and statuses."""
        genes = x.shape[1]
        coef, best, length = np.tile(start, (genes, 1)), np.full(genes, -np.inf), np.zeros(genes)
        pending = _Step(np.zeros(coef.shape), np.zeros(genes), np.full(genes, np.inf), np.zeros(genes, bool))
        status, active = np.full(genes, Status.NOT_CONVERGED, dtype=np.int8), np.arange(genes)
        for taken in range(_MOST_STEPS):
            if not len(active):
                break
            trial = coef[active] + length[active, None] * pending.change[active]
            found = self._likelihood(x, active, trial)
            step = _newton_step(found, len(x))
            if not taken:
                status[step.redundant] = Status.REDUNDANT if len(self.basis) else Status.CONSTANT
            no_worse = found.log_likelihood >= best[active] - 1e-11 * np.abs(best[active])
            better = no_worse & np.isfinite(step.gain)
            settled = better & (
                step.gain < np.where(pending.gain[active] < _SMALL_GAIN, _SMALL_GAIN, _NO_GAIN)
            )

            moved = active[better]
            coef[moved], best[moved] = trial[better], found.log_likelihood[better]
            for kept, new in zip(pending, step, strict=True):
                kept[moved] = new[better]
            reach = _FIRST_REACH + np.abs(coef[moved]) @ self._spans
            length[moved] = np.minimum(1.0, reach / (np.abs(pending.change[moved]) @ self._spans))
            length[active[~better]] /= 2
            status[active[settled & (status[active] == Status.NOT_CONVERGED)]] = Status.OK
            active = active[~settled]
        return coef, best, pending, status


def _newton_step(found: Derivatives, rows: int) -> _Step:
    """The basis is eliminated first, so that a gene with no information beyond it stays where it is."""
    terms = found.gradient.shape[1] - 1
    gradient, shared = found.gradient[:, :terms], found.information[:, :terms, terms]
    # A covariate that separates the outcomes leaves no information about itself.
    of_basis = found.information[:, :terms, :terms] + 1e-14 * rows * np.eye(terms)
    solved = np.linalg.solve(of_basis, np.stack([gradient, shared], axis=2))
    alone, per_gene = solved[..., 0], solved[..., 1]

    information = found.information[:, terms, terms] - np.vecdot(shared, per_gene)
    score = found.gradient[:, terms] - np.vecdot(shared, alone)
    own = np.where(information > 1e-14 * found.squares, score / information, 0.0)
    change = np.column_stack([alone - own[:, None] * per_gene, own])
    gain = (own * score + np.vecdot(gradient, alone)) / 2
    return _Step(change, information, gain, information <= _UNEXPLAINED * found.squares)
