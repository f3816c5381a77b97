"""Synthetic cohorts whose log hazard changes at known cuts."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from tcga_cuts.base.arrays import Floats, Ints
from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.study.simulation.studies import CUTS_PER_PREDICTOR, Recipe

FRESH_PATIENTS = 500
_POSSIBLE_CUTS = ndtri(np.linspace(0.1, 0.9, 10))
_CORRELATION = 0.5
_EFFECT_MEAN, _EFFECT_SD = 1.0, 0.5
_WEIBULL_SHAPE, _WEIBULL_SCALE = 2.0, 0.1
_CENSORING_FACTOR = 2.0


@dataclass(frozen=True)
class Truth:
    predictors: int
    active: Ints  # the predictors that have an effect
    cuts: Floats  # active × cuts, ascending
    levels: Floats  # active × (cuts + 1): the log hazard below, between and above them
    ramp_width: float = 0.0

    def terms(self, values: Floats) -> Floats:
        """Rows × true cuts: how far each step or ramp has risen, from 0 to 1."""
        beyond = values[:, self.active, None] - self.cuts
        risen = np.clip(beyond / self.ramp_width + 0.5, 0, 1) if self.ramp_width else beyond >= 0
        return risen.reshape(len(values), -1).astype(np.float64)

    def log_hazard(self, values: Floats) -> Floats:
        return self.levels[:, 0].sum() + self.terms(values) @ np.diff(self.levels).ravel()


class Patients(NamedTuple):
    values: Floats
    outcome: Survival


def draw_replicate(design: Recipe, seed: int, number: int) -> tuple[Truth, Patients, Patients]:
    """The truth, patients to fit on and fresh ones to score on.

    Each has a stream of its own, so a replicate has the same truth and fresh patients at every size.
    """
    for_truth, for_training, for_fresh = np.random.default_rng([seed, number]).spawn(3)
    truth = draw_truth(design, for_truth)
    training = draw_patients(truth, design.patients, for_training)
    return truth, training, draw_patients(truth, FRESH_PATIENTS, for_fresh)


def draw_truth(design: Recipe, rng: np.random.Generator) -> Truth:
    inert = round(design.inert_share * design.predictors)
    active = np.sort(rng.permutation(design.predictors)[inert:])
    cuts = np.sort([rng.choice(_POSSIBLE_CUTS, CUTS_PER_PREDICTOR, replace=False) for _ in active])
    sizes = np.abs(rng.normal(_EFFECT_MEAN, _EFFECT_SD, (len(active), CUTS_PER_PREDICTOR + 1)))
    levels = sizes * (-1.0) ** np.arange(1, CUTS_PER_PREDICTOR + 2)
    return Truth(design.predictors, active, cuts, levels - levels.mean(axis=1)[:, None], design.ramp_width)


def draw_patients(truth: Truth, count: int, rng: np.random.Generator) -> Patients:
    values = rng.normal(size=(count, truth.predictors))
    for column in range(1, truth.predictors):  # an autoregression has the correlation ρ^|i - j|
        values[:, column] *= np.sqrt(1 - _CORRELATION**2)
        values[:, column] += _CORRELATION * values[:, column - 1]
    scale = _WEIBULL_SCALE * np.exp(-truth.log_hazard(values) / _WEIBULL_SHAPE)
    death = scale * rng.weibull(_WEIBULL_SHAPE, count)
    lost = rng.exponential(_CENSORING_FACTOR * death.mean(), count)
    return Patients(values, Survival(np.minimum(death, lost), death <= lost))
