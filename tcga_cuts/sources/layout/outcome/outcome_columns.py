"""Picks the time and the event among the columns that are not genes."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from tcga_cuts.base.errors import InputError
from tcga_cuts.base.phrasing import some
from tcga_cuts.sources.formats.table import Column
from tcga_cuts.sources.inputs import FileInput
from tcga_cuts.sources.layout.names import find_name, named_column
from tcga_cuts.sources.layout.outcome.dates import date_spelling, suggest_start
from tcga_cuts.sources.layout.outcome.events import recognise_events
from tcga_cuts.sources.layout.vocabulary import OutcomeName, endpoint_in, outcome_name, squash

OF_DEATH = ("OS", "DSS")  # these share their times; every other endpoint ends at a return of the disease


@dataclass(frozen=True)
class SurvivalColumns:
    times: list[Column]  # those that could be the time, or those that --time names
    event: Column
    endpoint: str
    rivals: list[Column]  # other columns that tell of the same event
    spares: list[tuple[Column, OutcomeName]]  # times of death and of follow-up, when the event is death
    all_times: list[Column]
    all_events: list[Column]


def choose_survival_columns(columns: list[Column], files: str, spec: FileInput) -> SurvivalColumns:
    """The columns of the time and the event, by the user's options or else by their names."""
    return _Candidates(columns, files, spec).choose()


def listing(columns: Sequence[Column]) -> str:
    """A sentence that lists the columns for an error, those about outcomes first."""
    names = sorted((column.name for column in columns), key=lambda name: outcome_name(name) is None)
    return f"Columns other than genes: {some(names, 15) or 'none'}."


