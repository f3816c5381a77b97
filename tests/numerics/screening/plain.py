"""Screening straight from the definitions: one gene at a time, on a table of patients × times."""

import numpy as np
from scipy.optimize import brentq
from scipy.special import logsumexp


def censoring_curve(outcome):
    """Each distinct time, and G at it and just before it. Deaths leave before censorings."""
    time, event = outcome.time[:, None], outcome.event[:, None]
    times = np.unique(time)
    censored = ((time == times) & ~event).sum(axis=0)
    at = np.cumprod(1 - censored / np.maximum((time > times).sum(axis=0) + censored, 1))
    return times, at, np.append(1.0, at[:-1])


class PlainCox:
    def __init__(self, outcome):
        self.outcome = outcome
        self.deaths = np.flatnonzero(outcome.event)
        self.death_times = outcome.time[self.deaths]
        # Efron: a row per death, in which the k-th of d tied deaths counts each of them as 1 - k/d.
        tied = (outcome.time == self.death_times[:, None]) & outcome.event
        place = (tied & (np.arange(len(outcome)) < self.deaths[:, None])).sum(axis=1)
        weight = (outcome.time >= self.death_times[:, None]) - tied * (place / tied.sum(axis=1))[:, None]
        with np.errstate(divide="ignore"):
            self.log_weight = np.log(weight)

    def figures(self, x, coef=None):
        """Return coef, se, AIC and IBS, at the best coefficient unless one is given."""
        distance = x - x[self.deaths, None]
        coef = self._best_coef(distance) if coef is None else coef
        shares, log_sums = self._shares(distance, coef)
        information = (shares * (distance - (shares * distance).sum(axis=1, keepdims=True)) ** 2).sum()
        with np.errstate(over="ignore", divide="ignore"):
            steps, se = np.exp(coef * distance - log_sums), information**-0.5
        return coef, se, 2 * log_sums.sum() + 2, self._brier(np.minimum(steps, 1e3))

    def _shares(self, distance, coef):
        log_risk = self.log_weight + coef * distance
        log_sums = logsumexp(log_risk, axis=1, keepdims=True)
        return np.exp(log_risk - log_sums), log_sums

    def _best_coef(self, distance):
        def score(coef):
            return -(self._shares(distance, coef)[0] * distance).sum()

        near, far = 0.0, np.sign(score(0.0)) / np.abs(distance).max()
        while score(far) * np.sign(far) > 0:
            near, far = far, 16 * far
        return far and brentq(score, near, far, xtol=1e-13 * abs(far), maxiter=500)

    def _brier(self, steps):
        time, event = self.outcome.time, self.outcome.event
        times, at, before = censoring_curve(self.outcome)
        starts = times[:-1, None]
        survival = np.exp(-((self.death_times <= starts) @ steps))
        alive = (time > starts) * (1 - survival) ** 2 / at[:-1, None]
        dead = ((time <= starts) & event) * survival**2 / before[np.searchsorted(times, time)]
        return (alive + dead).mean(axis=1) @ np.diff(times) / times[-1]


def plain_screen(values, outcome):
    """Rows of coef, se, AIC and IBS."""
    model = PlainCox(outcome)
    return np.array([model.figures(x) for x in np.asarray(values, dtype=float).T]).T


def best(top, *scores):
    return sorted({int(gene) for score in scores for gene in np.argsort(score, kind="stable")[:top]})
