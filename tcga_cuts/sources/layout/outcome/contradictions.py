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
from tcga_cuts.sources.layout.vocabulary import time_unit_in

_NEARLY_ALL = 0.9
_MOST_NAMED = 30


@dataclass(frozen=True)
class StatusReview:
    chosen: SurvivalColumns
    sources: TimeSources
    samples: Sequence[str]
    notes: Notes

    def unrecorded_deaths(self, ended: Floats, *, status_holds: bool) -> Bools:
        """The living who are to count as dead. `ended` is 1 for every death, and 0 for the living.

        A status is often that of the first visit, while nobody is given a time of death without dying.
        `status_holds` when the user named the status, or when it is of one cause of death.
        """
        nobody = np.zeros(len(ended), dtype=bool)
        deaths = self._deaths()
        if deaths is None or _is_filled_for_the_living(deaths, ended == 0):
            return nobody
        seen_later = self._seen_after(deaths)
        self._warn(
            (ended == 1) & seen_later,
            f"dead, but followed up after their {deaths.name}",
            f"Their time is {self.sources.of_events[0].name}",
        )
        has_death = (ended == 0) & _has_time(deaths)
        living = f"alive by {self.chosen.event.name}, but with a {deaths.name}"
        if status_holds or self.sources.of_events[0] is not deaths:
            self._warn(has_death, living, "They stay censored; if they died, correct the status")
            return nobody
        self._warn(has_death & seen_later, f"{living} and a follow-up after it", "They stay censored")
        self._warn(
            has_death & ~seen_later,
            living,
            f"They count as dead at that time; --event {self.chosen.event.name} keeps them censored",
        )
        return has_death & ~seen_later

    def name_deaths_without_time(self, ended: Floats, times: Floats) -> None:
        """For a table that keeps the time of death apart. `times` are those that are analysed."""
        if (deaths := self._deaths()) is None or self.sources.of_events[0] is not deaths:
            return
        lacking = (ended == 1) & ~deaths.filled
        problem = f"dead by {self.chosen.event.name}, but with no {deaths.name}"
        self._warn(lacking & (times > 0), problem, "They count as dead at their last follow-up")
        self._warn(lacking & ~(times > 0), problem, "They are left out")

    def _deaths(self) -> Column | None:
        offered = [column for column, name in self.chosen.spares if name.part == "death"]
        used = [column for column in offered if column is self.sources.of_events[0]]
        return next(iter(used or offered), None)

    def _seen_after(self, deaths: Column) -> Bools:
        """A follow-up that is later than the death, where the two are numbers of one unit."""
        later = np.zeros(len(self.samples), dtype=bool)
        for column, name in self.chosen.spares:
            if name.part != "death" and time_unit_in(column.name) == time_unit_in(deaths.name):
                later |= (column.numbers > deaths.numbers) & (deaths.numbers > 0)
        return later

    def _warn(self, rows: Bools, problem: str, rule: str) -> None:
        if named := [self.samples[row] for row in np.flatnonzero(rows).tolist()]:
            self.notes.warn(
                f"{self.chosen.event.file}: {count(len(named), 'sample')} of patients who are {problem} "
                f"({some(named, _MOST_NAMED)}). {rule}."
            )


def _has_time(deaths: Column) -> Bools:
    """Some tables write 0, -1 or a word for a time that does not apply."""
    is_date = [any(map(str.isdigit, cell)) for cell in deaths.text] if date_spelling(deaths) else False
    return (deaths.numbers > 0) | (deaths.words & is_date)


def _is_filled_for_the_living(deaths: Column, living: Bools) -> bool:
    """Whether the column holds everybody's time, or a code such as 9999, whatever its name says."""
    given = [deaths.levels[row] for row in np.flatnonzero(living & _has_time(deaths))]
    is_code = len(given) >= 3 and len(set(given)) == 1
    return is_code or len(given) >= max(3, _NEARLY_ALL * living.sum())
