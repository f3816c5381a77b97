"""The design of a study, laid over a cohort: a subgroup, a limit on follow-up, and strata."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from tcga_cuts.base.errors import InputError
from tcga_cuts.base.notes import Notes
from tcga_cuts.base.phrasing import count, shorten, some
from tcga_cuts.cohort.cohort import Cohort, Origin
from tcga_cuts.cohort.conditions import parse_condition, rows_outside
from tcga_cuts.cohort.covariates import MOST_LEVELS, find_column, level_names
from tcga_cuts.cohort.spellings import one_spelling, respellings
from tcga_cuts.cohort.time_units import PER_YEAR, unit_name
from tcga_cuts.numerics.outcomes import Survival

_DURATION = re.compile(r"\s*([0-9]+\.?[0-9]*|\.[0-9]+)\s*([A-Za-z]*)\s*")
_MOST_FRACTIONAL_LEVELS = 10  # doses or half grades


def noted(cohort: Cohort, notes: Notes) -> Cohort:
    """The cohort with what was said about it kept for its results."""
    return replace(cohort, origin=with_notes(cohort.origin, notes))


def with_notes(origin: Origin, notes: Notes) -> Origin:
    """The origin with the lines and warnings of `notes` after its own."""
    return replace(origin, notes=(*origin.notes, *notes.lines), warnings=(*origin.warnings, *notes.warnings))


def with_one_spelling(cohort: Cohort, columns: Sequence[str]) -> Cohort:
    """The cohort with each level of these clinical columns in its commonest spelling, and a note of it."""
    notes, respelled = Notes(), {}
    for name in columns:
        if changes := respellings(cohort.clinical[name]):
            respelled[name] = one_spelling(cohort.clinical[name])
            listed = some((f"'{other}' as '{usual}'" for other, usual in sorted(changes.items())), 8)
            notes.say(
                f"{name}: levels that differ only in case, spacing or a full stop are one level ({listed}), "
                f"which leaves {respelled[name].nunique()}. To keep them apart, rename them."
            )
    return noted(replace(cohort, clinical=cohort.clinical.assign(**respelled)), notes)


def keep_where(cohort: Cohort, conditions: Sequence[str]) -> Cohort:
    """The patients who meet every condition. Those of `RowRules.where` are not applied twice."""
    parsed = [parse_condition(text) for text in conditions]
    if not parsed:
        return cohort
    cohort = cohort.with_columns([condition.column for condition in parsed], "used in --where")
    outside = rows_outside([c for c in parsed if c.text not in cohort.origin.subgroup], cohort.clinical)
    subgroup = tuple(dict.fromkeys((*cohort.origin.subgroup, *(condition.text for condition in parsed))))
    shown = " and ".join(map(shorten, subgroup))
    if len(outside) == len(cohort.samples):
        raise InputError(f"{cohort.name}: no patient is in the subgroup {shown}. Widen --where.")
    cohort = cohort.without(outside)
    patients = count(len(set(cohort.patients)), "patient")
    if isinstance(cohort.outcome, Survival) and not cohort.outcome.event.any():
        raise InputError(f"{cohort.name}: the subgroup {shown} has {patients} but no events. Widen --where.")
    notes = Notes()
    notes.say(f"Subgroup: {shown} ({patients})")
    return noted(replace(cohort, origin=replace(cohort.origin, subgroup=subgroup)), notes)


def parse_duration(text: str | float) -> tuple[float, str]:
    """The number and unit of --max-time. The unit is empty when the cohort's own is meant."""
    found = _DURATION.fullmatch(str(text))
    if not found or not 0 < float(found[1]) < np.inf or unit_name(found[2]) not in ("", *PER_YEAR):
        raise InputError(
            f"--max-time {shorten(str(text))} is not a length of time. Write it as 5y, 60m, 260w or 1825d, "
            "or as a number above 0 in the unit of the survival times."
        )
    return float(found[1]), unit_name(found[2])


