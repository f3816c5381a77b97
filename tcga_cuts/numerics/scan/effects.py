"""A closer look at one gene's best cut: how far the search inflated it, and whether a step beats a slope.

Both come from repeating the search on the gene's statistics with simulated noise, which has the covariance
that the statistics have from cut to cut.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.special import ndtri

from tcga_cuts.base.arrays import Floats, Ints
from tcga_cuts.numerics.scan.scores import Scores, Scoring
from tcga_cuts.numerics.scan.search import SortedGenes, Trace, trace
from tcga_cuts.numerics.survival.refit import Z_95, refit_cox

_DRAWS = 256  # each is used with both signs
_MOST_CUTS = 128
_STEP_LEVEL = 0.05


class Effect(NamedTuple):
    """Log hazard ratios of the high group against the low."""

    coef: float
    se: float
    corrected: float
    corrected_low: float
    corrected_high: float
    shape: str


class Examiner:
    def __init__(self, scoring: Scoring, seed: int) -> None:
        self._scoring, scores = scoring, scoring.scores()
        self._normal = np.empty((len(scores.score), _DRAWS))
        by_score = np.lexsort((scores.weight.round(9), scores.score.round(9)))
        self._normal[by_score] = np.random.default_rng([seed, 2]).standard_normal(self._normal.shape)
        self._noise = scores.noise(self._normal).astype(np.float32, order="C")

    def effect(self, gene: SortedGenes, coef: float, se: float) -> Effect:
        """For one gene that can be cut. With covariates, `coef` and `se` give way to a joint fit's."""
        scores = self._scoring.scores(gene.measured)
        noise = self._noise if gene.measured is None else scores.noise(self._normal).astype(np.float32)
        cuts, order = trace(gene, scores), gene.order[0]
        best = int(np.abs(cuts.z).argmax())
        z, sd = cuts.z[best], cuts.sd[best]
        if self._scoring.covariates.shape[1]:
            coef, se = self._joint_fit(order[cuts.place[best] + 1 :], scores)

        spread = np.linspace(0, len(cuts.z) - 1, min(len(cuts.z), _MOST_CUTS)).round().astype(np.int64)
        cuts = Trace(*(field[spread] for field in cuts))
        rows, ends = order[: cuts.place[-1] + 1], np.append(0, cuts.place + 1)
        between = csr_array((np.ones(len(rows), np.float32), rows, ends), shape=(len(spread), len(order)))
        low_sums = np.cumsum(between @ noise, axis=0)
        errors = np.ascontiguousarray(low_sums.T) / -cuts.sd.astype(np.float32)  # draws × cuts

        # Where a group has no events the coefficient is infinite, and the one-step estimate stands in.
        estimate, error = (coef, se) if np.isfinite([coef, se]).all() else (z / sd, 1 / sd)
        corrected = float(np.sign(estimate) * max(abs(estimate) - _optimism(cuts.z, errors) * error, 0))
        interval = corrected - Z_95 * error, corrected + Z_95 * error
        return Effect(coef, se, corrected, *interval, _shape(gene, scores, abs(z), cuts, errors, noise))

    def _joint_fit(self, high: Ints, scores: Scores) -> tuple[float, float]:
        rows, indicator = scores.counted, np.zeros(len(scores.counted))
        indicator[high] = 1
        design = np.column_stack([self._scoring.covariates, indicator])[rows]
        fit = refit_cox(design, self._scoring.outcome.take(rows))
        if fit.status[-1] == "ok":
            return fit.coef[-1], fit.se[-1]
        return (np.copysign(np.inf, fit.coef[-1]) if fit.status[-1] == "infinite" else np.nan), np.nan


def _optimism(z: Floats, errors: Floats) -> float:
    """In standard errors: how far noise flatters the cut that it makes the best, were `z` the truth."""
    errors = np.vstack([errors, -errors])
    redrawn = errors + z.astype(np.float32)
    chosen = np.arange(len(errors)), np.abs(redrawn).argmax(axis=1)
    return float(np.mean(np.sign(redrawn[chosen]) * errors[chosen]))


def _shape(gene: SortedGenes, scores: Scores, best: float, cuts: Trace, errors: Floats, noise: Floats) -> str:
    """A step must beat every trend by more than the search would, were that trend the truth."""
    order, largest = gene.order[0], np.abs(cuts.z).max()
    if np.count_nonzero(gene.rises[0]) == 1:  # two values: a step and a slope are the same model
        return "unclear"
    trends = _trends(gene, np.count_nonzero(scores.counted))
    covariance = scores.covariance(trends)
    sd = np.sqrt(np.maximum(np.sum(trends * covariance, axis=0), 1e-300))
    z = scores.score @ trends / sd
    if np.abs(z).max() >= best:
        return "slope" if np.abs(z).max() > Z_95 else "unclear"
    correlations = -np.cumsum(covariance[order], axis=0)[cuts.place] / np.outer(cuts.sd, sd)
    trend_errors = (trends / sd).T.astype(np.float32) @ noise
    for own, correlation, error in zip(z, correlations.T.astype(np.float32), trend_errors, strict=True):
        rest, mean = errors - np.outer(error, correlation), np.float32(own) * correlation
        if np.mean(np.abs([mean + rest, mean - rest]).max(axis=2) >= largest) >= _STEP_LEVEL:
            return "unclear"
    return "step"


def _trends(gene: SortedGenes, rows: int) -> Floats:
    """Rows × 3: ranks, normal scores (as a logarithm would give) and the values as they are."""
    ordered = gene.values[0, :rows].astype(np.float64)
    ranks = (np.searchsorted(ordered, ordered) + np.searchsorted(ordered, ordered, "right")) / (2 * rows)
    trends = np.zeros((gene.order.shape[1], 3))
    scaled = (ordered - ordered[0]) / (ordered[-1] - ordered[0])
    trends[gene.order[0, :rows]] = np.column_stack([ranks, ndtri(ranks), scaled])
    return trends
