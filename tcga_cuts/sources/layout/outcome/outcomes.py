"""The outcome of each sample: a time and an event, or a binary, count or continuous response."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from tcga_cuts.base.errors import InputError
from tcga_cuts.base.notes import Notes
from tcga_cuts.sources.formats.table import Column
from tcga_cuts.sources.inputs import FileInput
from tcga_cuts.sources.layout.outcome.durations import read_durations, read_time_unit
from tcga_cuts.sources.layout.outcome.events import (
    describe_coding,
    read_events,
    require_agreement,
    require_deaths_to_match,
)
from tcga_cuts.sources.layout.outcome.outcome_columns import choose_survival_columns, listing, named_column

CONFLICT = "the clinical rows of this patient disagree on the outcome"


@dataclass(frozen=True)
class ReadOutcome:
    records: pd.DataFrame  # as `assemble_cohort` takes them
    used: tuple[Column, ...] = ()
    endpoint: str = ""
    time_unit: str = ""


def check_outcome_flags(spec: FileInput) -> None:
    """An option that would be ignored is a mistake, and shows before any file is read."""
    if spec.family == "survival" and spec.outcome:
        raise InputError(
            "--outcome goes with --family binary, count or continuous. For survival, use --time and --event."
        )
    if spec.family in ("count", "continuous") and spec.event_value is not None:
        raise InputError(f"--event-value has no meaning with --family {spec.family}. Leave it out.")


def read_outcome(
    columns: list[Column], samples: Sequence[str], files: str, spec: FileInput, notes: Notes
) -> ReadOutcome:
    read = _read_survival if spec.family == "survival" else _read_response
    return read(columns, samples, files, spec, notes)


def _read_survival(
    columns: list[Column], samples: Sequence[str], files: str, spec: FileInput, notes: Notes
) -> ReadOutcome:
    chosen = choose_survival_columns(columns, files, spec)
    events = read_events(chosen.event, spec.event_value, notes)
    if spec.event_value is None:
        for rival in chosen.rivals:
            require_agreement(chosen.event, events, rival, samples, chosen=spec.event is not None)
        for deaths in chosen.death_times:
            require_deaths_to_match(chosen.event, events, deaths)
    times = read_durations(chosen.times, events, samples, notes, chosen=spec.time is not None)
    unit = read_time_unit(chosen.times[0], columns, spec.time_unit, notes)
    names = " for the dead, else ".join(part.name for part in chosen.times)
    notes.say(f"Time: {names}" + (f" ({unit})" if unit and unit not in names.lower() else ""))
    notes.say(f"Event: {chosen.event.name} ({describe_coding(chosen.event, events, 'event', 'censored')})")
    used = (*chosen.times, chosen.event)
    records = pd.DataFrame({"time": times, "event": events, "problem": _problems(used)})
    return ReadOutcome(records, used, chosen.endpoint, unit)


def _read_response(
    columns: list[Column], samples: Sequence[str], files: str, spec: FileInput, notes: Notes
) -> ReadOutcome:
    column = named_column(columns, files, "--outcome", spec.outcome)
    if column is None:
        raise InputError(f"--family {spec.family} needs --outcome, the response column. {listing(columns)}")
    coding: str = spec.family
    if spec.family == "binary":
        values = read_events(column, spec.event_value, notes)
        coding += f": {describe_coding(column, values, 'case', 'control')}"
    else:
        values = column.as_numbers(samples, "--outcome")
        odd = np.flatnonzero((values < 0) | (values > np.floor(values)))
        if spec.family == "count" and len(odd):
            raise InputError(
                f"{column.place}: {column.text[odd[0]]} (sample {samples[odd[0]]}) is not a count. "
                "Correct it, or use --family continuous."
            )
    notes.say(f"Outcome: {column.name} ({coding})")
    return ReadOutcome(pd.DataFrame({"value": values, "problem": _problems([column])}), (column,))


def _problems(columns: Sequence[Column]) -> list[str]:
    conflicts = frozenset().union(*(column.conflicts for column in columns))
    return [CONFLICT if row in conflicts else "" for row in range(len(columns[0].text))]