def limit_follow_up(cohort: Cohort, max_time: str | float | None) -> Cohort:
    """Censor everyone who is still followed after `max_time`. An event at that very time stays an event."""
    if max_time is None:
        return cohort
    limit, unit = parse_duration(max_time)
    own_unit, survival = unit_name(cohort.origin.time_unit), _survival(cohort, "--max-time")
    if unit and own_unit not in PER_YEAR:
        raise InputError(
            f"--max-time {max_time}: the unit of {cohort.name}'s survival times is not known (the longest is "
            f"{survival.time.max():g}). Pass --time-unit, or give --max-time as a plain number in that unit."
        )
    if unit and unit != own_unit:
        limit = limit * PER_YEAR[own_unit] / PER_YEAR[unit]
    shown = f"{limit:g} {own_unit}".strip()
    if not (survival.event & (survival.time <= limit)).any():
        raise InputError(
            f"--max-time {max_time}: {cohort.name} has no event by {shown}. Give a longer time, such as 5y."
        )
    if survival.entry is not None:
        late = np.flatnonzero(survival.entry >= limit).tolist()
        cohort = cohort.without(dict.fromkeys(late, "entered after the limit on follow-up"))
        survival = cohort.survival
    beyond = survival.time > limit
    notes = Notes()
    if beyond.any():
        notes.say(
            f"Follow-up is limited to {shown}: that censors {count(int(beyond.sum()), 'patient')}, "
            f"{(survival.event & beyond).sum():,} of them with a later event"
        )
    else:
        notes.warn(f"--max-time {max_time} changes nothing: nobody is followed beyond {shown}.")
    limited = replace(
        survival,
        time=np.minimum(survival.time, limit),
        event=survival.event & ~beyond,
        competing=None if survival.competing is None else survival.competing & ~beyond,
    )
    origin = replace(cohort.origin, max_time=min(limit, cohort.origin.max_time or limit))
    return noted(replace(cohort, outcome=limited, origin=origin), notes)


def stratify(cohort: Cohort, columns: Sequence[str]) -> Cohort:
    """A stratum for each combination of levels. Call it after every other step that leaves out patients."""
    if not columns:
        return cohort
    _survival(cohort, "--strata")
    cohort = cohort.with_columns(columns, "used in --strata")
    for column in columns:
        name = find_column(column, cohort.clinical, "for --strata")
        cohort = with_one_spelling(cohort, [name])
        _require_few_levels(name, cohort.clinical[name].dropna())
        missing = np.flatnonzero(cohort.clinical[name].isna()).tolist()
        cohort = cohort.without(dict.fromkeys(missing, f"missing {name}, which --strata needs"))
    labels, codes = np.unique(np.array(stratum_labels(cohort.clinical, columns)), return_inverse=True)
    strata, sizes = tuple(labels.tolist()), np.bincount(codes)
    if len(eventless := np.flatnonzero(np.bincount(codes, cohort.survival.event) == 0)):
        listed = some(f"{strata[code]} ({count(int(sizes[code]), 'patient')})" for code in eventless)
        raise InputError(
            f"{cohort.name}: a stratum needs events, and there are none in {listed}. Merge levels, or leave "
            f"those patients out, as in --where '{columns[0]}!=LEVEL'."
        )
    notes = Notes()
    if len(strata) == 1:
        notes.warn(f"--strata changes nothing: every patient has {strata[0]}.")
        return noted(replace(cohort, outcome=replace(cohort.survival, stratum=None), strata=()), notes)
    notes.say(
        f"Strata: {some((f'{label} ({size:,})' for label, size in zip(strata, sizes, strict=True)), 12)}"
    )
    outcome = replace(cohort.survival, stratum=codes.astype(np.int64))
    return noted(replace(cohort, outcome=outcome, strata=strata), notes)


def stratum_labels(clinical: pd.DataFrame, columns: Sequence[str]) -> list[str]:
    """Each row's stratum, such as 'study=A, grade=2', with the columns as spelled in `columns`.

    The label is empty where a value is missing.
    """
    found = {find_column(column, clinical, "for --strata"): column for column in columns}
    rows = zip(*(level_names(clinical[name]) for name in found), strict=True)
    return [", ".join(map("{}={}".format, found.values(), row)) if all(row) else "" for row in rows]


def _require_few_levels(name: str, column: pd.Series) -> None:
    if column.empty:
        raise InputError(f"No patient has a value for '{name}'. Leave it out of --strata.")
    most = max(2, len(column) // 3)
    if pd.api.types.is_float_dtype(column):
        most = min(most, _MOST_FRACTIONAL_LEVELS if (column % 1).any() else MOST_LEVELS)
    if column.nunique() > most:
        raise InputError(
            f"'{name}' has {column.nunique():,} values among {count(len(column), 'patient')}, too many for "
            "--strata. Group them, or give a measurement to --covariates."
        )


def _survival(cohort: Cohort, flag: str) -> Survival:
    if not isinstance(cohort.outcome, Survival):
        raise InputError(f"{flag} needs survival times, but the outcome is {cohort.outcome.family}.")
    return cohort.outcome
