"""A model that stands alone: a sum of steps, slopes, weighted ranks and covariate effects."""

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.special import expit

from tcga_cuts.base.arrays import Floats, Ints
from tcga_cuts.base.errors import InputError
from tcga_cuts.cohort.covariates import encode_all
from tcga_cuts.numerics.panel.quantiles import rank_score
from tcga_cuts.numerics.survival.absolute_risk import AbsoluteRisk, CumulativeHazard
from tcga_cuts.numerics.survival.refit import Z_95
from tcga_cuts.study.models.baselines import Baseline
from tcga_cuts.study.models.derived import Derived
from tcga_cuts.study.models.effects import CovariateEffect, GeneEffect
from tcga_cuts.study.models.provenance import Adaptation, Training, Verdict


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
    baseline: Baseline | None  # None with strata, and in a model that only ranks patients
    training: Training
    # cpm: the cuts are in counts per million. auto: it was not fitted on counts. none: values stay as given.
    normalisation: str = "none"
    shares_of_measured: bool = False  # False where medians stood in when the shares below were counted
    has_points: bool = False
    strata: tuple[str, ...] = ()  # the columns
    stratum_baselines: tuple[Baseline, ...] = ()
    count_floor: float | None = None  # counts per million are raised to it; None leaves few reads alone
    count_log_base: float = 0.0  # of the logarithms that the training counts came as; 0 if not logged
    on_ranks: bool = False  # the genes have weights, and neither cuts nor slopes
    gene_spread: float = 0.0  # on ranks: the SD of the genes' score among patients it was not fitted on
    score_quantiles: tuple[float, ...] = ()  # at QUANTILES, for percentiles
    calibration_slope: float = 1.0  # the log hazard ratio per unit of the score; `adapt` may refit it
    slope_error: float | None = None  # of that slope, relative to it
    landmarks: tuple[GeneEffect, ...] = ()  # well-measured genes with no effect, which show a sample's scale
    verdict: Verdict = field(default_factory=Verdict)
    adaptations: tuple[Adaptation, ...] = ()  # the latest last
    derived: Derived | None = None  # how its one gene is made from others, if that is a ratio or signature

    def score(self, values: Floats, clinical: pd.DataFrame) -> Floats:
        """The linear predictor. `values` has a column for each of the model's genes, in its order."""
        return self.total_score(self.gene_score(values), self.covariate_terms(clinical))

    def total_score(self, gene_score: Floats, terms: Floats) -> Floats:
        coef = np.array([coef for effect in self.covariates for coef in effect.coef])
        return self.offset + gene_score + (terms * coef).sum(axis=1)

    def gene_score(self, values: Floats) -> Floats:
        """The genes' part of each row's score. A missing value counts as the gene's median."""
        values = np.asarray(values, dtype=np.float64)
        if self.on_ranks and self.genes:
            return rank_score(values, self._gene_quantiles, self.weights)
        parts = (effect.score(column) for effect, column in zip(self.genes, values.T, strict=True))
        return sum(parts, np.zeros(len(values)))

    def points(self, values: Floats) -> Floats:
        """Of a panel: the number of cuts that each row is on the riskier side of."""
        parts = (effect.points(column) for effect, column in zip(self.genes, values.T, strict=True))
        return sum(parts, np.zeros(len(values)))

    @property
    def measured_genes(self) -> tuple[GeneEffect, ...]:
        """Those that a sample must have values of."""
        return self.derived.genes if self.derived else self.genes

    @cached_property
    def weights(self) -> Floats:
        return np.array([effect.weight for effect in self.genes])

    @cached_property
    def _gene_quantiles(self) -> Floats:
        return np.array([effect.quantiles for effect in self.genes])

    @property
    def needs_reference(self) -> bool:
        """Whether it has no unit, as a pooled model has none until it is adapted."""
        return bool(self.genes) and not self.genes[0].quantiles

    @property
    def caution(self) -> str:
        """A sentence if it did not beat chance, or else ""."""
        return self.verdict.caution(self.training.cohort, bool(self.covariates))

    @property
    def history(self) -> list[str]:
        """Sentences on where an adapted model came from, and on its risks; none for any other."""
        if not self.adaptations:
            return []
        origins = [step.origin(self.training) for step in self.adaptations]
        return [*origins, self.adaptations[-1].standing_of_risks(bool(self.baselines))]

    def covariate_terms(self, clinical: pd.DataFrame) -> Floats:
        return encode_all([effect.covariate for effect in self.covariates], clinical)

    def expected(self, score: Floats) -> Floats:
        """The probability, mean count or mean of an outcome other than survival."""
        return expit(score) if self.family == "binary" else np.exp(score) if self.family == "count" else score

    def survival(
        self, score: Floats, times: Floats, stratum: Ints | None = None, terms: Floats | None = None
    ) -> Floats:
        """1 minus the cumulative incidence, rows × times. `stratum` counts along `baselines`."""
        return self.absolute_risk.survival(score * self.calibration_slope, times, stratum, terms)

    def survival_with_interval(
        self, score: Floats, time: float, stratum: Ints, terms: Floats
    ) -> list[Floats]:
        """Each row's survival at `time`, and the ends of the 95% interval for the patients with that score.

        The ends are NaN for a model of an early release.
        """
        log_hazard, error = score * self.calibration_slope, np.full(len(score), np.nan)
        for code, baseline in enumerate(self.baselines):
            rows = stratum == code
            error[rows] = baseline.log_hazard_error(log_hazard[rows], time, self.slope_error or 0.0)
        risk, shifts = self.absolute_risk, (0.0, Z_95 * error, -Z_95 * error)
        return [risk.survival(log_hazard + shift, np.array([time]), stratum, terms)[:, 0] for shift in shifts]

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
        return max((baseline.last_time for baseline in self.baselines), default=math.inf)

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
            curve = "single survival curve" if self.strata else "survival curve"
            raise InputError(f"This is a model {kind}; it has no {curve}.")
        return self.baseline