class _Candidates:
    def __init__(self, columns: list[Column], files: str, spec: FileInput) -> None:
        self.columns, self.files, self.spec = columns, files, spec
        self.times: list[tuple[Column, OutcomeName]] = []
        self.events: list[tuple[Column, OutcomeName]] = []
        taken = [named_column(columns, files, f"--{key}", getattr(spec, key)) for key in ("start", "entry")]
        for column in columns:
            meaning = None if any(column is other for other in taken) else outcome_name(column.name)
            if meaning is None or not column.filled.any() or _holds_time_and_status(column):
                continue
            measured = any(number > 2 or number % 1 > 0 for number in column.numbers.tolist())
            if meaning.role == "time" or (meaning.role == "either" and measured):
                if self._suits_start(column, meaning):
                    self.times.append((column, meaning))
            else:
                self.events.append((column, meaning))
        self._prefer_clinical_files()

    def _suits_start(self, column: Column, meaning: OutcomeName) -> bool:
        """With --start the times are dates, and without it they are not."""
        if self.spec.start:
            return meaning.is_date or bool(date_spelling(column))
        return not meaning.is_date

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
        given_times = self._given_times()
        given_event = named_column(self.columns, self.files, "--event", self.spec.event)
        endpoint = self._endpoint(next(iter(given_times), None), given_event)
        times = given_times or self._time_columns(endpoint, given_event)
        rivals = self._event_columns(endpoint, times[0])
        event = given_event or self._likeliest_event(rivals, endpoint, times[0])
        if any(event is time for time in times):
            raise InputError(
                f"{event.place} cannot be both the time and the event. Check --time and --event."
            )
        of_time, of_event = endpoint_in(times[0].name), endpoint_in(event.name)
        is_death = {endpoint, of_time, of_event} <= {"", *OF_DEATH}
        spares = [(c, name) for c, name in self.times if name.part or name.is_follow_up]
        named = "DSS" if of_event == "DSS" else of_time or of_event
        return SurvivalColumns(
            times,
            event,
            named or self.spec.endpoint or "",
            [column for column in rivals if column is not event],
            [(column, name) for column, name in spares if is_death and name.endpoint in ("", "OS")],
            [column for column, _ in self.times],
            [column for column, _ in self.events],
        )

    def _given_times(self) -> list[Column]:
        wanted = self.spec.time
        if wanted is None:
            return []
        is_pair = wanted.count(",") == 1 and find_name([c.name for c in self.columns], wanted) is None
        named = (
            named_column(self.columns, self.files, "--time", name)
            for name in (wanted.split(",") if is_pair else [wanted])
        )
        return [column for column in named if column]

    def _endpoint(self, time: Column | None, event: Column | None) -> str:
        """Overall survival, unless the user chose another endpoint or the files have just one other."""
        named = next((own for column in (time, event) if column and (own := endpoint_in(column.name))), "")
        if self.spec.endpoint or named:
            return self.spec.endpoint or named
        if not time and {meaning.endpoint for _, meaning in self.times} == {"OS"}:
            return "OS"
        for candidates, given in ((self.events, event), (self.times, time)):
            offered = {meaning.endpoint for _, meaning in candidates}
            if not given and len(offered) == 1 and offered.isdisjoint({"", "OS"}):
                return offered.pop()
        return "OS"

    def _time_columns(self, endpoint: str, event: Column | None) -> list[Column]:
        """The most filled first."""
        whole = [(column, name.endpoint) for column, name in self.times if not name.part]
        with_status = {name.endpoint for _, name in self.events}
        has_own_status = event is not None or endpoint in with_status
        if endpoint == "DSS" and has_own_status and all(of != "DSS" for _, of in whole):
            endpoint = "OS"
        own = [column for column, of in whole if of == endpoint]
        unspecific = [column for column, of in whole if not of]
        is_plain_status = event is not None and not endpoint_in(event.name)
        if endpoint != "OS" and with_status & {"", "OS"}:
            unspecific = []  # they go with those events
        elif is_plain_status and "OS" in with_status and not self.spec.endpoint:
            own = unspecific or own  # a plain `status` goes with a plain `time`
        parts = [column for column, name in self.times if name.part and endpoint == "OS"]
        akin = [c for c, of in whole if endpoint not in OF_DEATH and of not in {"", *OF_DEATH, *with_status}]
        found = own or unspecific or parts or akin
        if not found:
            raise self._not_found("time", endpoint)
        numeric = [column for column in found if not column.words[column.filled].all()]
        return sorted(found if self.spec.start else numeric or found, key=lambda c: -int(c.filled.sum()))

    def _event_columns(self, endpoint: str, time: Column) -> list[Column]:
        # A plain `status` belongs to a plain `time`, if the table has one beside the chosen time.
        is_taken = any(not name.endpoint and not name.part and c is not time for c, name in self.times)
        with_time = {name.endpoint for _, name in self.times}
        rivals = [column for column, name in self.events if name.endpoint == endpoint]
        is_apart = any(name.endpoint == endpoint and not name.part for _, name in self.times)
        plain = [column for column, name in self.events if not name.endpoint]
        is_plain_time = not endpoint_in(time.name)
        if is_apart and is_plain_time and plain:
            rivals = []  # they go with their own time
        is_spoken_for = is_taken and bool(rivals)
        if is_plain_time or (endpoint == "OS" and not is_spoken_for):
            rivals += plain
        elif not rivals and not is_taken and with_time <= {endpoint}:
            rivals = plain
        if not rivals and endpoint not in OF_DEATH and not self.spec.endpoint:  # relapse, for dfs_time
            rivals = [c for c, name in self.events if name.endpoint not in {"", *OF_DEATH, *with_time}]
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
        dates = suggest_start(self.columns) if role == "time" and not self.spec.start else ""
        return InputError(
            f"{self.files}: no {what} was recognised. Name it with --{role}{other}. "
            f"{dates}{listing(self.columns)}"
        )


def _holds_time_and_status(column: Column) -> bool:
    """LinkedOmics repeats both in one cell, as in 1568,0. Whole days with a decimal comma all end in ,0."""
    cells = [cell for cell in column.text if cell]
    are_pairs = all(re.fullmatch(r"(-?[0-9]+|NA),([01]|NA)", cell) for cell in cells)
    return are_pairs and not all(cell.endswith(",0") for cell in cells)
