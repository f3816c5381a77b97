"""Which way an event column points. It is read from words or a telling name, and never guessed."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from tcga_cuts.base.arrays import Bools, Floats
from tcga_cuts.base.errors import InputError
from tcga_cuts.base.notes import Notes
from tcga_cuts.base.phrasing import count, shorten, some
from tcga_cuts.sources.formats.cells import is_missing, number_text, to_number
from tcga_cuts.sources.formats.table import Column
from tcga_cuts.sources.layout.vocabulary import (
    leaves_direction_open,
    legend_in,
    outcome_name,
    squash,
    tokens,
    word_set,
)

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
_LIFE_OR_DEATH = re.compile(r"([0-9]+\s*:\s*)?(dead|died|deceased|alive|living)")
_CODED = re.compile(r"([0-9]+)\s*:\s*(.+)")  # cBioPortal's 1:DECEASED


def read_events(
    column: Column, event_value: str | None, notes: Notes, competing: Bools | None = None
) -> Floats:
    """1, 0 or NaN for each row. The `competing` rows are 0."""
    if competing is None:
        competing, recognised = np.zeros(len(column.text), dtype=bool), recognise_events(column)
    else:
        rest = replace(
            column,
            text=["" if other else cell for other, cell in zip(competing, column.text, strict=True)],
            numbers=np.where(competing, np.nan, column.numbers),
        )
        recognised = recognise_events(rest, any_death=True)
    if event_value is None:
        if recognised is None:
            raise _direction_unknown(column)
        return np.where(competing, 0.0, recognised)
    events = rows_with_value(column, event_value, "--event-value")
    if (events[competing] == 1).any():
        raise InputError(
            f"{column.place}: {column.text[np.flatnonzero(competing & (events == 1))[0]]} is given both as "
            "--event-value and as --competing-value. It can only be one of them."
        )
    if recognised is not None and _is_worded(column) and (events[recognised == 0] == 1).any():
        notes.warn(f"{column.place}: --event-value {event_value} usually means that there was no event")
    return events


def third_outcomes(column: Column, censored: Bools) -> list[str]:
    """The values of the censored rows, if they cannot all mean that nothing happened."""
    spelled = _spellings(column)
    levels = sorted({column.levels[row] for row in np.flatnonzero(censored)})
    codes = {_code(level, column.name, any_death=True) for level in levels}
    is_other_death = codes == {1.0} and _is_worded(column) and len(spelled.keys() - {""}) > 2
    is_doubtful = is_other_death or (len(levels) > 1 and codes != {0.0})
    return [spelled[level] for level in levels] if is_doubtful else []


def deaths_in_words(columns: Sequence[Column]) -> tuple[Column, Floats] | None:
    """The first column of words such as Living and Died of disease, with 1 for the dead."""
    for column in columns:
        levels = set(column.levels) - {""}
        is_worded = 1 < len(levels) <= 10 and all(_LIFE_OR_DEATH.match(level) for level in levels)
        if is_worded and (deaths := recognise_events(column, any_death=True)) is not None:
            return column, deaths
    return None


def legend_from(column: Column, worded: Column, deaths: Floats) -> tuple[str, Bools] | None:
    """A sentence on which of two codes means death, with its rows, if a column of words shows it."""
    dead, living = ({column.levels[row] for row in np.flatnonzero(deaths == code)} - {""} for code in (1, 0))
    if len(dead) != 1 or len(living) != 1 or dead == living:
        return None
    rows = np.array([level in dead for level in column.levels])
    return f"Judging by {worded.name}, {column.name} is {column.text[int(rows.argmax())]} for the dead", rows


def without_dashes(column: Column) -> Column:
    """A dash is a category beside a plus sign, but an unknown status beside Dead and Alive."""
    if "+" in column.levels:
        return column
    return replace(
        column, text=["" if is_missing(cell) and cell.lower() != "none" else cell for cell in column.text]
    )


def endpoint_in_words(column: Column) -> str:
    """What a column headed only `status` records, when its values say."""
    levels = set(column.levels) - {""}
    of_relapse = any(re.search("relaps|recur|progress|metasta", level) for level in levels)
    of_death = any(re.search("dead|died|death|decease|expired", level) for level in levels)
    return "" if of_relapse == of_death else "RFS" if of_relapse else "OS"


def recognise_events(column: Column, *, any_death: bool = False) -> Floats | None:
    """1, 0 or NaN for each row; None unless every value's meaning is certain."""
    codes = {level: _code(level, column.name, any_death=any_death) for level in set(column.levels) - {""}}
    if not codes or None in codes.values():
        return None
    return np.array([codes.get(level, np.nan) for level in column.levels], dtype=np.float64)


