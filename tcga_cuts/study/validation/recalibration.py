"""Fitting an adapted model's absolute risks to a reference's outcomes. Its score and cuts stay."""

from dataclasses import replace

import numpy as np

from tcga_cuts.base.errors import InputError
from tcga_cuts.base.notes import Notes
from tcga_cuts.cohort.cohort import Cohort
from tcga_cuts.methods.fitting.dataset import FEWEST_EVENTS
from tcga_cuts.numerics.survival.absolute_risk import fit_absolute_risk
from tcga_cuts.numerics.survival.refit import Z_95, refit_cox
from tcga_cuts.study.models.baselines import baselines_of
from tcga_cuts.study.models.carrying import Carrying
from tcga_cuts.study.models.model import Model
from tcga_cuts.study.models.recognition import remembering
from tcga_cuts.study.validation.scoring import Request, TooSmall, score_cohort

_LEAST_SLOPE = 0.01  # so that a higher score means a higher risk even where these patients disagree


def recalibrated(model: Model, cohort: Cohort, normalise: str, notes: Notes) -> Model:
    """The model with the slope and baseline of `cohort`, whose patients then count as training patients."""
    request = Request(Carrying(normalise=normalise, trust_scale=True))
    scored = score_cohort(model, cohort, request, Notes(quiet=True))
    if isinstance(scored, TooSmall):
        raise InputError(f"{scored}, and recalibrating needs at least {FEWEST_EVENTS} events.")
    cohort, prediction, _ = scored
    outcome, model = cohort.survival, prediction.model
    fit = refit_cox(prediction.score.round(9)[:, None], outcome)
    if fit.status[0] != "ok":
        raise InputError(
            f"The {model.method} scores of {cohort.name} give no finite slope to recalibrate by."
        )
    slope, error = max(float(fit.coef[0]), _LEAST_SLOPE), float(fit.se[0])
    _review_slope(model.method, cohort.name, float(fit.coef[0]), error, notes)

    log_hazard = slope * prediction.score
    risk = fit_absolute_risk(outcome, log_hazard, prediction.terms)
    baselines = baselines_of(risk, outcome, log_hazard, cohort.strata)
    ends = np.cumsum([len(effect.coef) for effect in model.covariates], dtype=int)
    competing = np.split(risk.competing_coef, ends)[:-1]
    *earlier, step = model.adaptations
    step = replace(step, risks_checked=True, patients=len(outcome), events=int(outcome.event.sum()))
    telling = () if model.on_ranks or model.derived else model.genes
    own_genes = [cohort.expression.genes.index(own.gene) for own in telling]
    training = remembering(model.training, cohort, np.array(own_genes, dtype=np.int64))
    return replace(
        model,
        calibration_slope=slope,
        slope_error=error / slope,
        baseline=None if cohort.strata else baselines[0],
        strata=model.strata if cohort.strata else (),
        stratum_baselines=baselines if cohort.strata else (),
        covariates=tuple(
            replace(effect, competing_coef=tuple(coef.tolist()))
            for effect, coef in zip(model.covariates, competing, strict=True)
        ),
        training=replace(training, endpoint=cohort.origin.endpoint, max_time=cohort.origin.max_time),
        adaptations=(*earlier, step),
    )


def _review_slope(method: str, cohort: str, slope: float, error: float, notes: Notes) -> None:
    low, high = slope - Z_95 * error, slope + Z_95 * error
    found = f"{method}: the calibration slope in {cohort} is {slope:.2f} ({low:.2f} to {high:.2f})"
    if high < 0:
        notes.warn(
            f"{found}. A higher score goes with a lower risk here: check how the event is coded, and pass "
            "--unit Ct if these are Ct values. Every patient gets nearly the same risk."
        )
    elif low <= 0:
        notes.warn(f"{found}, so these patients do not show that the score predicts.")
    else:
        notes.say(f"{found}, where 1 means that the training cohort's effects hold.")
