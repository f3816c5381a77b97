"""A status that contradicts the times of death and of last follow-up. Every such patient is named."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tcga_cuts.base.arrays import Bools, Floats
from tcga_cuts.base.notes import Notes
from tcga_cuts.base.phrasing import count, some
from tcga_cuts.sources.formats.table import Column
from tcga_cuts.sources.layout.outcome.dates import date_spelling
from tcga_cuts.sources.layout.outcome.outcome_columns import SurvivalColumns
from tcga_cuts.sources.layout.outcome.time_sources import TimeSources
from tcga_cuts.sources.layout.vocabulary import outcome_name, time_unit_in

_NEARLY_ALL = 0.9
_MOST_NAMED = 30


def time_of_event(
    chosen: SurvivalColumns, sources: TimeSources, columns: Sequence[Column], *, is_pair: bool
) -> Column | None:
    """The column that only patients with an event should fill, if the table has one.

    `is_pair` when --time names one column for the events and another for the censored.
    """
    used = sources.of_events[0]
    if is_pair or _is_time_of_death(used):
        return used
    says_alive = any(level.endswith(("alive", "living")) for level in chosen.event.levels)
    if chosen.endpoint == "OS" or (says_alive and not chosen.endpoint):
        return next(filter(_is_time_of_death, columns), None)
    return None


@dataclass(frozen=True)
class StatusReview:
    chosen: SurvivalColumns
    deaths: Column  # from `time_of_event`
    is_analysed: bool  # whether that column gives the events their time
    samples: Sequence[str]
    notes: Notes

    def unrecorded_deaths(self, ended: Floats, *, status_holds: bool) -> Bools:
        """The censored who are to count as dead. `ended` is 1 for every death, and 0 for the living.

        A status is often that of the first visit, while nobody is given a time of death without dying.
        `status_holds` when the user named the status, or when the event is not death from any cause.
        """
        nobody, deaths = np.zeros(len(ended), dtype=bool), self.deaths
        if _is_filled_for_the_living(deaths, ended == 0):
            return nobody
        seen_later = self._seen_after_death()
        if self.is_analysed:
            late = f"a follow-up is later than {deaths.name}"
            self._warn((ended == 1) & seen_later, late, f"Their time is {deaths.name}")
        has_death, filled = (ended == 0) & _has_time(deaths), f"{deaths.name} is filled"
        if status_holds or not self.is_analysed:
            self._warn(has_death, filled, "They stay censored; if that is wrong, correct the status")
            return nobody
        self._warn(has_death & seen_later, filled, "They stay censored, as they were followed up after it")
        taken = f"They count as dead at that time; --event {self.chosen.event.name} keeps them censored"
        self._warn(has_death & ~seen_later, filled, taken)
        return has_death & ~seen_later

    def name_deaths_without_time(self, ended: Floats, times: Floats) -> None:
        """`times` are those that are analysed."""
        if self.is_analysed:
            lacking, empty = (ended == 1) & ~self.deaths.filled, f"{self.deaths.name} is empty"
            self._warn(lacking & (times > 0), empty, "Their event is put at their last follow-up")
            self._warn(lacking & ~(times > 0), empty, "They are left out")

    def _seen_after_death(self) -> Bools:
        """Judged where a follow-up and the death are numbers of one unit."""
        later, deaths = np.zeros(len(self.samples), dtype=bool), self.deaths
        for column, name in self.chosen.spares:
            if name.part != "death" and time_unit_in(column.name) == time_unit_in(deaths.name):
                later |= (column.numbers > deaths.numbers) & (deaths.numbers > 0)
        return later

    def _warn(self, rows: Bools, contradiction: str, rule: str) -> None:
        status = self.chosen.event
        if found := np.flatnonzero(rows).tolist():
            self.notes.warn(
                f"{status.file}: for {count(len(found), 'sample')}, {status.name} is {status.text[found[0]]} "
                f"but {contradiction} ({some((self.samples[row] for row in found), _MOST_NAMED)}). {rule}."
            )


def _is_time_of_death(column: Column) -> bool:
    meaning = outcome_name(column.name)
    return meaning is not None and meaning.part == "death"


def _has_time(deaths: Column) -> Bools:
    """Some tables write 0, -1 or a word for a time that does not apply."""
    is_date = [any(map(str.isdigit, cell)) for cell in deaths.text] if date_spelling(deaths) else False
    return (deaths.numbers > 0) | (deaths.words & is_date)


def _is_filled_for_the_living(deaths: Column, living: Bools) -> bool:
    """Whether the column holds everybody's time, or a code such as 9999, whatever its name says."""
    given = [deaths.levels[row] for row in np.flatnonzero(living & _has_time(deaths))]
    is_code = len(given) >= 3 and len(set(given)) == 1
    return is_code or len(given) >= max(3, _NEARLY_ALL * living.sum())
