"""Which column holds whose time: many tables keep the time of death apart from the last follow-up."""

from dataclasses import dataclass

import numpy as np

from tcga_cuts.base.arrays import Floats
from tcga_cuts.base.errors import InputError
from tcga_cuts.base.phrasing import some
from tcga_cuts.cohort.time_units import PER_YEAR
from tcga_cuts.sources.formats.table import Column
from tcga_cuts.sources.inputs import FileInput
from tcga_cuts.sources.layout.outcome.dates import date_spelling
from tcga_cuts.sources.layout.outcome.outcome_columns import SurvivalColumns
from tcga_cuts.sources.layout.vocabulary import endpoint_in, outcome_name, time_unit_in


@dataclass(frozen=True)
class TimeSources:
    """A patient's time is in the first of the columns that has a value."""

    of_events: list[Column]
    of_censored: list[Column]

    @property
    def columns(self) -> list[Column]:
        return list({column.name: column for column in (*self.of_events, *self.of_censored)}.values())


def find_time_sources(chosen: SurvivalColumns, events: Floats, files: str, spec: FileInput) -> TimeSources:
    """The columns for the events and for the censored. `events` is 1 for every death, of whatever cause."""
    if spec.time and len(chosen.times) == 2:
        return TimeSources(chosen.times[:1], chosen.times[1:])
    whole = [column for column in chosen.times if not _part(column)]
    of_events = [column for column in whole if not _only_for(0, column, events)]
    of_censored = [column for column in whole if not _only_for(1, column, events)]
    for rivals in (of_events, of_censored):
        # A follow-up beside a time that only the dead have is no rival of it.
        if rivals is of_events and any(_only_for(1, column, events) for column in rivals):
            rivals[:] = [c for c in rivals if not _is_follow_up(c)] or rivals
        if not all(_same_durations(rivals[0], other) for other in rivals[1:]):
            raise InputError(
                f"{files}: several columns could be the time ({some(c.name for c in whole)}), and they "
                "differ. Choose one with --time."
            )
    spares = sorted(chosen.spares, key=lambda spare: -int(spare[0].filled.sum()))
    deaths = [column for column, name in spares if name.part == "death"]
    contacts = [column for column, name in spares if name.part != "death"]
    given = chosen.times if spec.time else []
    if not whole:  # only the two parts
        main = (given or deaths or contacts)[0]
        for_dead, for_living = given or deaths[:1], given if _part(main) != "death" else []
    else:
        main = (of_events or of_censored or whole)[0]
        for_dead, for_living = of_events[:1], of_censored[:1]
    says_what_it_is = _is_follow_up(main) or bool(endpoint_in(main.name))
    is_plain = bool(whole) and not spec.time and not says_what_it_is
    if is_plain and deaths and _contradicts(deaths[0], main, events):
        raise InputError(
            f"{files}: for the dead, {main.name} is not {deaths[0].name}, so it may be the time to another "
            f"event. Choose with --time {main.name} or --time {deaths[0].name}."
        )
    deaths, contacts = ([c for c in own if _shares_scale(c, main)] for own in (deaths, contacts))
    if _is_follow_up(main) and not spec.time:
        for_dead = [*deaths, *for_dead]
    if for_living and not _shares_scale(for_living[0], main):
        for_living = []
    fallback = [main] if whole or given else []
    return TimeSources([*for_dead, *deaths] or [main], [*for_living, *fallback, *contacts] or [main])


def _part(column: Column) -> str:
    meaning = outcome_name(column.name)
    return meaning.part if meaning else ""


def _is_follow_up(column: Column) -> bool:
    meaning = outcome_name(column.name)
    return bool(meaning and meaning.is_follow_up)


def _only_for(code: int, column: Column, events: Floats) -> bool:
    known = column.filled & ~(column.numbers <= 0)
    own, others = known[events == code], known[events == 1 - code]
    return bool(len(own) and len(others) and others.mean() < own.mean() / 2)


def _shares_scale(column: Column, main: Column) -> bool:
    """Whether the two can be combined: both are dates, their units are known, or their sizes are alike."""
    if column is main or date_spelling(column) or date_spelling(main):
        return bool(date_spelling(column)) == bool(date_spelling(main))
    units = {time_unit_in(column.name), time_unit_in(main.name)}
    are_parts = bool(_part(column) and _part(main))
    if "" not in units or (len(units) == 1 and are_parts):
        return are_parts or not column.words.any()
    own, other = column.numbers > 0, main.numbers > 0
    if (own & other).sum() >= 3:
        own = other = own & other
    if column.words.any() or not own.any() or not other.any():
        return False
    with np.errstate(all="ignore"):
        ratio = np.median(column.numbers[own]) / np.median(main.numbers[other])
    most = 6 if len(units) == 1 else 3  # a year is 12 months, and a month 30 days
    return bool(1 / most < ratio < most)


def _contradicts(deaths: Column, main: Column, events: Floats) -> bool:
    """Whether, in any pair of units, over a fifth of the dead have clearly different times."""
    both = (
        (events == 1)
        & (deaths.numbers > 0)
        & (main.numbers > 0)
        & (np.fmax(deaths.numbers, main.numbers) < 1e9)
    )
    one, other = deaths.numbers[both], main.numbers[both]
    ratios = {a / b for a in PER_YEAR.values() for b in PER_YEAR.values()}
    slack = ((ratio, max(1, ratio) * (other % 1 == 0) + 0.05 * one) for ratio in ratios)  # for rounding
    return both.sum() >= 5 and all((np.abs(one - ratio * other) > most).mean() > 0.2 for ratio, most in slack)


def _same_durations(one: Column, other: Column) -> bool:
    """Equal, or the same times in two units, give or take rounding."""
    both = np.isfinite(one.numbers) & np.isfinite(other.numbers) & (one.numbers > 0) & (other.numbers > 0)
    if not both.any():
        return False
    a, b = one.numbers[both], other.numbers[both]
    ratio = np.median(a / b)
    return bool(np.allclose(a, b * ratio, rtol=0.005, atol=0 if 0.5 < ratio < 2 else 0.002 * a.max()))
