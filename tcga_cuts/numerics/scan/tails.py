"""The p-value of a gene's best cut, corrected for the search among that gene's own cuts.

One cut's tail comes from a saddlepoint approximation (Skovgaard, 1987), which allows for the skew that few
events give. The kernel adds the expected crossings between neighbouring cuts (Siegmund, 1985), so a gene with
ties pays only for the cuts it has. Permutations then scale that sum, as far into the tail as they reach.
"""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from scipy.special import expit, log_ndtr, logit, ndtri_exp

from tcga_cuts.base import seeds
from tcga_cuts.base.arrays import Floats, Ints
from tcga_cuts.numerics.scan.scores import Scores
from tcga_cuts.numerics.scan.search import BALANCES, STATISTIC_STEP, BestCuts, best_cuts

SMALLEST_P = 1e-300

_STATISTICS = np.arange(0, 40, STATISTIC_STEP)
_SHARES = np.array([0.02, 0.03, 0.045, 0.065, 0.09, 0.12, 0.16, 0.21, 0.28, 0.37, 0.5])
_TILTS = np.geomspace(0.2, 200, 48)  # in the units of a standardised statistic
_DISTINCT_SCORES = 64
_BISECTIONS = 40
_OUTER, _INNER = 128, 256  # their compositions are 32,768 permutations, any two of them independent
_LEVELS = np.array([0.99, 0.95, 0.9, 0.8, 0.65, 0.5, 0.35, 0.2, 0.1, 0.05, 0.02, 0.01])
_FEWER_EVENTS = 0.9  # genes with missing values share a table for each such step down


class SearchNull:
    """The distribution of the largest statistic, for genes that add nothing to `scores`."""

    def __init__(self, scores: Scores, events: int, seed: int, threads: int = 1) -> None:
        self._events = events
        self._tables: dict[int, Floats] = {}
        if scores.exchangeable:
            self._values, self._counts = _gathered(scores.score[scores.counted])
        else:  # each event falls in a group with the chance that the group's weight gives it
            self._values, self._counts = np.array([0.0, 1.0]), np.array([1e3, 1.0]) * events
        self._statistics, self._factors = _calibration(_permuted(scores, self.tails(events), seed, threads))

    def tails(self, events: int) -> Floats:
        """The table of `normal_equivalents` for a gene whose measured patients have so many events."""
        steps = round(math.log(max(events, 1) / self._events, _FEWER_EVENTS))
        if steps not in self._tables:
            self._tables[steps] = normal_equivalents(self._values, self._counts * _FEWER_EVENTS**steps)
        return self._tables[steps]

    def p_values(self, best: BestCuts) -> Floats:
        """For each gene, 1 - (1 - first tail) × exp(-crossings): the chance that any cut does as well."""
        crossings = best.crossings * np.interp(np.abs(best.z), self._statistics, self._factors)
        return np.clip(best.first_tail - (1 - best.first_tail) * np.expm1(-crossings), SMALLEST_P, 1)


def normal_equivalents(values: Floats, counts: Floats) -> Floats:
    """Statistics × balances: the normal deviate that is as rare, on either side, as each statistic.

    The scores are `values`, each `counts` times. No statistic is taken to be rarer than a normal one.
    """
    centred = values - np.average(values, weights=counts)
    table = np.empty((len(_STATISTICS), len(_SHARES)))
    for column, share in enumerate(_SHARES):
        scaled = centred / math.sqrt(share * (1 - share) * (counts @ centred**2) or 1)
        either = np.logaddexp(_log_tail(scaled, counts, share), _log_tail(-scaled, counts, share))
        table[:, column] = np.clip(-ndtri_exp(np.minimum(either, 0) - math.log(2)), 0, _STATISTICS)
    table = np.maximum.accumulate(table, axis=0)
    balances = (np.arange(BALANCES) + 0.5) / (4 * BALANCES)
    return np.array([np.interp(balances, _SHARES * (1 - _SHARES), row) for row in table])


