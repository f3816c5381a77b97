"""Picks the time and the event, or the response, among the columns that are not genes."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from difflib import get_close_matches

import numpy as np
import pandas as pd

from tcga_cuts.arrays import Floats
from tcga_cuts.errors import InputError
from tcga_cuts.inputs import FileInput
from tcga_cuts.readers.events import (
    describe_coding,
    direction_unknown,
    events_by_value,
    is_worded,
    recognise_events,
)
from tcga_cuts.readers.notes import Notes, count, shorten, some
from tcga_cuts.readers.table import Column
from tcga_cuts.readers.vocabulary import OutcomeName, outcome_name, squash, time_unit_in

CONFLICT = "the clinical rows of this patient disagree on the outcome"


@dataclass(frozen=True)
class ReadOutcome:
    records: pd.DataFrame  # as `assemble_cohort` takes them
    used: tuple[Column, ...] = ()
    endpoint: str = ""
    time_unit: str = ""


def find_name(names: Sequence[str], wanted: str) -> int | None:
    """The position of a name that the user typed: exact, else in any case, else in any punctuation."""
    for spell in (str, str.lower, squash):
        target = spell(wanted.strip())
        for position, name in enumerate(names):
            if target and spell(name) == target:
                return position
    return None


def no_such_column(files: str, flag: str, wanted: str, names: Sequence[str]) -> InputError:
    by_lower = {name.lower(): name for name in names[:2000] if name}
    close = [by_lower[name] for name in get_close_matches(wanted.lower(), by_lower)]
    hint = f"Did you mean {' or '.join(close)}?" if close else f"There are: {some(by_lower.values(), 15)}."
    return InputError(f"{files}: there is no column {wanted}, given as {flag}. {hint}")


def read_outcome(
    columns: list[Column], samples: Sequence[str], files: str, spec: FileInput, notes: Notes
) -> ReadOutcome:
    choice = _Choice(columns, samples, files, spec, notes)
    return choice.survival() if spec.family == "survival" else choice.response()


class _Choice:
    def __init__(
        self, columns: list[Column], samples: Sequence[str], files: str, spec: FileInput, notes: Notes
    ) -> None:
        self.columns, self.samples, self.files, self.spec, self.notes = columns, samples, files, spec, notes
        self.times: list[tuple[Column, OutcomeName]] = []
        self.events: list[tuple[Column, OutcomeName]] = []
        for column in columns:
            meaning = outcome_name(column.name)
            if meaning is None or not column.filled.any() or _holds_time_and_status(column):
                continue
            measured = bool((column.numbers > 2).any() or (column.numbers % 1 > 0).any())
            if meaning.role == "time" or (meaning.role == "either" and measured):
                self.times.append((column, meaning))
            else:
                self.events.append((column, meaning))
        self._prefer_clinical_files()

    def _prefer_clinical_files(self) -> None:
        """An outcome in the clinical files overrules one in the expression file."""
        wanted = (self.spec.endpoint,) if self.spec.endpoint not in (None, "OS") else ("OS", "")
        times, events = (
            [(column, name) for column, name in found if column.file != self.spec.expression.name]
            for found in (self.times, self.events)
        )
        if all(any(name.endpoint in wanted for _, name in found) for found in (times, events)):
            own = {column.name for column in self.columns if column.file == self.spec.expression.name}
            if not any(
                flag and find_name(list(own), flag) is not None for flag in (self.spec.time, self.spec.event)
            ):
                self.times, self.events = times, events

    def survival(self) -> ReadOutcome:
        given_time, given_event = (
            self._named("--time", self.spec.time),
            self._named("--event", self.spec.event),
        )
        endpoint = self._endpoint(given_time, given_event)
        parts = [given_time] if given_time else self._time_columns(endpoint)
        column, events = self._event(given_event, endpoint, parts[0])
        if any(column is part for part in parts):
            raise InputError(
                f"{column.place} cannot be both the time and the event. Check --time and --event."
            )
        times = self._durations(parts, events, column)
        unit = self._time_unit(parts[0])
        endpoint = _endpoint_of(parts[0]) or _endpoint_of(column) or self.spec.endpoint or ""
        names = " for the dead, else ".join(part.name for part in parts)
        self.notes.say(f"Time: {names}" + (f" ({unit})" if unit else ""))
        self.notes.say(f"Event: {column.name} ({describe_coding(column, events, 'event', 'censored')})")
        records = pd.DataFrame({"time": times, "event": events, "problem": _problems([*parts, column])})
        return ReadOutcome(records, (*parts, column), endpoint, unit)

    def response(self) -> ReadOutcome:
        family, column = self.spec.family, self._named("--outcome", self.spec.outcome)
        if column is None:
            raise InputError(f"--family {family} needs --outcome, the response column. {self._listing()}")
        coding: str = family
        if family == "binary":
            values = self._coded(column)
            coding += f": {describe_coding(column, values, 'case', 'control')}"
        else:
            values = self._numbers(column, "outcome")
            with np.errstate(invalid="ignore"):
                odd = np.flatnonzero((values < 0) | (values % 1 > 0))
            if family == "count" and len(odd):
                raise InputError(
                    f"{column.place}: {column.text[odd[0]]} (sample {self.samples[odd[0]]}) is not a count. "
                    "Correct it, or use --family continuous."
                )
        self.notes.say(f"Outcome: {column.name} ({coding})")
        return ReadOutcome(pd.DataFrame({"value": values, "problem": _problems([column])}), (column,))

    def _named(self, flag: str, wanted: str | None) -> Column | None:
        if wanted is None:
            return None
        names = [column.name for column in self.columns]
        position = find_name(names, wanted)
        if position is None:
            raise no_such_column(self.files, flag, wanted, names)
        return self.columns[position]

    def _endpoint(self, time: Column | None, event: Column | None) -> str:
        """Overall survival, unless the user chose another endpoint or the files have just one other."""
        named = next((own for column in (time, event) if column and (own := _endpoint_of(column))), "")
        if self.spec.endpoint or named:
            return self.spec.endpoint or named
        for candidates, given in ((self.events, event), (self.times, time)):
            offered = {meaning.endpoint for _, meaning in candidates}
            if not given and len(offered) == 1 and offered.isdisjoint({"", "OS"}):
                return offered.pop()
        return "OS"

    def _time_columns(self, endpoint: str) -> list[Column]:
        """One column, or the time of death with the last follow-up."""
        own = [column for column, name in self.times if name.endpoint == endpoint and not name.part]
        unspecific = [column for column, name in self.times if not name.endpoint and not name.part]
        if endpoint != "OS" and any(name.endpoint in ("", "OS") for _, name in self.events):
            unspecific = []  # they go with those events
        parts = {name.part: column for column, name in reversed(self.times) if name.part and endpoint == "OS"}
        candidates = [c for c in own or unspecific if not c.words[c.filled].all()] or own or unspecific
        units = {time_unit_in(column.name) for column in parts.values()}
        if not candidates and len(parts) == 2 and len(units) == 1:
            return [parts["death"], parts["follow-up"]]
        candidates = candidates or list(parts.values())
        if not candidates:
            raise self._not_found("time", endpoint)
        first = max(candidates, key=lambda column: int(column.filled.sum()))
        if not all(_same_durations(first, other) for other in candidates):
            raise InputError(
                f"{self.files}: several columns could be the time ({some(c.name for c in candidates)}), and "
                "they differ. Choose one with --time."
            )
        return [first]

    def _event(self, given: Column | None, endpoint: str, time: Column) -> tuple[Column, Floats]:
        # A plain `status` belongs to a plain `time`, if the table has one beside the chosen time.
        is_taken = any(not name.endpoint and not name.part and c is not time for c, name in self.times)
        rivals = [column for column, name in self.events if name.endpoint == endpoint]
        if not _endpoint_of(time) or (endpoint == "OS" and not (is_taken and rivals)):
            rivals += [column for column, name in self.events if not name.endpoint]
        elif not rivals and not is_taken and {name.endpoint for _, name in self.times} == {endpoint}:
            rivals = [column for column, name in self.events if not name.endpoint]
        column = given or self._likeliest_event(rivals, endpoint, time)
        events = self._coded(column)
        if self.spec.event_value is None:
            for other in rivals:
                self._require_agreement(column, events, other, chosen=given is not None)
        return column, events

    def _likeliest_event(self, rivals: list[Column], endpoint: str, time: Column) -> Column:
        coded = [column for column in rivals if len(set(column.levels)) <= 10]
        readable = [column for column in coded if recognise_events(column) is not None]
        if self.spec.event_value is not None and len(coded) > 1:
            raise InputError(
                f"{self.files}: --event-value could refer to {' or '.join(c.name for c in coded)}. "
                "Name the column with --event."
            )
        if readable:
            stem = squash(time.name)[:2]  # OS goes with OS.time
            return max(
                readable, key=lambda c: (int((c.filled & time.filled).sum()), squash(c.name)[:2] == stem)
            )
        if not coded:
            raise self._not_found("event", endpoint)
        return coded[0]

    def _coded(self, column: Column) -> Floats:
        if self.spec.event_value is not None:
            return events_by_value(column, self.spec.event_value)
        events = recognise_events(column)
        if events is None:
            raise direction_unknown(column)
        return events

    def _require_agreement(self, column: Column, events: Floats, other: Column, *, chosen: bool) -> None:
        """A column that the user chose is doubted only when another one mostly says the opposite."""
        others = recognise_events(other)
        if others is None and "cens" in squash(other.name) and set(other.levels) <= {"", "0", "1"}:
            others = None if chosen else 1 - other.numbers
        if other is column or others is None or (chosen and is_worded(column)):
            return
        both = ~np.isnan(events + others)
        differing = np.flatnonzero(both & (events != others))
        if len(differing) > (both.sum() / 2 if chosen else 0):
            row = differing[0]
            raise InputError(
                f"{self.files}: {column.name} and {other.name} contradict each other for "
                f"{count(len(differing), 'sample')} ({self.samples[row]} has {column.text[row]} and "
                f"{other.text[row]}). Say which holds with --event and --event-value."
            )

    def _durations(self, parts: list[Column], events: Floats, event: Column) -> Floats:
        self._require_deaths_to_match(events, event)
        times = self._numbers(parts[0], "time")
        if len(parts) == 2:
            times = np.where(events == 1, times, self._numbers(parts[1], "time"))
        for code, who, other in ((0, "censored", "with an event"), (1, "with an event", "censored")):
            lacking, rest = np.isnan(times[events == code]), np.isnan(times[events == 1 - code])
            if len(lacking) >= 3 and len(rest) and lacking.mean() > 0.5 and rest.mean() < lacking.mean() / 2:
                message = (
                    f"{parts[0].place}: {lacking.sum():,} of {len(lacking):,} patients {who} have no time, "
                    f"unlike those {other}. Leaving them out biases every result."
                )
                if self.spec.time is None:
                    raise InputError(f"{message} Give --time a column with death or last follow-up for all.")
                self.notes.warn(message)
        if negative := np.flatnonzero(times < 0).tolist():
            message = f"{parts[0].place}: negative times for {some(self.samples[row] for row in negative)}"
            if len(negative) > (times >= 0).sum():
                raise InputError(
                    f"{message}. Give --time a column with the time from the start of follow-up."
                )
            self.notes.warn(f"{message}; these samples are left out")
        return times

    def _require_deaths_to_match(self, events: Floats, event: Column) -> None:
        if self.spec.event_value is not None or is_worded(event) or _endpoint_of(event) not in ("", "OS"):
            return
        for column, name in self.times:
            died, lived = column.filled[events == 1], column.filled[events == 0]
            if name.part == "death" and len(died) and len(lived) and lived.mean() > 0.5 > died.mean():
                raise InputError(
                    f"{self.files}: {event.name} and {column.name} contradict each other: most patients with "
                    f"a time of death have {event.name} {event.text[np.flatnonzero(events == 0)[0]]}. "
                    "Pass --event-value with the value that means death."
                )

    def _numbers(self, column: Column, role: str) -> Floats:
        if len(words := np.flatnonzero(column.words)):
            text = column.text[words[0]]
            is_date = role == "time" and re.match(r"[0-9]{1,4}[-/.]\w+[-/.][0-9]{2,4}", text)
            remedy = "Give a duration, not a date" if is_date else "Correct it, or leave it empty if unknown"
            raise InputError(
                f"{column.place}: '{shorten(text)}' (sample {self.samples[words[0]]}) is not a number. "
                f"{remedy}. --{role} chooses the column, and --decimal the decimal mark."
            )
        return column.numbers

    def _time_unit(self, time: Column) -> str:
        unit = time_unit_in(time.name)
        stem = squash(time.name)
        for column in self.columns:  # Xena keeps it in a column such as OS.unit
            if squash(column.name) in (f"{stem}unit", f"{stem.removesuffix('time')}unit"):
                units = {time_unit_in(level) or level for level in set(column.levels) - {""}}
                if len(units) > 1:
                    raise InputError(f"{column.place} mixes {some(sorted(units))}. Convert the times to one.")
                unit = unit or time_unit_in("".join(units))
        if self.spec.time_unit and unit and time_unit_in(self.spec.time_unit) != unit:
            self.notes.warn(
                f"{time.place} says {unit}, but --time-unit is {self.spec.time_unit}; times are not converted"
            )
        return self.spec.time_unit or unit

    def _not_found(self, role: str, endpoint: str) -> InputError:
        what = f"{role} column" + (f" for {endpoint}" if endpoint != "OS" or self.spec.endpoint else "")
        other = "" if self.spec.clinical else ", or give the file that has it as --clinical"
        return InputError(
            f"{self.files}: no {what} was recognised. Name it with --{role}{other}. {self._listing()}"
        )

    def _listing(self) -> str:
        names = sorted((column.name for column in self.columns), key=lambda name: outcome_name(name) is None)
        return f"Columns other than genes: {some(names, 15) or 'none'}."


def _endpoint_of(column: Column) -> str:
    meaning = outcome_name(column.name)
    return meaning.endpoint if meaning else ""


def _holds_time_and_status(column: Column) -> bool:
    """LinkedOmics repeats both in one cell, as in 1568,0."""
    return all(re.fullmatch(r"(-?[0-9]+|NA),([01]|NA)", cell) for cell in column.text if cell)


def _same_durations(one: Column, other: Column) -> bool:
    """Equal, or the same times in two units, give or take rounding."""
    both = np.isfinite(one.numbers) & np.isfinite(other.numbers) & (one.numbers > 0) & (other.numbers > 0)
    if one is other or not both.any():
        return one is other
    a, b = one.numbers[both], other.numbers[both]
    ratio = np.median(a / b)
    return bool(np.allclose(a, b * ratio, rtol=0.005, atol=0 if 0.5 < ratio < 2 else 0.002 * a.max()))


def _problems(columns: list[Column]) -> list[str]:
    conflicts = frozenset().union(*(column.conflicts for column in columns))
    return [CONFLICT if row in conflicts else "" for row in range(len(columns[0].text))]
