"""The outcome of each sample: a time and an event, or a binary, count or continuous response."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from tcga_cuts.base.arrays import Bools, Floats
from tcga_cuts.base.errors import InputError
from tcga_cuts.base.notes import Notes
from tcga_cuts.base.phrasing import count, some
from tcga_cuts.sources.formats.table import Column
from tcga_cuts.sources.inputs import FileInput
from tcga_cuts.sources.layout.names import named_column
from tcga_cuts.sources.layout.outcome import events as coding
from tcga_cuts.sources.layout.outcome.contradictions import StatusReview, time_of_event
from tcga_cuts.sources.layout.outcome.durations import Clock
from tcga_cuts.sources.layout.outcome.endpoints import check_endpoint
from tcga_cuts.sources.layout.outcome.entry import warn_of_unused_entry, with_entry
from tcga_cuts.sources.layout.outcome.outcome_columns import SurvivalColumns, choose_survival_columns, listing
from tcga_cuts.sources.layout.outcome.time_sources import TimeSources, find_time_sources
from tcga_cuts.sources.layout.vocabulary import endpoint_in

CONFLICT = "the clinical rows of this patient disagree on the outcome"
_TOO_HIGH = "the absolute risks shown are too high"


@dataclass(frozen=True)
class ReadOutcome:
    records: pd.DataFrame  # as `assemble_cohort` takes them
    used: tuple[Column, ...] = ()
    endpoint: str = ""
    time_unit: str = ""


def check_outcome_flags(spec: FileInput, notes: Notes) -> None:
    """An option that would be ignored is a mistake, and shows before any file is read."""
    if spec.family == "survival" and spec.outcome:
        raise InputError(
            "--outcome goes with --family binary, count or continuous. For survival, use --time and --event."
        )
    if spec.family in ("count", "continuous") and spec.event_value is not None:
        raise InputError(f"--event-value has no meaning with --family {spec.family}. Leave it out.")
    if spec.family != "survival":
        for key in ("time", "event", "endpoint", "time_unit", "competing_value", "entry", "start"):
            message = f"--{key.replace('_', '-')} has no meaning with --family {spec.family}"
            if getattr(spec, key) is not None and key in ("competing_value", "entry", "start"):
                raise InputError(f"{message}. Leave it out.")
            if getattr(spec, key) is not None:
                notes.warn(message)
    if spec.date_order and not spec.start:
        raise InputError(
            "--date-order says how to read the dates that --start counts from. Give --start too."
        )


def read_outcome(
    columns: list[Column], samples: Sequence[str], files: str, spec: FileInput, notes: Notes
) -> ReadOutcome:
    """A record for each sample. `files` names the input in messages."""
    read = _read_survival if spec.family == "survival" else _read_response
    return read(columns, samples, files, spec, notes)


def _read_survival(
    columns: list[Column], samples: Sequence[str], files: str, spec: FileInput, notes: Notes
) -> ReadOutcome:
    chosen = choose_survival_columns(columns, files, spec)
    check_endpoint(chosen, columns, spec, notes)
    events, competing = _read_status(chosen, columns, samples, spec, notes)
    deaths = _recorded_deaths(chosen, columns)
    ended = np.where(competing, 1.0, events)
    if deaths and chosen.endpoint == "DSS":
        ended = np.where(deaths[1] == 1, 1.0, ended)  # whatever the cause, the time is that of the death

    start = named_column(columns, files, "--start", spec.start)
    entry = named_column(columns, files, "--entry", spec.entry)
    sources = find_time_sources(chosen, ended, files, spec)
    meanings = {"event": events == 1, "competing event": competing, "censored": (events == 0) & ~competing}
    review = _status_review(chosen, sources, columns, samples, spec, notes)
    if review:
        is_any_death = chosen.endpoint in ("", "OS") and spec.competing_value is None
        died = review.unrecorded_deaths(ended, status_holds=spec.event is not None or not is_any_death)
        events, ended = np.where(died, 1.0, events), np.where(died, 1.0, ended)
    durations = Clock(start, entry, columns, samples, spec, notes).read(sources, ended)
    if review:
        review.name_deaths_without_time(ended, durations.time)
    notes.say(f"Event: {chosen.event.name} ({coding.describe_coding(chosen.event, meanings)})")
    _warn_of_third_outcome(chosen, meanings["censored"], deaths, notes)

    used = (*durations.used, chosen.event)
    problems = _problems([*used, *filter(None, (start,))])
    records = pd.DataFrame({"time": durations.time, "event": events, "problem": problems})
    if spec.competing_value is not None:
        records["competing"] = competing
    if entry and durations.entry is not None:
        records = with_entry(records, durations.entry, entry, notes)
    else:
        unused = [column for column in columns if not any(column is own for own in used)]
        warn_of_unused_entry(unused, durations.time, start, notes)
    return ReadOutcome(records, used, chosen.endpoint, durations.unit)


def _status_review(
    chosen: SurvivalColumns,
    sources: TimeSources,
    columns: list[Column],
    samples: Sequence[str],
    spec: FileInput,
    notes: Notes,
) -> StatusReview | None:
    """None if no time can contradict the status, as when those who died of other causes are censored."""
    deaths = time_of_event(chosen, sources, columns, is_pair=bool(spec.time) and len(chosen.times) == 2)
    if deaths is None or chosen.endpoint == "DSS":
        return None
    return StatusReview(chosen, deaths, deaths is sources.of_events[0], samples, notes)


def _read_status(
    chosen: SurvivalColumns, columns: list[Column], samples: Sequence[str], spec: FileInput, notes: Notes
) -> tuple[Floats, Bools]:
    """1, 0 or NaN for each row, and the rows that a competing event ended."""
    column = coding.without_dashes(chosen.event)
    if spec.competing_value is not None:
        competing = coding.rows_with_value(column, spec.competing_value, "--competing-value") == 1
        return coding.read_events(column, spec.event_value, notes, competing), competing
    worded = coding.deaths_in_words([c for c in columns if c is not chosen.event])
    legend = coding.legend_from(column, *worded) if worded and chosen.endpoint in ("", "OS") else None
    try:
        events = coding.read_events(column, spec.event_value, notes)
    except InputError as error:
        raise InputError(f"{error} {legend[0]}.") if legend else error from None
    if spec.event_value is None:
        for rival in chosen.rivals:
            coding.require_agreement(column, events, rival, samples, chosen=spec.event is not None)
        for times, name in chosen.spares:
            if name.part == "death" and chosen.endpoint != "DSS":
                coding.require_deaths_to_match(column, events, times)
    if legend and not events[legend[1]].any():
        if spec.event_value is None:
            raise InputError(f"{column.file}: {legend[0]}. Say which value is the event with --event-value.")
        notes.warn(f"{column.file}: {legend[0]}, but the other value is taken for the event")
    return events, np.zeros(len(events), dtype=bool)


def _recorded_deaths(chosen: SurvivalColumns, columns: list[Column]) -> tuple[Column, Floats] | None:
    """Another column that tells who died, of any cause."""
    for column in chosen.all_events:
        is_of_death = column is not chosen.event and endpoint_in(column.name) == "OS"
        if is_of_death and (deaths := coding.recognise_events(column)) is not None:
            return column, deaths
    return coding.deaths_in_words([column for column in columns if column is not chosen.event])


def _warn_of_third_outcome(
    chosen: SurvivalColumns, censored: Bools, deaths: tuple[Column, Floats] | None, notes: Notes
) -> None:
    if levels := coding.third_outcomes(coding.without_dashes(chosen.event), censored):
        notes.warn(
            f"{chosen.event.place}: all of {some(levels)} count as no event. If one is a competing event, "
            f"such as death from another cause, {_TOO_HIGH}: name it with --competing-value. Empty a cell "
            "that is unknown"
        )
    elif deaths and chosen.endpoint == "DSS" and (died := int((deaths[1][censored] == 1).sum())):
        notes.warn(
            f"{chosen.event.place} censors {count(died, 'patient')} whom {deaths[0].name} records as dead, "
            f"so {_TOO_HIGH}. Give other deaths a value of their own there, and name it with "
            "--competing-value"
        )


def _read_response(
    columns: list[Column], samples: Sequence[str], files: str, spec: FileInput, notes: Notes
) -> ReadOutcome:
    column = named_column(columns, files, "--outcome", spec.outcome)
    if column is None:
        raise InputError(f"--family {spec.family} needs --outcome, the response column. {listing(columns)}")
    described: str = spec.family
    if spec.family == "binary":
        values = coding.read_events(column, spec.event_value, notes)
        described += f": {coding.describe_coding(column, {'case': values == 1, 'control': values == 0})}"
        if len(controls := {column.levels[row] for row in np.flatnonzero(values == 0)}) > 1:
            notes.warn(
                f"{column.place}: all of {some(sorted(controls))} count as controls. Empty a cell that is "
                "unknown"
            )
    else:
        values = column.as_numbers(samples, "--outcome")
        odd = np.flatnonzero((values < 0) | (values > np.floor(values)))
        if spec.family == "count" and len(odd):
            raise InputError(
                f"{column.place}: {column.text[odd[0]]} (sample {samples[odd[0]]}) is not a count. "
                "Correct it, or use --family continuous."
            )
    notes.say(f"Outcome: {column.name} ({described})")
    return ReadOutcome(pd.DataFrame({"value": values, "problem": _problems([column])}), (column,))


def _problems(columns: Sequence[Column]) -> list[str]:
    conflicts = frozenset().union(*(column.conflicts for column in columns))
    return [CONFLICT if row in conflicts else "" for row in range(len(columns[0].text))]
