"""Each patient's log-rank score, and the variance of any group's sum of scores when it has no effect.

A score is a martingale residual: the patient's event, less the events expected of them under the covariates.
Summed over a group, that is the log-rank test's observed less expected. The weight is the expected part.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from tcga_cuts.base.arrays import Bools, Floats, Ints
from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.numerics.survival.null_model import fit_null
from tcga_cuts.numerics.survival.risk_sets import risk_sets

COUNTED, SCORE, WEIGHT, FIRST_TERM = range(4)  # the columns of Scores.table

_PERIODS = 5  # of follow-up, between which late entry can change a group's share of those at risk
_NEGLIGIBLE = 1e-10
# Heavily tied times drive maxstat's scores away from the log-rank test's; this correlation is the limit.
_ALIKE = 0.98


class Scores(NamedTuple):
    """An entry per row of the cohort; zeros for rows that are not `counted`.

    The variance of `x @ score` is that of x about its block's mean, weighted, less |x @ explained|².
    """

    counted: Bools
    score: Floats
    weight: Floats
    block: Ints  # a stratum, or a part of one that shares no risk set with the rest
    explained: Floats  # rows × terms: what the covariates and the times of entry account for
    exchangeable: bool  # the variance is that over permutations, and the weights are equal

    @property
    def table(self) -> Floats:
        """What the kernels read: rows × (counted, score, weight, and each term of `explained`)."""
        return np.ascontiguousarray(np.column_stack([self.counted, self.score, self.weight, self.explained]))

    def by_score(self) -> Ints:
        """An order for handing out random numbers, so that results ignore the order of the rows."""
        return np.lexsort((self.weight.round(9), self.score.round(9)))

    def weighted_means(self, x: Floats) -> Floats:
        """For each row of `x` (rows × columns), its block's weighted mean."""
        shares = self.weight / np.maximum(np.bincount(self.block, self.weight), _NEGLIGIBLE)[self.block]
        if not self.block.any():
            return np.broadcast_to(shares @ x, x.shape)
        return (csr_array((shares, (self.block, np.arange(len(x))))) @ x)[self.block]

    def covariance(self, x: Floats) -> Floats:
        """The covariance of each row's score with `score @ x`."""
        return self.weight[:, None] * (x - self.weighted_means(x)) - self.explained @ (self.explained.T @ x)

    def noise(self, normal: Floats) -> Floats:
        """Turn columns of independent standard normal values into scores with this covariance."""
        root = np.sqrt(self.weight)[:, None]
        inverse = np.divide(1, root, out=np.zeros_like(root), where=root > 0)
        # The covariance's square root: centre within blocks, then shrink along each explained direction.
        directions, sizes, _ = np.linalg.svd(self.explained * inverse, full_matrices=False)
        lost = 1 - np.sqrt(np.maximum(1 - sizes**2, 0))
        noise = normal * root
        noise -= self.weight[:, None] * self.weighted_means(normal * inverse)
        noise -= (root * directions * lost) @ (directions.T @ normal)
        return noise


