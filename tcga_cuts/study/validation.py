"""A frozen model on another cohort with outcomes. Nothing in the model is fitted to those outcomes."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from lifelines.statistics import multivariate_logrank_test
from sksurv.nonparametric import kaplan_meier_estimator

from tcga_cuts.base.arrays import Bools, Floats
from tcga_cuts.base.errors import InputError
from tcga_cuts.base.notes import Notes
from tcga_cuts.base.phrasing import count, some
from tcga_cuts.cohort.assembly import count_reasons
from tcga_cuts.cohort.cohort import Cohort
from tcga_cuts.methods.fitting.dataset import FEWEST_EVENTS
from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.numerics.survival.concordance import harrell_interval, uno_interval
from tcga_cuts.numerics.survival.refit import Z_95, refit_cox
from tcga_cuts.numerics.survival.scores import brier_horizon, integrated_brier
from tcga_cuts.study.diagnostics.calibration import calibration
from tcga_cuts.study.diagnostics.kaplan_meier import group_curves, median_follow_up, survival_at, time_axis
from tcga_cuts.study.evaluation.risk_groups import GROUP_NAMES
from tcga_cuts.study.evaluation.times import landmark_time
from tcga_cuts.study.models.alignment import align_covariates, align_genes
from tcga_cuts.study.models.model import Model
from tcga_cuts.study.models.prediction import Carrying, Prediction, apply_model
from tcga_cuts.study.models.recognition import in_training, shared_names
from tcga_cuts.study.models.time_scale import in_model_time

_FEW_EVENTS = 100  # the usual advice for the least size of an external validation


@dataclass(frozen=True)
class Validation:
    cohort: Cohort  # the rows that were scored
    outcome: Survival  # in the model's unit of time
    prediction: Prediction
    in_training: Bools
    figures: dict[str, Any]


def validate(
    model: Model, cohort: Cohort, carrying: Carrying, notes: Notes, *, exclude_training: bool = False
) -> Validation:
    cohort = cohort.without(align_covariates(model, cohort.expression, cohort.clinical, cohort.name)[1])
    if exclude_training:
        cohort = _without_training_patients(model, cohort)
    if cohort.excluded:
        notes.say(f"Left out, and listed in validation_excluded.csv: {count_reasons(cohort.excluded)}")
    if (events := int(cohort.survival.event.sum())) < FEWEST_EVENTS:
        raise InputError(
            f"{cohort.name} has {count(events, 'event')} among {count(len(cohort.samples), 'patient')}; a "
            f"validation needs at least {FEWEST_EVENTS}. Check how the outcome is coded, or use `predict`."
        )
    prediction = apply_model(model, cohort.expression, cohort.clinical, cohort.name, carrying, notes)
    outcome = in_model_time(model, cohort.survival, cohort.origin.time_unit, notes)
    seen = in_training(model.training, cohort.patients, prediction.genes.values)
    _review_overlap(model, cohort, seen, notes)
    trained, here = model.training.endpoint, cohort.origin.endpoint
    if trained and here and trained != here:
        notes.warn(f"The model was fitted to the endpoint {trained}, and is validated on {here}.")
    if events < _FEW_EVENTS:
        notes.say(f"With {events} events the intervals are wide; {_FEW_EVENTS} or more are usually advised.")
    return Validation(cohort, outcome, prediction, seen, _figures(prediction, outcome, seen))


def _without_training_patients(model: Model, cohort: Cohort) -> Cohort:
    genes = align_genes(model, cohort.expression, cohort.clinical, cohort.name)
    seen = in_training(model.training, cohort.patients, genes.values)
    if seen.all():
        raise InputError(f"Every patient of {cohort.name} was in the training set. Use another cohort.")
    return cohort.without(dict.fromkeys(np.flatnonzero(seen).tolist(), "in the training set"))


def _review_overlap(model: Model, cohort: Cohort, seen: Bools, notes: Notes) -> None:
    if seen.any():
        notes.warn(
            f"{seen.sum():,} of {len(seen):,} patients were in the training set "
            f"({some((cohort.samples[row] for row in np.flatnonzero(seen)), 3)}), so these figures are "
            "optimistic. Pass --exclude-training to leave them out."
        )
    if (namesakes := shared_names(model.training, cohort.patients) & ~seen).any():
        notes.say(
            f"Taken for new patients, as their names are plain numbering that the training cohort also used "
            f"and nothing else agrees: {some((cohort.patients[row] for row in np.flatnonzero(namesakes)), 3)}"
        )


def _figures(prediction: Prediction, outcome: Survival, seen: Bools) -> dict[str, Any]:
    """Undefined figures are None."""
    model, score = prediction.model, prediction.score
    baseline = model.survival_baseline
    horizon = min(brier_horizon(outcome), baseline.last_time)
    supported = Survival(np.minimum(outcome.time, baseline.last_time), outcome.event)
    landmark = landmark_time(supported, model.time_unit)
    predicted = model.survival(score, np.array([landmark]))[:, 0]
    axis, labels = time_axis(outcome, model.time_unit), np.array(prediction.groups)
    groups = {name: labels == name for name in GROUP_NAMES[len(model.risk_thresholds)] if name in labels}
    knots, log_hazard = np.array(baseline.time), np.array(baseline.log_cumulative_hazard)
    return {
        "patients": len(outcome),
        "events": int(outcome.event.sum()),
        "training_patients": int(seen.sum()),
        "median_follow_up": median_follow_up(outcome),
        "harrell_c": harrell_interval(outcome, score),
        "uno_c": uno_interval(outcome, score, horizon),
        "horizon": horizon,
        "ibs": _defined(integrated_brier(outcome, outcome, knots, log_hazard, score, horizon)),
        "ibs_without_model": _defined(_kaplan_meier_ibs(outcome, horizon)),
        "calibration_slope": _calibration_slope(outcome, score),
        "landmark_time": landmark,
        "mean_survival": {"predicted": float(predicted.mean()), "observed": survival_at(outcome, landmark)},
        "calibration": calibration(outcome, predicted, landmark),
        "time_axis": axis,
        "risk_groups": group_curves(outcome, groups, axis),
        "group_survival": [
            {
                "predicted": float(predicted[rows].mean()),
                "observed": survival_at(outcome.take(rows), landmark),
            }
            for rows in groups.values()
        ],
        "log_rank_p": _log_rank_p(outcome, labels) if len(groups) > 1 else None,
    }


def _kaplan_meier_ibs(outcome: Survival, horizon: float) -> float:
    """Of giving every patient this cohort's own curve, which a useful model has to beat."""
    times, survival = kaplan_meier_estimator(outcome.event, outcome.time)
    with np.errstate(divide="ignore"):
        log_hazard = np.log(np.abs(np.log(survival)))
    return integrated_brier(outcome, outcome, times, log_hazard, np.zeros(len(outcome)), horizon)


def _calibration_slope(outcome: Survival, score: Floats) -> dict[str, float] | None:
    fit = refit_cox(score.round(9)[:, None], outcome)
    slope, reach = float(fit.coef[0]), Z_95 * float(fit.se[0])
    return {"value": slope, "low": slope - reach, "high": slope + reach} if fit.status == ("ok",) else None


def _log_rank_p(outcome: Survival, labels: np.ndarray) -> float | None:
    return _defined(float(multivariate_logrank_test(outcome.time, labels, outcome.event).p_value))


def _defined(value: float) -> float | None:
    return value if math.isfinite(value) else None
