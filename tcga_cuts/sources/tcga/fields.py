"""The fields of the GDC's and Xena's tables, found by the headers that each has had."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import islice
from pathlib import Path

import pandas as pd

from tcga_cuts.base.errors import InputError
from tcga_cuts.sources.formats.cells import is_missing
from tcga_cuts.sources.formats.framing import Record
from tcga_cuts.sources.formats.records import tables_in

Columns = Mapping[str, Sequence[str]]  # our name to the headers it goes by, best first; the first is the key

_LINES_ABOVE_HEADER = 30
_PLACEHOLDER = re.compile(r"'?-*|not allowed to collect|\[.*\]", re.IGNORECASE)


@dataclass(frozen=True)
class Fields:
    name: str
    cells: pd.DataFrame  # text, "" where missing; the columns that were found; indexed by line number

    def has(self, *columns: str) -> bool:
        return all(column in self.cells for column in columns)

    def text(self, column: str) -> pd.Series:
        return self.cells[column] if column in self.cells else pd.Series("", self.cells.index, dtype=object)

    def numbers(self, column: str) -> pd.Series:
        text = self.text(column).str.replace("−", "-").str.replace(r",(\d{1,2})$", r".\1", regex=True)
        values = pd.to_numeric(text, errors="coerce").astype(float)
        # 1.234 may be a spreadsheet's way to write 1234, and the GDC never gives three decimals.
        unclear = (text != "") & (~values.abs().lt(float("inf")) | text.str.fullmatch(r"-?\d{1,2}\.\d{3}"))
        if unclear.any():
            line = unclear.idxmax()
            raise InputError(
                f"{self.name}, line {line}: {column} is {self.cells[column][line]!r}, which is not a plain "
                "number. Correct it, without thousands separators, or use the file as it was downloaded."
            )
        return values


def is_placeholder(text: str) -> bool:
    """Whether a cell says, in any of the GDC's ways, that there is no value."""
    return is_missing(text) or bool(_PLACEHOLDER.fullmatch(text))


def read_fields(path: Path, columns: Columns, *, members: str = "") -> list[Fields]:
    """Every table of a file that has the key column."""
    return list(each_fields(path, columns, members=members))


def each_fields(
    path: Path, columns: Columns, *, members: str = "", headers_only: bool = False
) -> Iterator[Fields]:
    """The tables that have the key column, each read when it is reached. `members` is as in `tables_in`."""
    for name, records in tables_in(path, members):
        if fields := _fields(name, records, columns, headers_only):
            yield fields


def _positions(header: Sequence[str], columns: Columns) -> dict[str, int]:
    """Where each column is, ignoring case and punctuation; of repeated headers, the first. {} with no key."""

    def plain(name: str) -> str:
        return re.sub(r"[\W_]+", "", name).lower()

    first = {plain(name): position for position, name in reversed(list(enumerate(header)))}
    found = {
        column: matches[0]
        for column, names in columns.items()
        if (matches := [first[plain(name)] for name in names if plain(name) in first])
    }
    return found if next(iter(columns)) in found else {}


def _fields(name: str, records: Iterator[Record], columns: Columns, headers_only: bool) -> Fields | None:
    numbered = ((record.line, record.cells) for record in records)
    for _, header in islice(numbered, _LINES_ABOVE_HEADER):
        if positions := _positions(header, columns):
            break
    else:
        return None
    kept = {}
    shift, last, is_blank = None, max(positions.values()), cache(is_placeholder)  # most cells repeat
    for line, row in () if headers_only else numbered:
        is_comment = len(row) == 1 and row[0].startswith("#")
        if row == header or is_comment or not any(row):
            continue
        if shift is None:  # R's write.table gives the row names no header
            shift = int(len(row) == len(header) + 1 and bool(row[-1]))
        if len(row) <= last + shift or any(row[len(header) + shift :]):
            raise InputError(
                f"{name}, line {line}: {len(row)} fields, but the header has {len(header)}. The file is cut "
                "off or was edited; remove the line or download the file again."
            )
        cells = (row[position + shift] for position in positions.values())
        kept[line] = ["" if is_blank(cell) else cell for cell in cells]
    return Fields(name, pd.DataFrame(list(kept.values()), list(kept), list(positions), dtype=object))
