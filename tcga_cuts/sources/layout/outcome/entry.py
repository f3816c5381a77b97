"""Delayed entry: the times at which patients came under observation."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from tcga_cuts.base.arrays import Bools, Floats
from tcga_cuts.base.errors import InputError
from tcga_cuts.base.notes import Notes
from tcga_cuts.base.phrasing import count, some
from tcga_cuts.sources.formats.table import Column
from tcga_cuts.sources.layout.outcome.dates import date_spelling
from tcga_cuts.sources.layout.vocabulary import is_entry_name


def with_entry(records: pd.DataFrame, entry: Floats, column: Column, notes: Notes) -> pd.DataFrame:
    """A patient who entered at the exit was never at risk, and is left out."""
    known = ~np.isnan(entry)
    if not known.any() or (entry < 0).sum() > known.sum() / 2:
        raise InputError(
            f"{column.place} holds {'mostly negative times' if known.any() else 'no values'}. Give --entry "
            "the time from the start of follow-up at which each patient came under observation."
        )
    if early := int((entry < 0).sum()):
        notes.warn(f"{column.place}: negative entry times count as 0 ({count(early, 'sample')})")
    entry = np.maximum(entry, 0)
    late = int((entry > 0).sum())
    notes.say(
        f"Entry: {column.name} "
        f"({f'after the start for {late:,} of {known.sum():,}' if late else 'nobody entered late'})"
    )
    judged = (records["problem"] == "") & (records["time"] > 0)
    problem = records["problem"].mask(judged & ~known, "missing entry time")
    problem = problem.mask(judged & (entry == records["time"]), "entered at the end of follow-up")
    return records.assign(entry=entry, problem=problem)


def require_entry_before_exit(records: pd.DataFrame, samples: Sequence[str], live: Bools, files: str) -> None:
    """Refuse entries that come after the end of follow-up, among the `live` rows."""
    if "entry" not in records:
        return
    timed = records[(records["time"] > 0) & live]
    wrong = timed[timed["entry"] > timed["time"]]
    if len(wrong) == 0 and (timed["entry"] == timed["time"]).mean() > 0.5:
        wrong = timed[timed["entry"] == timed["time"]]
    if len(wrong):
        rows = zip(wrong.index, wrong["entry"], wrong["time"], strict=True)
        listed = some((f"{samples[row]} (entry {entry:g}, exit {time:g})" for row, entry, time in rows), 4)
        raise InputError(
            f"{files}: the entry is not before the exit for {count(len(wrong), 'sample')}: {listed}. --entry "
            "and --time must count from the same start, in one unit. Correct these rows, or list them in "
            "--exclude."
        )


def warn_of_unused_entry(
    columns: Sequence[Column], times: Floats, start: Column | None, notes: Notes
) -> None:
    """Warn of a column that looks like a late entry, when --entry names none."""
    for column in columns:
        if column is start or not is_entry_name(column.name):
            continue
        if date_spelling(column):
            fits = start is not None and column.levels != start.levels
        else:
            entry, time = (own[~np.isnan(column.numbers) & (times > 0)] for own in (column.numbers, times))
            fits = len(set(entry[entry > 0].tolist())) >= 3 and (entry <= time).mean() >= 0.9
        if fits:
            notes.warn(
                f"{column.place} looks like the time at which patients came under observation, and is not "
                f"used. If they had to survive until then, pass --entry {column.name}, or the cuts may be "
                "biased"
            )