def require_agreement(
    column: Column, events: Floats, other: Column, samples: Sequence[str], *, chosen: bool
) -> None:
    """A column that the user chose is doubted only when another one mostly says the opposite."""
    others = recognise_events(other)
    if others is None and "cens" in squash(other.name) and set(other.levels) <= {"", "0", "1"}:
        # Such a column is coded either way, and only words such as Dead can show which.
        is_same = np.array_equal(events[other.filled], other.numbers[other.filled], equal_nan=True)
        others = None if chosen or (is_same and _is_worded(column)) else 1 - other.numbers
    if others is None or (chosen and _is_worded(column)):
        return
    both = ~np.isnan(events + others)
    differing = np.flatnonzero(both & (events != others))
    if len(differing) > (both.sum() / 2 if chosen else 0):
        row = differing[0]
        raise InputError(
            f"{column.file}: {column.name} and {other.name} contradict each other for "
            f"{count(len(differing), 'sample')} ({samples[row]} has {column.text[row]} and "
            f"{other.text[row]}). Say which holds with --event and --event-value."
        )


def require_deaths_to_match(column: Column, events: Floats, death_times: Column) -> None:
    """Refuse a coded status if it is mostly the censored who have a time of death."""
    known = death_times.filled & ~(death_times.numbers <= 0)
    died, lived = known[events == 1], known[events == 0]
    is_reversed = len(died) > 0 and len(lived) > 0 and lived.mean() > 0.5 > died.mean()
    if is_reversed and not _is_worded(column):
        raise InputError(
            f"{column.file}: {column.name} and {death_times.name} contradict each other: most patients with "
            f"a time of death have {column.name} {column.text[np.flatnonzero(events == 0)[0]]}. "
            "Pass --event-value with the value that means death."
        )


def _is_worded(column: Column) -> bool:
    """Whether the values themselves say what happened, so that the name is not relied on."""
    return set(column.levels).isdisjoint(_YES_NO)


def _code(level: str, name: str, *, any_death: bool) -> float | None:
    """`any_death`: Died of other causes is an event too, as it always is for overall survival."""
    coded, legend, meaning = _CODED.fullmatch(level), legend_in(name), outcome_name(name)
    word = squash(coded[2] if coded else legend.get(level, level))
    any_death = any_death or (meaning is not None and meaning.endpoint == "OS")
    if word in _HAPPENED or (any_death and word.startswith(("dead", "died", "deceased"))):
        return 1.0
    if word in _DID_NOT or (any_death and word.startswith(("alive", "living"))):
        return 0.0
    if leaves_direction_open(name) or (legend and word not in ("yes", "no")):
        return None
    answer = coded[1] if coded else word if legend else level
    # Yes under "survival status" or "vital status" could as well mean alive.
    if not answer.isdigit() and re.search("surv|vital", squash(name)) and "event" not in tokens(name):
        return None
    return _YES_NO.get(answer)


def rows_with_value(column: Column, value: str, flag: str) -> Floats:
    """1 where the column holds the value (or one of several, with commas between), otherwise 0."""
    present = set(column.levels) - {""}
    whole = _levels_named(value, present)
    parts = [whole] if whole else [_levels_named(part, present) for part in value.split(",")]
    if not all(parts):
        raise InputError(f"{column.place}: {flag} {value} does not occur. The values are {_tally(column)}.")
    chosen = set().union(*parts)
    return np.array([float(level in chosen) if level else np.nan for level in column.levels])


def _levels_named(value: str, present: set[str]) -> set[str]:
    wanted = number_text(to_number(value, "point")) or " ".join(value.lower().split())
    return {
        level
        for level in present
        if level == wanted or ((coded := _CODED.fullmatch(level)) and wanted in coded.groups())
    }


def _direction_unknown(column: Column) -> InputError:
    if not column.filled.any():
        return InputError(f"{column.place} has no values for these samples. Name another column.")
    return InputError(
        f"{column.place} holds {_tally(column)}, and which of these means that the event happened cannot be "
        "told from the file. Pass --event-value with that value."
    )


def _tally(column: Column) -> str:
    spelled = _spellings(column)
    counts = Counter(level for level in column.levels if level)
    return some((f"{shorten(spelled[level])} ({n:,}×)" for level, n in sorted(counts.items())), 6) or "none"


def describe_coding(column: Column, meanings: Mapping[str, Bools]) -> str:
    """Which values were taken to mean what, as in 'Dead = event; Alive = censored'."""
    spelled = _spellings(column)
    sides = []
    for meaning, rows in meanings.items():
        levels = sorted({column.levels[row] for row in np.flatnonzero(rows)})
        if levels:
            sides.append(f"{some(spelled[level] for level in levels)} = {meaning}")
    return "; ".join(sides)


def _spellings(column: Column) -> dict[str, str]:
    cells = zip(column.levels, column.text, column.words, strict=True)
    return {level: text if is_word else level for level, text, is_word in cells}
