"""What the text of a cell means: a number, a missing value or a word."""

import datetime
import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Any, Literal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tcga_cuts.base.arrays import Bools, Floats
from tcga_cuts.base.errors import InputError

Mark = Literal["point", "comma"]

_MISSING_SPELLINGS = (
    "|na|n/a|n.a.|n.a|nan|-nan|<na>|null|none|missing|unknown|nd|n.d.|.|-|--|---|"
    "'--|–|—|?|\\n|#n/a|#na|#nv|#value!|#div/0!|#num!|#ref!|#name?|#null!|not available|"
    "not applicable|not reported|not evaluated|[not available]|[not applicable]|[not evaluated]|"
    "[not reported]|[unknown]|[discrepancy]|[pending]|[completed]"
)
_MISSING = frozenset(_MISSING_SPELLINGS.split("|"))
_COMMON_MISSING = pa.array(["", "NA", "null"])
_PLAIN = {
    "point": r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?",
    "comma": r"[+-]?(?:[0-9]+|[0-9]*,[0-9]+)(?:[eE][+-]?[0-9]+)?",
}
_GROUPED = {
    "point": r"[+-]?[1-9][0-9]{0,2}(?:[, '’][0-9]{3})+(?:\.[0-9]+)?",
    "comma": r"[+-]?[1-9][0-9]{0,2}(?:[. '’][0-9]{3})+(?:,[0-9]+)?",
}
_NUMBER = {mark: re.compile(f"{_PLAIN[mark]}|{_GROUPED[mark]}") for mark in _PLAIN}
_INFINITE = re.compile(r"[+-]?(?:inf|infinity|∞)", re.IGNORECASE)
_POSITIVE = re.compile(r"[0-9]?\++|\+/-|±")
_CLOSED = re.compile(
    r"[^a-z]*[0-9]|.*[0-9+-]$|.*(neg|free\b)|stage|grade|non|un|(no?|not|false|absent|wt|wild.*|normal|low|never|"
    r"alive|living|censored|dead|deceased|died|ned|dod|(fe)?male|[fm]|[iv]+[abc]?)\b",
    re.IGNORECASE,
)
_MOST_LEVELS = 12
_NAME = re.compile("(?i)(?!inf)[a-z]")
_TRIED_CELLS = 20_000


def composed(text: str) -> str:
    """The text with each accent joined to its letter; macOS stores them apart."""
    return text if text.isascii() else unicodedata.normalize("NFC", text)


def is_missing(text: str) -> bool:
    """Whether the text is empty, or one of the ways to write that a value is missing."""
    return text.strip().lower() in _MISSING or text.strip() == "NaT"  # NAT is normal adjacent tissue


def categories_among(cells: set[str]) -> set[str]:
    """The spellings of missing that are levels of a column of words: no treatment, or a negative test.

    A dash is missing where the other levels leave no room for it, as among stages, or beside yes and no.
    """
    levels = [cell for cell in cells if not is_missing(cell)]
    kept = {cell for cell in cells if cell.lower() == "none"}
    has_sign = any(_POSITIVE.fullmatch(level) for level in levels)
    is_open = len(levels) <= _MOST_LEVELS and not kept and not any(map(_CLOSED.match, levels))
    return kept | (cells & {"-", "–"} if has_sign or is_open else set())


def is_number(text: str) -> bool:
    """Whether the text is a number under either decimal mark."""
    text = text if text.isascii() else unicodedata.normalize("NFKC", text).replace("−", "-")
    return any(pattern.fullmatch(text.strip()) for pattern in _NUMBER.values())


def is_date(text: str) -> bool:
    """Whether the text starts like 2020-01-31, 31/1/20 or 31-Jan-2020."""
    return bool(re.match(r"[0-9]{1,4}([-/.])(?:[0-9]{1,2}|[A-Za-z]{3})\1[0-9]{1,4}", text))


def to_number(text: str, mark: Mark) -> float:
    """The value, or NaN when the text is not a number."""
    text = unicodedata.normalize("NFKC", text).replace("−", "-").strip()
    if _INFINITE.fullmatch(text):
        return -math.inf if text.startswith("-") else math.inf
    if not _NUMBER[mark].fullmatch(text):
        return math.nan
    return float(re.sub("[, '’]" if mark == "point" else "[. '’]", "", text).replace(",", "."))


