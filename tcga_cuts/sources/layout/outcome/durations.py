"""Survival times from the chosen columns, with their unit and the checks that they can be trusted."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tcga_cuts.base.arrays import Bools, Floats
from tcga_cuts.base.errors import InputError
from tcga_cuts.base.notes import Notes
from tcga_cuts.base.phrasing import count, some
from tcga_cuts.cohort.time_units import PER_YEAR, unit_name
from tcga_cuts.sources.formats.table import Column
from tcga_cuts.sources.inputs import FileInput
from tcga_cuts.sources.layout.outcome.dates import counts_from, date_spelling, days_since, suggest_start
from tcga_cuts.sources.layout.outcome.time_sources import TimeSources
from tcga_cuts.sources.layout.vocabulary import squash, time_unit_in, tokens


@dataclass(frozen=True)
class Durations:
    time: Floats
    entry: Floats | None
    unit: str
    used: list[Column]


@dataclass(frozen=True)
class Clock:
    """Reads columns of durations, or of dates counted from `start`."""

    start: Column | None
    entry: Column | None
    columns: Sequence[Column]
    samples: Sequence[str]
    spec: FileInput
    notes: Notes

    def read(self, sources: TimeSources, events: Floats) -> Durations:
        """Each row's time and entry, in one unit. `events` says which of `sources` holds a row's time."""
        wanted = [*sources.columns, *([self.entry] if self.entry else [])]
        dated = [column for column in wanted if self.start and counts_from(self.start, column)]
        numbers = {c.name: self._durations(c) for c in wanted if not any(c is other for other in dated)}
        units = {column.name: time_unit_in(column.name) for column in wanted}
        main = sources.columns[0]
        if main.name in numbers:
            unit = _read_time_unit(main, self.columns, self.spec.time_unit, self.notes)
            base = units[main.name] or unit_name(unit)
        else:
            unit = self.spec.time_unit or ("days" if date_spelling(main) else units[main.name])
            base = unit_name(unit)
        if self.start:
            for column in self._counted(self.start, dated, main):
                numbers[column.name] = column.numbers
            units |= {column.name: "days" for column in dated if date_spelling(column)}
        enters_by_date = any(self.entry is column for column in dated)
        for name, own in units.items():
            if own in ("", base):
                continue
            if base in PER_YEAR:
                numbers[name] = numbers[name] * PER_YEAR[base] / PER_YEAR[own]
                self.notes.say(f"{name} is converted from {own} to {base}")
            elif enters_by_date:
                raise InputError(f"{main.place} does not say its unit, which dates need. Pass --time-unit.")
        times, used = self._combined(sources, numbers, events, unit)
        self._check(times, events, main)
        entry = numbers[self.entry.name] if self.entry else None
        return Durations(times, entry, unit, [*used, *filter(None, (self.entry,))])

    def _durations(self, column: Column) -> Floats:
        flag = "--entry" if column is self.entry else "--time"
        spelling, unit = date_spelling(column), unit_name(self.spec.time_unit or "days")
        could_be_durations = unit not in PER_YEAR or "age" in tokens(column.name)
        if spelling and (column.words.any() or not could_be_durations):
            example = next(cell for cell in column.text if cell)
            escape = "" if column.words.any() else "If they are durations after all, convert them to years."
            advice = suggest_start(self.columns).strip() or escape
            raise InputError(
                f"{column.place} holds {spelling}, such as {example}. Give {flag} a duration, not a date, or "
                f"name the column of dates at which follow-up began with --start. {advice}".strip()
            )
        return column.as_numbers(self.samples, flag)

    def _counted(self, start: Column, dated: list[Column], main: Column) -> list[Column]:
        if not dated:
            raise InputError(
                f"{main.place} holds no dates after those of {start.name}, so --start has nothing to count. "
                "Give --time the date of death or last contact, or leave --start out."
            )
        return days_since(start, dated, self.samples, self.spec.date_order)

    def _combined(
        self, sources: TimeSources, numbers: dict[str, Floats], events: Floats, unit: str
    ) -> tuple[Floats, list[Column]]:
        times, used, sides = np.full(len(events), np.nan), {}, []
        for rows, chain in ((events == 1, sources.of_events), (events != 1, sources.of_censored)):
            names: list[str] = []
            for column in chain:
                own = numbers[column.name]  # some tables write 0 or -1 for a time that does not apply
                gaps = rows & ((np.isnan(times) & ~np.isnan(own)) | ((times <= 0) & (own > 0)))
                if gaps.any() or (not names and column is chain[-1]):
                    times[gaps], used[column.name] = own[gaps], column
                    names.append(
                        f"{column.name} ({count(int(gaps.sum()), 'sample')})" if names else column.name
                    )
            sides.append(" or ".join(names))
        line = sides[0] if sides[0] == sides[1] else " for the dead, else ".join(sides)
        line += f", counted from {self.start.name}" if self.start else ""
        self.notes.say(f"Time: {line}" + (f" ({unit})" if unit and unit not in line.lower() else ""))
        return times, list(used.values())

    def _check(self, times: Floats, events: Floats, main: Column) -> None:
        self._check_gaps(times, events, main)
        if negative := np.flatnonzero(times < 0).tolist():
            message = f"{main.place}: negative times for {some(self.samples[row] for row in negative)}"
            if len(negative) > (times >= 0).sum():
                remedy = (
                    "Check that --start is the earlier date"
                    if self.start
                    else "Give --time a column with the time from the start of follow-up"
                )
                raise InputError(f"{message}. {remedy}.")
            self.notes.warn(f"{message}; these samples are left out")
        far = np.flatnonzero(times > 30_000).tolist()
        if len(far) and times[far].min() > 2 * times[times <= 30_000].max(initial=0) > 0:
            self.notes.warn(
                f"{main.place}: {times[far[0]]:g} is far beyond the other times, and may be a date or a code "
                f"for missing. Check {some(self.samples[row] for row in far)}"
            )

    def _check_gaps(self, times: Floats, events: Floats, main: Column) -> None:
        for code, who, other in ((0, "censored patients", "with an event"), (1, "events", "censored")):
            gaps = ~(times > 0) & (events == code)
            lacking, rest = gaps[events == code], ~(times[events == 1 - code] > 0)
            if lacking.sum() < 3 or not len(rest) or lacking.mean() <= max(0.15, 2 * rest.mean()):
                continue
            message = (
                f"{main.place}: {lacking.sum():,} of {len(lacking):,} {who} have no time, unlike the "
                f"patients {other}. Leaving them out biases every result."
            )
            if filling := self._filling(gaps, events == 1 - code):
                pair = (main.name, filling) if code == 0 else (filling, main.name)
                message += (
                    f" If {filling} holds their times in the same unit, pass --time '{','.join(pair)}'."
                )
            if lacking.mean() > 0.5 and self.spec.time is None:
                raise InputError(
                    message
                    if filling
                    else f"{message} Give --time a column with death or last follow-up for all."
                )
            self.notes.warn(message)

    def _filling(self, gaps: Bools, others: Bools) -> str:
        """A column of any name that is filled just where the time is not."""
        fitting = (c for c in self.columns if c.filled[gaps].mean() > 0.8 and c.filled[others].mean() < 0.5)
        return next((c.name for c in fitting if not c.words.any() or date_spelling(c)), "")


def _read_time_unit(time: Column, columns: Sequence[Column], stated: str | None, notes: Notes) -> str:
    unit, stem = time_unit_in(time.name), squash(time.name)
    for column in columns:  # Xena keeps it in a column such as OS.unit
        if squash(column.name) in (f"{stem}unit", f"{stem.removesuffix('time')}unit"):
            units = {time_unit_in(level) or level for level in set(column.levels) - {""}}
            if len(units) > 1:
                raise InputError(f"{column.place} mixes {some(sorted(units))}. Convert the times to one.")
            unit = unit or time_unit_in("".join(units))
    if stated and unit and unit_name(stated) != unit:
        notes.warn(f"{time.place} says {unit}, but --time-unit is {stated}; times are not converted")
    return stated or unit
