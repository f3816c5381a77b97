"""A closer look at one gene's best cut: how far the search inflated it, and whether a step beats a slope.

Both come from repeating the search on the gene's statistics with simulated noise, which has the covariance
that the statistics have from cut to cut.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.special import log_ndtr, ndtri

from tcga_cuts.base import seeds
from tcga_cuts.base.arrays import Floats, Ints
from tcga_cuts.numerics.scan.scores import Scores, Scoring
from tcga_cuts.numerics.scan.search import SortedGenes, Trace, trace
from tcga_cuts.numerics.survival.refit import Z_95

_DRAWS = 160  # each is used with both signs
_MOST_CUTS = 128
_STEP_LEVEL = 0.075
_LEVEL_AMONG_CHOSEN = 0.2  # beside the test above, so that the two together err less than one time in ten
_WIDEST_TREND = 6  # in log hazard, from the least value to the greatest
_LEAST_GAIN = 4  # in z², of a step over every trend. Less is seldom significant, so it is not simulated

# Takes rows × columns of scores, and gives the statistics that they make: columns × cuts.
_Statistics = Callable[[Floats], Floats]


class Effect(NamedTuple):
    """Log hazard ratios of the high group against the low."""

    corrected: float  # the plain estimate, moved towards 0 by the optimism of the search
    low: float
    high: float
    shape: str  # step, slope or unclear


class Examiner:
    """It draws its noise once, so that a gene's result does not depend on which others are examined."""

    def __init__(self, scoring: Scoring, seed: int) -> None:
        self._scoring, scores = scoring, scoring.scores()
        self._normal = np.empty((len(scores.score), _DRAWS))
        rng = np.random.default_rng([seed, seeds.SCAN_EFFECTS])
        self._normal[scores.by_score()] = rng.standard_normal(self._normal.shape)
        self._noise = scores.noise(self._normal)

    def effect(self, gene: SortedGenes, coef: float, se: float, bar: float = 0) -> Effect:
        """The corrected effect of one gene that can be cut. `coef` and `se` are plain, at its best cut.

        `bar` is the |z| that the gene had to reach to be looked at. The luckiest of many genes all look like
        steps, so a step must clear it by more than luck would.
        """
        scores = self._scoring.scores(gene.measured)
        cuts, order = trace(gene, scores), gene.order[0]
        best = int(np.abs(cuts.z).argmax())
        z = cuts.z[best]
        statistics = _statistics_at(order, cuts)
        errors = statistics(self._noise if gene.measured is None else scores.noise(self._normal))
        optimism = _optimism(statistics(scores.score[:, None]), np.vstack([errors, -errors]))
        is_finite = np.isfinite([coef, se]).all()
        estimate, error = (coef, se) if is_finite else self._from_counts(order, cuts.place[best], scores)
        corrected = float(np.sign(estimate) * max(abs(estimate) - optimism * error, 0))
        shape = self._shape(gene, scores, z, statistics, bar)
        return Effect(corrected, corrected - Z_95 * error, corrected + Z_95 * error, shape)

    def _from_counts(self, order: Ints, place: int, scores: Scores) -> tuple[float, float]:
        """In place of an infinite coefficient: observed against expected events, a half added to each."""
        events, groups = self._scoring.outcome.event & scores.counted, np.split(order, [place + 1])
        observed = np.array([events[group].sum() + 0.5 for group in groups])
        expected = np.maximum(observed - [scores.score[group].sum() for group in groups], 0.5)
        return np.diff(np.log(observed / expected))[0], np.sqrt(np.sum(1 / observed))

    def _shape(self, gene: SortedGenes, scores: Scores, z: float, statistics: _Statistics, bar: float) -> str:
        """A step must beat every trend by more than the search would, were that trend the truth."""
        if np.count_nonzero(gene.rises[0]) == 1:  # two values: a step and a slope are the same model
            return "unclear"
        trends = _trends(gene, int(scores.counted.sum()))
        gradients, variances = scores.score @ trends, np.sum(trends * scores.covariance(trends), axis=0)
        slopes = gradients / np.maximum(variances, 1e-12)
        trend_squares = slopes * gradients  # each trend's z²
        if trend_squares.max() >= max(z**2, Z_95**2):
            return "slope"
        if abs(z) <= bar or z**2 < trend_squares.max() + _LEAST_GAIN:
            return "unclear"
        # One Newton step overshoots where a few values lie far out, so the effects are held to a range.
        steepest = _WIDEST_TREND / np.ptp(trends[scores.counted], axis=0)
        best_first = (trends * np.clip(slopes, -steepest, steepest)).T[np.argsort(-trend_squares)]
        observed = statistics(scores.score[:, None])
        for trend in best_first:
            if _could_be_chance(observed, self._under(trend, scores, statistics), z, bar):
                return "unclear"
        return "step"

    def _under(self, trend: Floats, scores: Scores, statistics: _Statistics) -> Floats:
        """Draws × cuts: the statistics that the gene could have had, were `trend` its true log hazard."""
        beside = self._scoring.beside(trend, scores.counted)
        expected = statistics(scores.score[:, None]) - statistics(beside.score[:, None])
        errors = statistics(beside.noise(self._normal))
        return np.vstack([expected + errors, expected - errors])


