"""A model that stands alone: a sum of steps, slopes and covariate effects, with what it was trained on."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import expit

from tcga_cuts.base.arrays import Floats
from tcga_cuts.base.errors import InputError
from tcga_cuts.cohort.covariates import Covariate, encode_all
from tcga_cuts.numerics.survival.scores import survival_curves

QUANTILES = np.linspace(0, 1, 101)


@dataclass(frozen=True)
class Step:
    """Adds `coef` to the score of a patient whose value is at or above `cut`."""

    cut: float
    coef: float
    share_below: float  # of the training patients
    boundary: bool = False


@dataclass(frozen=True)
class GeneEffect:
    gene: str
    symbol: str
    cuts: tuple[Step, ...]
    slope: float  # per unit of expression; 0 in a cut-point model
    median: float  # stands in for a missing value
    quantiles: tuple[float, ...]  # of the training values, at QUANTILES

    def filled(self, values: Floats) -> Floats:
        return np.where(np.isfinite(values), values, self.median)

    def score(self, values: Floats) -> Floats:
        values = self.filled(values)
        return sum((step.coef * (values >= step.cut) for step in self.cuts), self.slope * values)


@dataclass(frozen=True)
class CovariateEffect:
    name: str
    levels: tuple[str, ...]  # none for a number; the first is the reference
    coef: tuple[float, ...]  # per unit, or for each level but the first

    @property
    def covariate(self) -> Covariate:
        return Covariate(self.name, self.levels)


@dataclass(frozen=True)
class Baseline:
    """The step curve of a patient whose score is 0."""

    time: tuple[float, ...]
    survival: tuple[float, ...]
    log_cumulative_hazard: tuple[float, ...]  # the same curve, exact where survival rounds to 0 or 1
    last_time: float  # of the training follow-up

    def curves(self, score: Floats, times: Floats) -> Floats:
        """Survival, rows × times."""
        return survival_curves(np.array(self.time), np.array(self.log_cumulative_hazard), score, times)


@dataclass(frozen=True)
class Training:
    cohort: str
    protocol: str
    patients: int
    events: int | None
    patient_hashes: tuple[str, ...]  # of their names
    profile_hashes: tuple[str, ...] = ()  # of their values of the model's genes
    endpoint: str = ""


@dataclass(frozen=True)
class Model:
    method: str
    family: str
    expression_unit: str
    time_unit: str
    genes: tuple[GeneEffect, ...]
    covariates: tuple[CovariateEffect, ...]
    offset: float  # the intercept; for survival, what makes the training scores average 0
    risk_thresholds: tuple[float, ...]
    baseline: Baseline | None
    training: Training

    def score(self, values: Floats, clinical: pd.DataFrame) -> Floats:
        """The linear predictor. `values` has a column for each of the model's genes, in its order."""
        score = np.full(len(values), self.offset)
        for effect, column in zip(self.genes, np.asarray(values, dtype=np.float64).T, strict=True):
            score += effect.score(column)
        if self.covariates:
            coef = np.concatenate([effect.coef for effect in self.covariates])
            score += (self.covariate_terms(clinical) * coef).sum(axis=1)
        return score

    def covariate_terms(self, clinical: pd.DataFrame) -> Floats:
        return encode_all([effect.covariate for effect in self.covariates], clinical)

    def expected(self, score: Floats) -> Floats:
        """The probability, mean count or mean of an outcome other than survival."""
        return expit(score) if self.family == "binary" else np.exp(score) if self.family == "count" else score

    def survival(self, score: Floats, times: Floats) -> Floats:
        """Rows × times."""
        return self.survival_baseline.curves(score, times)

    @property
    def survival_baseline(self) -> Baseline:
        if self.baseline is None:
            raise InputError(f"This is a model of a {self.family} outcome; it has no survival curve.")
        return self.baseline