def number_text(value: float) -> str:
    """The shortest text that reads back as `value`."""
    return "" if math.isnan(value) else repr(float(value)).removesuffix(".0")


def cell_text(cell: Any, mark: Mark = "point") -> str:
    """A typed cell as text: dates in ISO's spelling, and durations in days."""
    if type(cell) is str:
        return composed(cell)
    if isinstance(cell, datetime.timedelta):
        cell = cell.total_seconds() / 86_400
    if isinstance(cell, float | np.floating):
        return number_text(float(cell)).replace(".", "," if mark == "comma" else ".")
    if isinstance(cell, datetime.datetime):
        return cell.isoformat(" ")[:19].removesuffix(" 00:00:00")
    if isinstance(cell, bytes):
        cell = cell.decode("utf-8", "replace")
    return str(cell).upper() if isinstance(cell, bool | np.bool_) else composed(str(cell))


def find_mark(
    cells: Iterable[str], name: str, given: Mark | None, *, semicolons: bool = False
) -> Mark | None:
    """The decimal mark that most cells show, or None if none shows one.

    Cells such as 1,234 count for `given`, so one option can settle one file and leave the others alone.
    """
    votes = {"point": 0, "comma": 0}
    either = []
    for cell in cells:
        cell = unicodedata.normalize("NFKC", cell).strip()
        fits = [mark for mark, pattern in _NUMBER.items() if pattern.fullmatch(cell)]
        if not semicolons and re.fullmatch("[0-9]+,[01]", cell):
            continue  # may be a time and a status, as LinkedOmics writes them
        has_doubtful_mark = "," in cell or (semicolons and "." in cell)
        if len(fits) == 1:
            votes[fits[0]] += 1
        elif fits and has_doubtful_mark:
            either.append(cell)
    if given:
        votes[given] += len(either)
    if any(votes.values()):
        return "comma" if votes["comma"] > votes["point"] else "point"
    if either:
        raise InputError(
            f"{name}: {either[0]} may have a decimal mark or a thousands separator, and no other number "
            "settles it. Pass --decimal point or --decimal comma."
        )
    return None


def may_have_thousands_points(column: Sequence[str]) -> bool:
    """As in 857, 803 and 1.172: whole numbers stop at 999, and all the others have three digits."""
    numbers = [cell.strip() for cell in column if is_number(cell)]
    hundreds = sum(len(cell) == 3 and cell.isdigit() for cell in numbers)
    is_grouped = all(re.fullmatch(r"-?([0-9]{1,3}|[1-9][0-9]{0,2}(\.[0-9]{3})+)", cell) for cell in numbers)
    return is_grouped and hundreds >= max(1, len(numbers) / 50) and any("." in cell for cell in numbers)


def parse_cells(cells: pa.Array, mark: Mark) -> tuple[Floats, Bools]:
    """Each cell's value, correctly rounded or NaN, and whether the cell is a word. A null is missing."""
    words = np.zeros(len(cells), dtype=bool)
    if mark == "point":
        # Arrow is slow to fail, so the top of the array is tried first.
        with suppress(pa.ArrowInvalid):
            _cast(cells[:_TRIED_CELLS])
            return _cast(cells), words
        with suppress(pa.ArrowInvalid):
            filled = pc.if_else(pc.is_in(cells, _COMMON_MISSING), None, cells)
            _cast(filled[:_TRIED_CELLS])
            return _cast(filled), words
    cells = pc.utf8_trim_whitespace(cells.fill_null(""))
    plain = pc.match_substring_regex(cells, f"^{_PLAIN[mark]}$")
    digits = pc.if_else(plain, cells, None)
    numbers = _cast(pc.replace_substring(digits, ",", ".") if mark == "comma" else digits)

    others = np.flatnonzero(~plain.to_numpy(zero_copy_only=False))
    encoded = cells.take(others).dictionary_encode()
    distinct, which = encoded.dictionary.to_pylist(), encoded.indices.to_numpy()
    numbers[others] = np.array([math.nan if _NAME.match(t) else to_number(t, mark) for t in distinct])[which]
    words[others] = np.array([not is_missing(text) for text in distinct], dtype=bool)[which]
    return numbers, words & np.isnan(numbers)


def _cast(cells: pa.Array) -> Floats:
    return pc.cast(cells, pa.float64()).to_numpy(zero_copy_only=False, writable=True)