def _could_be_chance(observed: Floats, redrawn: Floats, z: float, bar: float) -> bool:
    """Whether such draws often look as much like a step, or often reach `z` once over the bar."""
    as_step_like = np.mean(_step_evidence(redrawn) >= _step_evidence(observed))
    largest = np.abs(redrawn).max(axis=1)
    log_reaches_z, log_clears_bar = log_ndtr((largest.mean() - np.array([abs(z), bar])) / largest.std())
    return bool(as_step_like >= _STEP_LEVEL or np.exp(log_reaches_z - log_clears_bar) >= _LEVEL_AMONG_CHOSEN)


def _statistics_at(order: Ints, cuts: Trace) -> _Statistics:
    """At an even spread of the cuts: z = -(the low group's sum) / SD, summed from cut to cut."""
    spread = np.linspace(0, len(cuts.z) - 1, min(len(cuts.z), _MOST_CUTS)).round().astype(np.int64)
    ends = np.append(0, cuts.place[spread] + 1)
    between = csr_array((np.ones(ends[-1]), order[: ends[-1]], ends), shape=(len(spread), len(order)))
    return lambda scores: np.cumsum(between @ scores, axis=0).T / -cuts.sd[spread]


def _optimism(z: Floats, errors: Floats) -> float:
    """In standard errors: how far noise flatters the cut that it makes the best, were `z` the truth."""
    redrawn = z + errors
    chosen = np.arange(len(errors)), np.abs(redrawn).argmax(axis=1)
    return float(np.mean(np.sign(redrawn[chosen]) * errors[chosen]))


def _step_evidence(z: Floats) -> Floats:
    """For each row of statistics, the log likelihood ratio of a step that may lie at any of the cuts."""
    halved = z**2 / 2
    top = halved.max(axis=1)
    return top + np.log(np.exp(halved - top[:, None]).sum(axis=1))


def _trends(gene: SortedGenes, rows: int) -> Floats:
    """Rows × 3: ranks, normal scores (as a logarithm would give) and the values as they are."""
    ordered = gene.values[0, :rows].astype(np.float64)
    ranks = (np.searchsorted(ordered, ordered) + np.searchsorted(ordered, ordered, "right")) / (2 * rows)
    trends = np.zeros((gene.order.shape[1], 3))
    scaled = (ordered - ordered[0]) / (ordered[-1] - ordered[0])
    trends[gene.order[0, :rows]] = np.column_stack([ranks, ndtri(ranks), scaled])
    return trends