class Scoring:
    """Scores against the Cox model of the covariates alone. No outcome is read but those of `rows`.

    With `as_maxstat`, the plain design keeps R's scores however far tied times drive them.
    """

    def __init__(
        self,
        outcome: Survival,
        covariates: Floats | None = None,
        rows: Bools | None = None,
        *,
        as_maxstat: bool = False,
    ):
        self.outcome, self._as_maxstat = outcome, as_maxstat
        self.covariates = np.empty((len(outcome), 0)) if covariates is None else covariates
        self.rows = np.ones(len(outcome), dtype=bool) if rows is None else rows
        self._eta = self.covariates @ fit_null(outcome.take(self.rows), self.covariates[self.rows]).coef
        self._complete = self._of_rows(self.rows, self.covariates, self._eta)

    def scores(self, measured: Bools | None = None) -> Scores:
        """For a gene that only the `measured` rows have; None stands for all."""
        if measured is None:
            return self._complete
        return self._of_rows(self.rows & measured, self.covariates, self._eta)

    def beside(self, term: Floats, counted: Bools) -> Scores:
        """Scores against a model that holds `term` too, which is scaled to about its fitted effect."""
        return self._of_rows(counted, np.column_stack([self.covariates, term]), self._eta + term)

    def _of_rows(self, counted: Bools, covariates: Floats, eta: Floats) -> Scores:
        rows, outcome, size = np.flatnonzero(counted), self.outcome.take(counted), len(counted)
        score, weight, block = np.zeros(size), np.zeros(size), np.zeros(size, dtype=np.int64)
        scores = Scores(counted, score, weight, block, np.empty((size, 0)), exchangeable=True)
        if len(rows) < 2 or not outcome.event.any():
            return scores
        enters_late = outcome.entry is not None and bool(outcome.entry.any())
        is_stratified = outcome.stratum is not None and np.ptp(outcome.stratum) > 0
        if not (enters_late or is_stratified or covariates.shape[1]):
            score[rows] = _plain_scores(outcome, self._as_maxstat)
            weight[rows] = score @ score / (len(rows) - 1)
            return scores

        sets = risk_sets(outcome)
        members = rows[sets.members]
        risk = np.exp(np.maximum(eta[members] - eta[members].max(), -300))
        hazard = sets.deaths / sets.sums(risk)  # Breslow's, at each risk set
        weight[members] = risk * sets.exposure(hazard)
        score[members] = self.outcome.event[members] - weight[members]
        block_sizes = np.diff(sets.bounds[sets.blocks])
        block[members] = np.repeat(np.arange(len(block_sizes)), block_sizes)

        # Each row's weight, split among periods that hold equally many risk sets.
        by_period = np.zeros((size, _PERIODS if enters_late else 0))
        rank_in_time = outcome.time[sets.order[sets.first_death]].argsort().argsort()
        period = rank_in_time * _PERIODS // len(hazard)
        for number in range(by_period.shape[1]):
            by_period[members, number] = risk * sets.exposure(hazard * (period == number))
        return _adjusted(scores._replace(exchangeable=False), covariates, by_period)


def _plain_scores(outcome: Survival, as_maxstat: bool) -> Floats:
    """Hothorn and Lausen's scores, as in R's maxstat. Without tied times they are martingale residuals."""
    _, which, counts = np.unique(outcome.time, return_inverse=True, return_counts=True)
    deaths, later = np.bincount(which, outcome.event), len(outcome) - np.cumsum(counts)
    martingale = outcome.event - np.cumsum(deaths / (later + counts))[which]
    theirs = outcome.event - np.cumsum(deaths / (later + 1))[which]  # tied patients count as one at risk
    theirs -= theirs.mean()
    alike = theirs @ martingale >= _ALIKE * np.linalg.norm(theirs) * np.linalg.norm(martingale)
    return theirs if as_maxstat or alike else martingale


def _adjusted(scores: Scores, covariates: Floats, by_period: Floats) -> Scores:
    """Take out what a Poisson model would, with a rate for each block and period, and the covariates.

    With C the covariance of each row's score with those terms' scores, and I their information,
    `explained` is C I^(-1/2).
    """
    weight, terms = scores.weight[:, None], covariates.shape[1]
    spread = np.ptp(covariates[scores.counted], axis=0)
    centred = (covariates - scores.weighted_means(covariates)) / np.where(spread > 0, spread, np.inf)
    shares = scores.weighted_means(by_period / np.where(weight > 0, weight, 1))
    cross = np.hstack([weight * centred, by_period - weight * shares])
    information = np.zeros((cross.shape[1], cross.shape[1]))
    information[:, :terms] = cross.T @ centred
    information[terms:, terms:] = np.diag(by_period.sum(axis=0)) - by_period.T @ shares
    sizes, directions = np.linalg.eigh(information, UPLO="L")
    kept = sizes > _NEGLIGIBLE * weight.sum()
    whitening = directions[:, kept] / np.sqrt(sizes[kept])
    explained = cross @ whitening
    # The covariates' own scores are not quite zero with tied times, nor among a gene's measured rows.
    score = scores.score - explained @ (scores.score @ centred @ whitening[:terms])
    return scores._replace(score=score, explained=explained)
