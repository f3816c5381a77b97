"""The baseline hazards that turn a model's score into an absolute risk, and how well they are known."""

from dataclasses import dataclass

import numpy as np

from tcga_cuts.base.arrays import Floats
from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.numerics.survival.absolute_risk import AbsoluteRisk, CumulativeHazard, fit_absolute_risk
from tcga_cuts.numerics.survival.hazard_error import hazard_error
from tcga_cuts.numerics.survival.product_limit import rows_by_stratum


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
    # At each time, as `HazardError` defines them. Models of formats 1 and 2 may lack them.
    log_hazard_variance: tuple[float, ...] = ()
    mean_score: tuple[float, ...] = ()

    @property
    def hazard(self) -> CumulativeHazard:
        return CumulativeHazard(np.array(self.time), np.array(self.log_cumulative_hazard))

    def curves(self, score: Floats, times: Floats) -> Floats:
        """Survival, rows × times."""
        return np.exp(-self.hazard.at(score, times))

    def log_hazard_error(self, score: Floats, time: float, slope_error: float) -> Floats:
        """The standard error of each row's log cumulative hazard; NaN if the model did not keep it."""
        step = max(int(np.searchsorted(self.time, time, side="right")) - 1, 0)
        if not self.mean_score:
            return np.full(len(score), np.nan)
        return np.hypot(
            np.sqrt(self.log_hazard_variance[step]), (score - self.mean_score[step]) * slope_error
        )


def fit_baseline(outcome: Survival, score: Floats) -> Baseline:
    """For an outcome without strata."""
    return baselines_of(fit_absolute_risk(outcome, score), outcome, score, ())[0]


def baselines_of(
    risk: AbsoluteRisk, outcome: Survival, score: Floats, labels: tuple[str, ...]
) -> tuple[Baseline, ...]:
    """One for each stratum with an event, named by `labels`. `risk` was fitted to `outcome` and `score`."""
    baselines = []
    for code, rows in rows_by_stratum(outcome.stratum, len(outcome)).items():
        if not outcome.event[rows].any():
            continue
        hazard, error = risk.hazards[code], hazard_error(outcome.take(rows), score[rows])
        competing = risk.competing.get(code, CumulativeHazard(np.empty(0), np.empty(0)))
        baselines.append(
            Baseline(
                time=tuple(hazard.time.tolist()),
                survival=tuple(np.exp(-hazard.at(np.zeros(1), hazard.time)[0]).tolist()),
                log_cumulative_hazard=tuple(hazard.log_hazard.tolist()),
                last_time=float(outcome.time[rows].max()),
                stratum=labels[code] if labels else "",
                competing_time=tuple(competing.time.tolist()),
                competing_log_hazard=tuple(competing.log_hazard.tolist()),
                log_hazard_variance=tuple(error.baseline_variance.tolist()),
                mean_score=tuple(error.mean_score.tolist()),
            )
        )
    return tuple(baselines)
