"""A model's time axis: the times to predict at, and another cohort's times in its unit."""

import math
import re
from dataclasses import replace
from typing import Any

import numpy as np

from tcga_cuts.base.arrays import Floats
from tcga_cuts.base.errors import InputError
from tcga_cuts.base.notes import Notes
from tcga_cuts.cohort.cohort import Cohort
from tcga_cuts.cohort.design import limit_follow_up
from tcga_cuts.cohort.time_units import PER_YEAR, unit_name
from tcga_cuts.study.models.model import Model

_USUAL_YEARS = (1, 3, 5)
# Under the 7 of weeks to days and the 12 of years to months, and over most differences in prognosis.
_SUSPECT_RATIO = 5
_TIME = re.compile(r"(?P<number>.*?[\d.])\s*(?P<unit>[a-z]*)")


def with_time_unit(model: Model, stated: str | None) -> Model:
    own, given = unit_name(model.time_unit), unit_name(stated or "")
    if given and given not in PER_YEAR:
        raise InputError(f"--model-time-unit cannot be '{stated}'. Choose from: {', '.join(PER_YEAR)}.")
    if own in PER_YEAR and given not in ("", own):
        raise InputError(f"--model-time-unit is {given}, but the model says {own}. Leave the option out.")
    return replace(model, time_unit=given or own)


def chosen_times(model: Model, text: str | None) -> list[float]:
    """`text` lists times in the model's unit, or with their own, as in 18m,5y."""
    if text is None:
        return _round_times(model) if model.baselines else []
    if not model.baselines:
        if model.family == "survival":
            raise InputError(
                "--times needs absolute risks. `adapt` this model with outcomes to give it some."
            )
        raise InputError(f"--times is for survival models, and this one's outcome is {model.family}.")
    return sorted({_time(model, part.strip()) for part in text.split(",")})


def in_model_time(model: Model, cohort: Cohort, notes: Notes) -> Cohort:
    """In the model's unit and, unless it has a limit of its own, with the model's limit on follow-up."""
    unit, own = unit_name(cohort.origin.time_unit), model.time_unit
    settled = (unit in PER_YEAR and own in PER_YEAR) or bool(unit and unit == own)
    if settled and unit != own:
        notes.say(f"Times are converted from {unit} to the model's {own}")
        cohort = _converted(cohort, unit, own)
    outcome, limit = cohort.survival, cohort.origin.max_time
    here = _median_up_to(np.unique(outcome.time[outcome.event]), model.training.max_time if settled else None)
    trained = _median_up_to(model.event_times, limit if settled else None)
    contrast = f"The median event time is {here:.3g} here, and was {trained:.3g} in training"
    alike = trained / _SUSPECT_RATIO < here < trained * _SUSPECT_RATIO
    if settled and not alike:
        notes.warn(f"{contrast}, both in {own}. Check the units.")
    elif not settled:
        flags = [
            flag for flag, said in (("--time-unit", unit), ("--model-time-unit", own)) if said not in PER_YEAR
        ]
        remedy = f"{' and '.join(flags)} (days, weeks, months or years)"
        if not alike:
            raise InputError(f"{contrast}, so the units of time seem to differ. State them with {remedy}.")
        notes.say(f"{contrast}, so both are taken to be in one unit. If they are not, pass {remedy}.")
    if limit is None and model.training.max_time and outcome.time.max() > model.training.max_time:
        notes.say("Follow-up is limited as it was in training; --max-time sets another limit.")
        return limit_follow_up(cohort, model.training.max_time)
    return cohort


def _converted(cohort: Cohort, unit: str, into: str) -> Cohort:
    def convert(time: Any) -> Any:
        return None if time is None else time * PER_YEAR[into] / PER_YEAR[unit]

    outcome, origin = cohort.survival, cohort.origin
    return replace(
        cohort,
        outcome=replace(outcome, time=convert(outcome.time), entry=convert(outcome.entry)),
        origin=replace(origin, time_unit=into, max_time=convert(origin.max_time)),
    )


def _median_up_to(times: Floats, limit: float | None) -> float:
    """One cohort's limit on follow-up is laid on the other, unless that leaves it no event."""
    within = times[times <= (limit or math.inf)]
    return float(np.median(within if len(within) else times))


def _time(model: Model, text: str) -> float:
    parts = _TIME.fullmatch(text.casefold())
    try:
        time, unit = (float(parts["number"]), unit_name(parts["unit"])) if parts else (math.nan, "")
    except ValueError:
        time, unit = math.nan, ""
    if not time > 0 or unit not in ("", *PER_YEAR):
        raise InputError(f"--times holds '{text}'. Give positive times with commas between: 12,36 or 1y,3y.")
    if unit and model.time_unit not in PER_YEAR:
        raise InputError(
            f"--times holds '{text}', but the model does not know its unit of time. State it with "
            "--model-time-unit, or give plain numbers in the training cohort's unit."
        )
    time = time * PER_YEAR[model.time_unit] / PER_YEAR[unit] if unit else time
    if time > (last := model.last_time):
        raise InputError(
            f"--times holds {text}, but the training cohort was followed only up to "
            f"{f'{last:g} {model.time_unit}'.strip()}. Choose an earlier time."
        )
    return time


def _round_times(model: Model) -> list[float]:
    usual = [years * PER_YEAR.get(model.time_unit, math.inf) for years in _USUAL_YEARS]
    if supported := [time for time in usual if time <= model.last_time]:
        return supported
    rounded = {float(f"{time:.1g}") for time in np.quantile(model.event_times, [0.25, 0.5, 0.75])}
    return sorted(time for time in rounded if 0 < time <= model.last_time) or [model.last_time]
