"""A model that stands alone: a sum of steps, slopes and covariate effects, with what it was trained on."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import expit

from tcga_cuts.base.arrays import Floats, Ints
from tcga_cuts.base.errors import InputError
from tcga_cuts.cohort.covariates import Covariate, encode_all
from tcga_cuts.numerics.survival.absolute_risk import AbsoluteRisk, CumulativeHazard

QUANTILES = np.linspace(0, 1, 101)


@dataclass(frozen=True)
class Step:
    """Adds `coef` to the score of a patient whose value is at or above `cut`."""

    cut: float
    coef: float
    share_below: float  # of the training patients in whom the gene was measured
    boundary: bool = False
    points: int = 0  # in a panel, +1 or -1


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

    def points(self, values: Floats) -> Floats:
        """One for each cut that a patient is on the riskier side of."""
        values = self.filled(values)
        return sum(((values >= step.cut) == (step.points > 0) for step in self.cuts), np.zeros(len(values)))


@dataclass(frozen=True)
class CovariateEffect:
    name: str
    levels: tuple[str, ...]  # none for a number; the first is the reference
    coef: tuple[float, ...]  # per unit, or for each level but the first
    coef_without_genes: tuple[float, ...] = ()  # in the clinical model; none where that was not stored
    competing_coef: tuple[float, ...] = ()  # on the hazard of the competing events
    knots: tuple[float, ...] = ()  # of a number whose effect is a curve

    @property
    def covariate(self) -> Covariate:
        return Covariate(self.name, self.levels, self.knots)


@dataclass(frozen=True)
class Baseline:
    """The step curve of a patient whose score is 0, were there no competing events."""

    time: tuple[float, ...]
    survival: tuple[float, ...]
    log_cumulative_hazard: tuple[float, ...]  # the same curve, exact where survival rounds to 0 or 1
    last_time: float  # of the training follow-up
    stratum: str = ""
    competing_time: tuple[float, ...] = ()
    competing_log_hazard: tuple[float, ...] = ()  # cumulative, where every covariate term is 0

    @property
    def hazard(self) -> CumulativeHazard:
        return CumulativeHazard(np.array(self.time), np.array(self.log_cumulative_hazard))

    def curves(self, score: Floats, times: Floats) -> Floats:
        """Survival, rows × times."""
        return np.exp(-self.hazard.at(score, times))


@dataclass(frozen=True)
class Training:
    cohort: str
    protocol: str
    patients: int
    events: int | None
    patient_hashes: tuple[str, ...]  # of their names
    profile_hashes: tuple[str, ...] = ()  # of their values of the model's genes
    endpoint: str = ""
    genes: int = 0  # in the whole matrix
    subgroup: tuple[str, ...] = ()
    max_time: float | None = None
    delayed_entry: bool = False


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
    baseline: Baseline | None  # None with strata
    training: Training
    # cpm: the cuts are in counts per million. auto: it was not fitted on counts. none: values stay as given.
    normalisation: str = "none"
    shares_of_measured: bool = False  # False where medians stood in when the shares below were counted
    has_points: bool = False
    strata: tuple[str, ...] = ()  # the columns
    stratum_baselines: tuple[Baseline, ...] = ()
    count_floor: float = 0.0  # counts per million below it are too few reads, and are raised to it
    count_log_base: float = 0.0  # of the logarithms that the training counts came as; 0 if not logged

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

    def survival(
        self, score: Floats, times: Floats, stratum: Ints | None = None, terms: Floats | None = None
    ) -> Floats:
        """1 minus the cumulative incidence, rows × times. `stratum` counts along `baselines`."""
        return self.absolute_risk.survival(score, times, stratum, terms)

    @property
    def columns(self) -> tuple[str, ...]:
        """The clinical columns that it reads."""
        return (*(effect.name for effect in self.covariates), *self.strata)

    @property
    def baselines(self) -> tuple[Baseline, ...]:
        return (self.baseline,) if self.baseline else self.stratum_baselines

    @property
    def competes(self) -> bool:
        return any(baseline.competing_time for baseline in self.baselines)

    @property
    def event_times(self) -> Floats:
        return np.unique(np.concatenate([baseline.time for baseline in self.baselines]))

    @property
    def last_time(self) -> float:
        return max(baseline.last_time for baseline in self.baselines)

    @property
    def absolute_risk(self) -> AbsoluteRisk:
        return AbsoluteRisk(
            {code: own.hazard for code, own in enumerate(self.baselines)},
            {
                code: CumulativeHazard(np.array(own.competing_time), np.array(own.competing_log_hazard))
                for code, own in enumerate(self.baselines)
                if own.competing_time
            },
            np.array([coef for effect in self.covariates for coef in effect.competing_coef]),
        )

    @property
    def survival_baseline(self) -> Baseline:
        if self.baseline is None:
            kind = "with strata" if self.strata else f"of a {self.family} outcome"
            raise InputError(
                f"This is a model {kind}; it has no {'single ' * bool(self.strata)}survival curve."
            )
        return self.baseline