def _log_tail(scaled: Floats, counts: Floats, share: float) -> Floats:
    """The log chance that a random `share` of the scores sums to each of the statistics, or more.

    Under a tilt t, a score s joins the group with log odds t s + shift, and the group's mean sum is one
    statistic. Its tail is that of the normal deviate r + log(u / r) / r, where r² is twice the divergence of
    the tilted chances from `share`, and u is the tilt over its standard error given the group's size.
    """
    rows, tilted = counts.sum(), _TILTS[:, None] * scaled
    log_odds = tilted + _shifts(tilted, counts, share)[:, None]
    chance = expit(log_odds)
    statistic = chance @ (counts * scaled)
    divergence = chance * (log_odds - logit(share)) - np.logaddexp(0, log_odds) - math.log1p(-share)
    r = np.sqrt(2 * np.maximum(divergence @ counts, 1e-12))
    variance = chance * expit(-log_odds) * counts
    determinant = variance.sum(axis=1) * (variance @ scaled**2) - (variance @ scaled) ** 2
    u = _TILTS * np.sqrt(np.maximum(determinant, 1e-300) / (rows * share * (1 - share)))
    deviate = np.maximum.accumulate(r + np.log(u / r) / r)
    statistic, deviate = np.append(0, np.maximum.accumulate(statistic)), np.append(0, deviate)
    return log_ndtr(-np.interp(_STATISTICS, statistic, deviate, right=1e3))


def _shifts(tilted: Floats, counts: Floats, share: float) -> Floats:
    """For each tilt, the shift of the log odds that keeps the group's mean size, by bisection."""
    low, high = logit(share) - tilted.max(axis=1), logit(share) - tilted.min(axis=1)
    for _ in range(_BISECTIONS):
        shift = (low + high) / 2
        too_many = expit(tilted + shift[:, None]) @ counts > share * counts.sum()
        low, high = np.where(too_many, low, shift), np.where(too_many, shift, high)
    return shift


def _gathered(scores: Floats) -> tuple[Floats, Floats]:
    """The means and counts of scores in narrow bins."""
    bins = ((scores - scores.min()) * (_DISTINCT_SCORES / (np.ptp(scores) or 1))).astype(np.int64)
    counts = np.bincount(bins).astype(np.float64)
    return np.bincount(bins, scores)[counts > 0] / counts[counts > 0], counts[counts > 0]


def _permuted(scores: Scores, tails: Floats, seed: int, threads: int) -> BestCuts:
    """Genes without ties in a random order, which does not depend on the order of the rows."""
    rng, rows = np.random.default_rng([seed, seeds.SCAN_PERMUTATIONS]), len(scores.score)
    by_score = scores.by_score()
    inner: Ints = rng.permuted(np.tile(np.arange(rows), (_INNER, 1)), axis=1).copy(order="C")
    rises = np.ones((_INNER, rows - 1), dtype=bool)

    def search(outer: Ints) -> BestCuts:
        shuffled = Scores._make([*(field[outer] for field in scores[:-1]), scores.exchangeable])
        return best_cuts(inner, rises, shuffled, tails)

    with ThreadPoolExecutor(threads) as pool:
        parts = list(pool.map(search, [rng.permutation(by_score) for _ in range(_OUTER)]))
    return BestCuts(*map(np.concatenate, zip(*parts, strict=True)))


def _calibration(null: BestCuts) -> tuple[Floats, Floats]:
    """Statistics, and at each the factor on the crossings that gives the permutations' own p-value."""
    ranked = np.flatnonzero(null.crossings > 0)
    if not len(ranked):
        return np.zeros(1), np.ones(1)
    ranked = ranked[np.argsort(np.abs(null.z[ranked]), kind="stable")]
    # The permutations whose own p-value is close to each level.
    around = (1 - _LEVELS[:, None] + np.linspace(-5e-4, 5e-4, 33)) * len(ranked)
    near = ranked[around.astype(np.int64)]
    # The crossings at which the formula of `p_values` would give them that level.
    needed = np.log1p(-np.minimum(null.first_tail[near].mean(axis=1), _LEVELS)) - np.log1p(-_LEVELS)
    return np.abs(null.z[near]).mean(axis=1), needed / null.crossings[near].mean(axis=1)
