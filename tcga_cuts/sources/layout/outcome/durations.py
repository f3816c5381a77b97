"""Survival times from the chosen columns, with their unit and the checks that they can be trusted."""

from collections.abc import Sequence

import numpy as np

from tcga_cuts.base.arrays import Floats
from tcga_cuts.base.errors import InputError
from tcga_cuts.base.notes import Notes
from tcga_cuts.base.phrasing import some
from tcga_cuts.sources.formats.table import Column
from tcga_cuts.sources.layout.vocabulary import squash, time_unit_in


def read_durations(
    parts: Sequence[Column], events: Floats, samples: Sequence[str], notes: Notes, *, chosen: bool
) -> Floats:
    """`parts` is one column, or the time of death and the last follow-up. `chosen`: the user named it."""
    place = parts[0].place
    times = parts[0].as_numbers(samples, "--time")
    if len(parts) == 2:
        times = np.where(events == 1, times, parts[1].as_numbers(samples, "--time"))
    if imbalance := _one_sided_gaps(times, events):
        message = f"{place}: {imbalance}. Leaving them out biases every result."
        if not chosen:
            raise InputError(f"{message} Give --time a column with death or last follow-up for all.")
        notes.warn(message)
    if negative := np.flatnonzero(times < 0).tolist():
        message = f"{place}: negative times for {some(samples[row] for row in negative)}"
        if len(negative) > (times >= 0).sum():
            raise InputError(f"{message}. Give --time a column with the time from the start of follow-up.")
        notes.warn(f"{message}; these samples are left out")
    return times


def read_time_unit(time: Column, columns: Sequence[Column], stated: str | None, notes: Notes) -> str:
    unit, stem = time_unit_in(time.name), squash(time.name)
    for column in columns:  # Xena keeps it in a column such as OS.unit
        if squash(column.name) in (f"{stem}unit", f"{stem.removesuffix('time')}unit"):
            units = {time_unit_in(level) or level for level in set(column.levels) - {""}}
            if len(units) > 1:
                raise InputError(f"{column.place} mixes {some(sorted(units))}. Convert the times to one.")
            unit = unit or time_unit_in("".join(units))
    if stated and unit and time_unit_in(stated) != unit:
        notes.warn(f"{time.place} says {unit}, but --time-unit is {stated}; times are not converted")
    return stated or unit


def same_durations(one: Column, other: Column) -> bool:
    """Equal, or the same times in two units, give or take rounding."""
    both = np.isfinite(one.numbers) & np.isfinite(other.numbers) & (one.numbers > 0) & (other.numbers > 0)
    if one is other or not both.any():
        return one is other
    a, b = one.numbers[both], other.numbers[both]
    ratio = np.median(a / b)
    return bool(np.allclose(a, b * ratio, rtol=0.005, atol=0 if 0.5 < ratio < 2 else 0.002 * a.max()))


def _one_sided_gaps(times: Floats, events: Floats) -> str:
    for code, who, other in ((0, "censored patients", "with an event"), (1, "events", "censored")):
        lacking, rest = np.isnan(times[events == code]), np.isnan(times[events == 1 - code])
        if len(lacking) >= 3 and len(rest) and lacking.mean() > 0.5 and rest.mean() < lacking.mean() / 2:
            return f"{lacking.sum():,} of {len(lacking):,} {who} have no time, unlike the patients {other}"
    return ""
