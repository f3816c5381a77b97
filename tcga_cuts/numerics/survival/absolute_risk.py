"""From a Cox model's linear predictor to the chance of being free of the event at a time."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from tcga_cuts.base.arrays import Floats, Ints
from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.numerics.survival.partial_likelihood import PartialLikelihood
from tcga_cuts.numerics.survival.product_limit import rows_by_stratum
from tcga_cuts.numerics.survival.refit import refit_cox
from tcga_cuts.numerics.survival.stand_ins import stand_ins

# Survival is exactly 0 well before this log hazard, and exp() cannot overflow at it.
_CERTAIN_DEATH = 10.0
_EVENTS_PER_TERM = 5  # with fewer competing events, their hazard is taken to be the same for everyone


class CumulativeHazard(NamedTuple):
    """Of a row whose linear predictor is 0: ascending times of events, and its logarithm from each on."""

    time: Floats
    log_hazard: Floats

    def at(self, eta: Floats, times: Floats) -> Floats:
        """Rows × times."""
        return _cumulative(eta, self.log_at(times))

    def log_at(self, times: Floats) -> Floats:
        return np.append(-np.inf, self.log_hazard)[np.searchsorted(self.time, times, side="right")]


class _BothKinds(NamedTuple):
    """The two log cumulative hazards at each time of either kind of event, from minus infinity on."""

    time: Floats
    log_hazard: Floats
    log_competing: Floats

    @classmethod
    def of(cls, hazard: CumulativeHazard, competing: CumulativeHazard) -> "_BothKinds":
        time = np.append(-np.inf, np.union1d(hazard.time, competing.time))
        return cls(time, hazard.log_at(time), competing.log_at(time))


@dataclass(frozen=True)
class AbsoluteRisk:
    """Baselines by stratum code. The competing events' hazard depends on the covariates, not on `eta`."""

    hazards: Mapping[int, CumulativeHazard]
    competing: Mapping[int, CumulativeHazard] = field(default_factory=dict)
    competing_coef: Floats = field(default_factory=lambda: np.empty(0))

    def survival(
        self, eta: Floats, times: Floats, stratum: Ints | None = None, covariates: Floats | None = None
    ) -> Floats:
        """1 minus the cumulative incidence, rows × times. NaN in a stratum that training never saw."""
        if stratum is None and len(self.hazards) > 1:
            raise ValueError("Give the strata and covariates that this risk was fitted with.")
        curves, other = np.full((len(eta), len(times)), np.nan), self.competing_eta(covariates, len(eta))
        for code, rows in rows_by_stratum(stratum, len(eta)).items():
            if code in self.competing:
                curves[rows] = self._interpolated(code, eta[rows], other[rows], times)
            elif code in self.hazards:
                curves[rows] = self.survival_in(code, eta[rows], other[rows], times)
        return curves

    def competing_eta(self, covariates: Floats | None, rows: int) -> Floats:
        """Each row's linear predictor of the competing events; 0 if their hazard is the same for all."""
        if not len(self.competing_coef):
            return np.zeros(rows)
        if covariates is None:
            raise ValueError("Give the strata and covariates that this risk was fitted with.")
        return covariates @ self.competing_coef

    def survival_in(self, code: int, eta: Floats, competing_eta: Floats, times: Floats) -> Floats:
        """As `survival`, for a few rows of one known stratum."""
        if code in self.competing:
            return 1 - _incidence(self._both_kinds[code], eta, competing_eta, times)
        return np.exp(-self.hazards[code].at(eta, times))

    @cached_property
    def _both_kinds(self) -> dict[int, _BothKinds]:
        return {code: _BothKinds.of(self.hazards[code], own) for code, own in self.competing.items()}

    def _interpolated(self, code: int, eta: Floats, competing_eta: Floats, times: Floats) -> Floats:
        """An incidence is a sum over all earlier events, which is too slow to take for each of many rows."""
        predictors, place = np.unique(np.column_stack([eta, competing_eta]), axis=0, return_inverse=True)
        curves = np.zeros((len(predictors), len(times)))
        steps = len(self.hazards[code].time) + len(self.competing[code].time)
        for rows, nodes, shares in stand_ins(predictors, np.arange(len(predictors)), steps):
            curves[rows] += shares.T @ self.survival_in(code, nodes[:, 0], nodes[:, 1], times)
        return curves.clip(0, 1)[place.ravel()]


def fit_absolute_risk(outcome: Survival, eta: Floats, covariates: Floats | None = None) -> AbsoluteRisk:
    """Efron baselines at the training rows' `eta`. `covariates` matter only where events compete."""
    hazards = _baselines(outcome, eta)
    if outcome.competing is None or not outcome.competing.any():
        return AbsoluteRisk(hazards)
    others = replace(outcome, event=outcome.competing, competing=None)
    if covariates is not None and 0 < covariates.shape[1] * _EVENTS_PER_TERM <= others.event.sum():
        fit = refit_cox(covariates, others)
        if (finite := np.array(fit.status) != "infinite").all():
            coef = fit.coef
        else:
            coef = refit_cox(covariates * finite, others).coef
        return AbsoluteRisk(hazards, _baselines(others, covariates @ coef), coef)
    return AbsoluteRisk(hazards, _baselines(others, np.zeros(len(eta))))


def _baselines(outcome: Survival, eta: Floats) -> dict[int, CumulativeHazard]:
    likelihood = PartialLikelihood(outcome, "efron")
    strata = rows_by_stratum(outcome.stratum, len(outcome))
    return {code: CumulativeHazard(*likelihood.baseline(eta, code)) for code in strata}


def _incidence(both_kinds: _BothKinds, eta: Floats, other: Floats, times: Floats) -> Floats:
    """Those who leave at a time are shared between the two kinds of event as their hazards are."""
    reached = np.searchsorted(both_kinds.time, times, side="right") - 1
    needed = slice(reached.max(initial=0) + 1)
    own = _cumulative(eta, both_kinds.log_hazard[needed])
    both = _cumulative(other, both_kinds.log_competing[needed])
    both += own
    share = np.diff(own)
    share /= np.maximum(np.diff(both), np.finfo(float).tiny)
    free = np.exp(np.negative(both, out=both), out=both)
    leaving = np.minimum(share, 1, out=share)
    leaving *= free[:, :-1] - free[:, 1:]
    incidence = np.zeros(own.shape)
    np.cumsum(leaving, axis=1, out=incidence[:, 1:])
    return incidence[:, reached]


def _cumulative(eta: Floats, log_hazard: Floats) -> Floats:
    """Rows × times, from the logarithms at a linear predictor of 0."""
    logs = np.add.outer(eta, log_hazard)
    return np.exp(np.minimum(logs, _CERTAIN_DEATH, out=logs), out=logs)
