"""Which way an event column points. It is read from words or a telling name, and never guessed."""

import re
from collections import Counter

import numpy as np

from tcga_cuts.arrays import Floats
from tcga_cuts.errors import InputError
from tcga_cuts.readers.cells import number_text, to_number
from tcga_cuts.readers.notes import shorten, some
from tcga_cuts.readers.table import Column
from tcga_cuts.readers.vocabulary import leaves_direction_open, outcome_name, squash, word_set

_HAPPENED = word_set(
    "dead deceased died death expired event uncensored recurred recurrence relapse relapsed progressed "
    "progression recurredprogressed"
)
_DID_NOT = word_set(
    "alive living censored censor noevent diseasefree progressionfree recurrencefree relapsefree "
    "norecurrence norelapse noprogression losttofollowup"
)
_YES_NO = {"1": 1.0, "true": 1.0, "yes": 1.0, "y": 1.0, "t": 1.0}
_YES_NO |= {"0": 0.0, "false": 0.0, "no": 0.0, "n": 0.0, "f": 0.0}
_CODED = re.compile(r"([0-9]+)\s*:\s*(.+)")  # cBioPortal's 1:DECEASED


def recognise_events(column: Column) -> Floats | None:
    """1, 0 or NaN for each row; None unless every value's meaning is certain."""
    meaning = outcome_name(column.name)
    any_death, numbers_tell = (
        bool(meaning and meaning.endpoint == "OS"),
        not leaves_direction_open(column.name),
    )
    codes = {level: _code(level, any_death, numbers_tell) for level in set(column.levels) - {""}}
    if not codes or None in codes.values():
        return None
    return np.array([codes.get(level, np.nan) for level in column.levels], dtype=np.float64)


def is_worded(column: Column) -> bool:
    """Whether the values themselves say what happened, so that the name is not relied on."""
    return set(column.levels).isdisjoint(_YES_NO)


def _code(level: str, any_death: bool, numbers_tell: bool) -> float | None:
    coded = _CODED.fullmatch(level)
    word = squash(coded[2] if coded else level)
    if word in _HAPPENED or (any_death and word.startswith(("dead", "died", "deceased"))):
        return 1.0
    if word in _DID_NOT or (any_death and word.startswith(("alive", "living"))):
        return 0.0
    return _YES_NO.get(coded[1] if coded else level) if numbers_tell else None


def events_by_value(column: Column, event_value: str) -> Floats:
    """1 where the column holds the value (or one of several, with commas between), otherwise 0."""
    present = set(column.levels) - {""}
    whole = _levels_named(event_value, present)
    parts = [whole] if whole else [_levels_named(part, present) for part in event_value.split(",")]
    if not all(parts):
        raise InputError(
            f"{column.place}: --event-value {event_value} does not occur. The values are {tally(column)}."
        )
    chosen = set().union(*parts)
    return np.array([float(level in chosen) if level else np.nan for level in column.levels])


def _levels_named(value: str, present: set[str]) -> set[str]:
    wanted = number_text(to_number(value, "point")) or " ".join(value.lower().split())
    return {
        level
        for level in present
        if level == wanted or ((coded := _CODED.fullmatch(level)) and wanted in coded.groups())
    }


def direction_unknown(column: Column) -> InputError:
    if not column.filled.any():
        return InputError(f"{column.place} has no values for these samples. Name another column.")
    return InputError(
        f"{column.place} holds {tally(column)}, and which of these means that the event happened cannot be "
        "told from the file. Pass --event-value with that value."
    )


def tally(column: Column) -> str:
    spelled = _spellings(column)
    counts = Counter(level for level in column.levels if level)
    return some((f"{shorten(spelled[level])} ({n:,}×)" for level, n in sorted(counts.items())), 6) or "none"


def describe_coding(column: Column, events: Floats, happened: str, did_not: str) -> str:
    spelled = _spellings(column)
    sides = []
    for code, meaning in ((1, happened), (0, did_not)):
        levels = sorted({column.levels[row] for row in np.flatnonzero(events == code)})
        if levels:
            sides.append(f"{some(spelled[level] for level in levels)} = {meaning}")
    return "; ".join(sides)


def _spellings(column: Column) -> dict[str, str]:
    cells = zip(column.levels, column.text, column.words, strict=True)
    return {level: text if is_word else level for level, text, is_word in cells}
