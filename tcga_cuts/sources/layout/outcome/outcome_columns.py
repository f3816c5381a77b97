"""Picks the time and the event among the columns that are not genes."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from tcga_cuts.base.errors import InputError
from tcga_cuts.base.phrasing import some
from tcga_cuts.sources.formats.table import Column
from tcga_cuts.sources.inputs import FileInput
from tcga_cuts.sources.layout.names import find_name, no_such_column
from tcga_cuts.sources.layout.outcome.durations import same_durations
from tcga_cuts.sources.layout.outcome.events import recognise_events
from tcga_cuts.sources.layout.vocabulary import OutcomeName, outcome_name, squash, time_unit_in


@dataclass(frozen=True)
class SurvivalColumns:
    times: list[Column]  # one, or the time of death and the last follow-up
    event: Column
    endpoint: str
    rivals: list[Column]  # other columns that tell of the same event
    death_times: list[Column]  # filled only for the dead, when the event is death


def choose_survival_columns(columns: list[Column], files: str, spec: FileInput) -> SurvivalColumns:
    return _Candidates(columns, files, spec).choose()


def named_column(columns: Sequence[Column], files: str, flag: str, wanted: str | None) -> Column | None:
    if wanted is None:
        return None
    names = [column.name for column in columns]
    position = find_name(names, wanted)
    if position is None:
        raise no_such_column(files, flag, wanted, names)
    return columns[position]


def listing(columns: Sequence[Column]) -> str:
    names = sorted((column.name for column in columns), key=lambda name: outcome_name(name) is None)
    return f"Columns other than genes: {some(names, 15) or 'none'}."


class _Candidates:
    def __init__(self, columns: list[Column], files: str, spec: FileInput) -> None:
        self.columns, self.files, self.spec = columns, files, spec
        self.times: list[tuple[Column, OutcomeName]] = []
        self.events: list[tuple[Column, OutcomeName]] = []
        for column in columns:
            meaning = outcome_name(column.name)
            if meaning is None or not column.filled.any() or _holds_time_and_status(column):
                continue
            measured = any(number > 2 or number % 1 > 0 for number in column.numbers.tolist())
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

    def choose(self) -> SurvivalColumns:
        given_time = named_column(self.columns, self.files, "--time", self.spec.time)
        given_event = named_column(self.columns, self.files, "--event", self.spec.event)
        endpoint = self._endpoint(given_time, given_event)
        times = [given_time] if given_time else self._time_columns(endpoint)
        rivals = self._event_columns(endpoint, times[0])
        event = given_event or self._likeliest_event(rivals, endpoint, times[0])
        if any(event is time for time in times):
            raise InputError(
                f"{event.place} cannot be both the time and the event. Check --time and --event."
            )
        is_death = _endpoint_of(event) in ("", "OS") and endpoint == "OS"
        return SurvivalColumns(
            times,
            event,
            _endpoint_of(times[0]) or _endpoint_of(event) or self.spec.endpoint or "",
            [column for column in rivals if column is not event],
            [column for column, name in self.times if name.part == "death" and is_death],
        )

    def _endpoint(self, time: Column | None, event: Column | None) -> str:
        """Overall survival, unless the user chose another endpoint or the files have just one other."""
        named = next((own for column in (time, event) if column and (own := _endpoint_of(column))), "")
        if self.spec.endpoint or named:
            return self.spec.endpoint or named
        if not time and {meaning.endpoint for _, meaning in self.times} == {"OS"}:
            return "OS"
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
        if not all(same_durations(first, other) for other in candidates):
            raise InputError(
                f"{self.files}: several columns could be the time ({some(c.name for c in candidates)}), and "
                "they differ. Choose one with --time."
            )
        return [first]

    def _event_columns(self, endpoint: str, time: Column) -> list[Column]:
        # A plain `status` belongs to a plain `time`, if the table has one beside the chosen time.
        is_taken = any(not name.endpoint and not name.part and c is not time for c, name in self.times)
        rivals = [column for column, name in self.events if name.endpoint == endpoint]
        if not _endpoint_of(time) or (endpoint == "OS" and not (is_taken and rivals)):
            rivals += [column for column, name in self.events if not name.endpoint]
        elif not rivals and not is_taken and {name.endpoint for _, name in self.times} == {endpoint}:
            rivals = [column for column, name in self.events if not name.endpoint]
        return rivals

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

    def _not_found(self, role: str, endpoint: str) -> InputError:
        what = f"{role} column" + (f" for {endpoint}" if endpoint != "OS" or self.spec.endpoint else "")
        other = "" if self.spec.clinical else ", or give the file that has it as --clinical"
        return InputError(
            f"{self.files}: no {what} was recognised. Name it with --{role}{other}. {listing(self.columns)}"
        )


def _endpoint_of(column: Column) -> str:
    meaning = outcome_name(column.name)
    return meaning.endpoint if meaning else ""


def _holds_time_and_status(column: Column) -> bool:
    """LinkedOmics repeats both in one cell, as in 1568,0."""
    return all(re.fullmatch(r"(-?[0-9]+|NA),([01]|NA)", cell) for cell in column.text if cell)
