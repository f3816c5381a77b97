"""Dates in any usual spelling: telling them from durations, and counting the days between them."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from tcga_cuts.base.arrays import Floats
from tcga_cuts.base.errors import InputError
from tcga_cuts.base.phrasing import shorten, some
from tcga_cuts.sources.formats.cells import is_missing
from tcga_cuts.sources.formats.table import Column
from tcga_cuts.sources.layout.vocabulary import outcome_name, squash

_YEARS, _SECONDS = "calendar years", "dates as seconds"
_SERIALS, _DIGITS = "a spreadsheet's dates (days since 1900)", "dates without separators"
_PARTIAL = "what look like dates without their century or their day"
_SERIAL_ZERO, _SERIAL_1970, _LAST_SERIAL = date(1899, 12, 30).toordinal(), 25_569, 80_000
_MONTHS = {  # English, German, French, Spanish, Italian, Portuguese and Dutch
    number: re.compile(starts)
    for number, starts in enumerate(
        [
            "jan|ene|gen",
            "f[eé][bv]",
            "m[aä]r|mrz|mrt",
            "a[pbv]r",
            "ma[yig]|mei",
            "jun|juin|giu",
            "jul|juil|lug",
            "aug|ago|ao[uû]",
            "se[pt]",
            "o[ckut]t",
            "nov",
            "d[eéi][cz]",
        ],
        start=1,
    )
}
_CLOCK = re.compile(r"[ t:,]+[0-9]{1,2}:[0-9]{2}.*")
_NOISE = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=[0-9])(st|nd|rd|th)\b|\b(of|de)\b|[年月日]")
_ORDERS = ("dmy", "mdy", "ymd")


def date_spelling(column: Column) -> str:
    """How the column spells its dates, or "" if it holds none. Durations begin near zero; dates do not."""
    words = [column.text[row] for row in np.flatnonzero(column.words)[:50]]
    if 2 * sum(any(_day(word, order) for order in _ORDERS) for word in words) > len(words):
        return "dates" if 2 * column.words.sum() > column.filled.sum() else _numeric_spelling(column)
    return _numeric_spelling(column)


def suggest_start(columns: Sequence[Column]) -> str:
    """A sentence on --start, if some columns hold dates."""
    dated = [c.name for c in columns if (c.words.any() or "date" in squash(c.name)) and date_spelling(c)]
    ends = [name for name in dated if outcome_name(name)]
    starts = [name for name in dated if name not in ends]
    if not starts or len(dated) < 2:
        return ""
    start = next((name for name in starts if re.search("diag|dx|surg|start", squash(name))), starts[0])
    end = next(name for name in [*ends, *reversed(dated)] if name != start)
    return (
        f"There are dates in {some(dated)}: count from one to another, as in --start {start} --time {end}. "
    )


def counts_from(start: Column, column: Column) -> bool:
    """Whether the column holds dates, or numbers on the scale of `start`, rather than durations."""
    spelling = date_spelling(column)
    if spelling and (spelling != _YEARS or date_spelling(start) == _YEARS):
        return True
    both = np.isfinite(start.numbers) & np.isfinite(column.numbers)
    return bool(both.any() and (column.numbers >= start.numbers)[both].mean() > 0.9)


def days_since(
    start: Column, columns: Sequence[Column], samples: Sequence[str], order: str | None
) -> list[Column]:
    """The columns as days after `start`. Day and month have one order throughout."""
    every = [start, *columns]
    spellings = {date_spelling(column) for column in every}
    if _PARTIAL in spellings:
        raise InputError(
            f"{start.file}: {some(c.name for c in every)} hold {_PARTIAL}. Write them as year-month-day."
        )
    if not any(column.words.any() for column in every) and _DIGITS not in spellings:
        if len(spellings - {""}) > 1 and spellings & {_YEARS, _SECONDS, _SERIALS}:
            raise InputError(
                f"{start.file}: {some(c.name for c in every)} mix {' with '.join(sorted(spellings - {''}))}. "
                "Write all of them as year-month-day."
            )
        scale = 365.25 if _YEARS in spellings else 1 / 86_400 if _SECONDS in spellings else 1
        days = [column.numbers * scale for column in every]  # whatever day 0 is, it cancels
    else:
        days = _calendar_days(every, samples, [order] if order else list(_ORDERS))
    with np.errstate(invalid="ignore"):
        return [replace(column, numbers=own - days[0]) for column, own in zip(columns, days[1:], strict=True)]


def _calendar_days(columns: list[Column], samples: Sequence[str], orders: list[str]) -> list[Floats]:
    cells = {cell for column in columns for cell in column.text if not is_missing(cell)}
    readings = {order: {cell: _day(cell, order) for cell in cells} for order in orders}
    possible = {
        order: np.array([[days.get(cell, np.nan) for cell in column.text] for column in columns])
        for order, days in readings.items()
        if all(days.values())
    }
    if not possible:
        days = max(readings.values(), key=lambda days: sum(map(bool, days.values())))
        column, row = next(
            (c, row) for c in columns for row, cell in enumerate(c.text) if days.get(cell) == 0
        )
        is_date = any(_day(column.text[row], order) for order in _ORDERS)
        why = (
            "has day and month in another order than the other dates, or than --date-order"
            if is_date
            else "is not a whole date"
        )
        raise InputError(
            f"{column.place}: '{shorten(column.text[row])}' (sample {samples[row]}) {why}. Write it as "
            "year-month-day, or leave it empty."
        )
    forward = {
        o: days
        for o, days in possible.items()
        if (days[1:] < days[0]).sum() <= (days[1:] >= days[0]).sum() / 4
    }
    first, *others = (forward or possible).values()
    for other in others:
        if len(differing := np.argwhere(np.abs(other - first) > 0)):
            column, row = columns[differing[0][0]], differing[0][1]
            options = " or ".join(f"--date-order {order}" for order in forward or possible)
            raise InputError(
                f"{column.place}: '{shorten(column.text[row])}' can be read in more than one way, and no "
                f"other date shows which part is the day and which the month. Pass {options}."
            )
    return list(first)


def _day(text: str, order: str) -> int:
    """The day's number, or 0. `order` decides only what the text leaves open."""
    text = _NOISE.sub(" ", _CLOCK.sub("", text[:80].strip().lower()))
    if number := re.fullmatch(r"([0-9]{5,8})(\.[0-9]+)?", text):
        digits = number[1].zfill(8)
        if _SERIAL_1970 <= int(digits) < _LAST_SERIAL:
            return _SERIAL_ZERO + int(digits)
        year_first = _day(f"{digits[:4]}-{digits[4:6]}-{digits[6:]}", order)
        return year_first or _day(f"{digits[:2]}-{digits[2:4]}-{digits[4:]}", order) * (len(number[1]) > 6)
    parts = re.findall(r"[0-9]+|[^\W\d_]+", text)
    if len(parts) != 3:
        return 0
    if len(parts[0]) == 4 and parts[0].isdigit():
        order = "ymd"
    elif not parts[0].isdigit():
        order = "mdy"
    elif not parts[1].isdigit():
        order = "dmy"
    year, month, day = (parts[order.index(letter)] for letter in "ymd")
    try:
        number_of_month = next((at for at, starts in _MONTHS.items() if starts.match(month)), 0) or int(month)
        whole_year = int(year)
        if len(year) == 2:  # no patient's date lies in the future
            whole_year += 2000 if whole_year <= date.today().year % 100 + 1 else 1900
        return date(whole_year, number_of_month, int(day)).toordinal() * (
            1880 < whole_year < 2200 and len(day) < 3
        )
    except (ValueError, OverflowError):
        return 0


def _numeric_spelling(column: Column) -> str:
    numbers = np.unique(column.numbers[np.isfinite(column.numbers) & (column.numbers > 0)])
    if len(numbers) < 3:
        return ""
    low, high = np.quantile(numbers, [0.05, 0.95], method="nearest")
    if 1e6 < low <= high < 1e8:
        digits = [f"{number:.0f}" for number in numbers[:50]]
        if sum(any(_day(cell, order) for order in _ORDERS) for cell in digits) > 0.9 * len(digits):
            return _DIGITS
    is_packed = (np.isin(numbers // 100 % 100, range(1, 13)) & (numbers % 100 <= 31)).all()  # yymmdd
    is_beyond_serials = _LAST_SERIAL < high < min(5 * low, 1e6)
    are_all_large = len(numbers) >= 10 and low > 10_000
    if are_all_large and (is_packed or is_beyond_serials):
        return _PARTIAL
    if low >= 1950 and high <= date.today().year + 1 and np.median(numbers) > 1960:
        return _YEARS
    if low < max(3650, high / 5):
        return ""
    if low > 1e8:
        return _SECONDS
    return _SERIALS if _SERIAL_1970 <= low <= high < _LAST_SERIAL else "dates as R, Stata or SAS number them"
