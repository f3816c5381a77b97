"""Whether a cut's hazard ratio holds throughout follow-up and, if it does not, what it is early and late."""

from dataclasses import dataclass, replace

import numpy as np

from tcga_cuts.base.arrays import Floats
from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.numerics.survival.proportional_hazards import drift_p_values
from tcga_cuts.numerics.survival.refit import Z_95, refit_cox
from tcga_cuts.study.intervals import Interval

DRIFT_LEVEL = 0.05


@dataclass(frozen=True)
class Drift:
    """The test of proportional hazards. Only where it fails is follow-up divided, into halves of the events.

    The two hazard ratios are plain ones, not corrected for any search. One that is not finite is None.
    """

    p_value: float | None
    divided_at: float | None = None  # in the input's unit of time
    early: Interval | None = None
    late: Interval | None = None

    @property
    def fails(self) -> bool:
        return self.p_value is not None and self.p_value < DRIFT_LEVEL


def drift_of(term: Floats, covariates: Floats, outcome: Survival) -> Drift:
    """For one term, such as a group's indicator, beside `covariates` (rows × terms). Nothing is missing."""
    design = np.column_stack([covariates, term])
    drift = Drift(drift_p_values(design, outcome)[-1])
    if not drift.fails:
        return drift
    middle = float(np.quantile(outcome.time[outcome.event], 0.5, method="lower"))
    is_late = outcome.time > middle
    early_events_only = replace(outcome, event=outcome.event & ~is_late)
    return Drift(
        drift.p_value,
        divided_at=middle,
        early=_last_hazard_ratio(design, early_events_only),
        late=_last_hazard_ratio(design[is_late], outcome.take(is_late)),
    )


def ratio_interval(coef: float, se: float) -> Interval | None:
    """The hazard ratio of a log hazard ratio, with Wald's 95% limits; None unless all are finite."""
    with np.errstate(over="ignore", invalid="ignore"):
        ratios = np.exp([coef, coef - Z_95 * se, coef + Z_95 * se])
    return Interval(*ratios.tolist()) if np.isfinite(ratios).all() else None


def _last_hazard_ratio(design: Floats, outcome: Survival) -> Interval | None:
    if not outcome.event.any():
        return None
    fit = refit_cox(design, outcome)
    return ratio_interval(fit.coef[-1], fit.se[-1])
