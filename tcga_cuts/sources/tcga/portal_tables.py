"""Chosen columns of the tables that the GDC portal exports, however they were packed or saved since."""

import csv
import itertools
import re
import tarfile
import zipfile
import zlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from io import StringIO
from pathlib import Path, PurePosixPath
from typing import IO

import pandas as pd
from python_calamine import CalamineError, CalamineWorkbook

from tcga_cuts.base.errors import InputError
from tcga_cuts.sources.formats.decoding import decode_bytes, open_text

Columns = Mapping[str, Sequence[str]]  # our name to the headers it goes by, best first; the first is the key
Rows = Iterator[list[str]]

_WORKBOOKS = {".xlsx", ".xlsm", ".xls", ".ods"}
_LINES_ABOVE_HEADER = 30
_LARGEST_MEMBER = 1 << 30
_DAMAGE = (OSError, EOFError, csv.Error, tarfile.TarError, zipfile.BadZipFile, zlib.error, CalamineError)
_PLACEHOLDER = re.compile(
    r"'?-*|–|—|\.|\?|#?n/?a|nan|null|none|unknown|"
    r"not (reported|available|applicable|allowed to collect)|\[.*\]",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Table:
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
    return bool(_PLACEHOLDER.fullmatch(text))


def read_tables(
    path: Path, columns: Columns, *, members: str = ".*", headers_only: bool = False
) -> list[Table]:
    """Every table with the key column in a file, workbook, archive or folder.

    `members` is a pattern for the names worth opening in an archive or folder.
    """
    if not path.exists():
        raise InputError(f"{path} does not exist. Check the path.")
    try:
        found = (_table(name, rows, columns, headers_only) for name, rows in _grids(path, columns, members))
        return [table for table in found if table]
    except _DAMAGE as error:
        raise InputError(f"{path} cannot be read ({error}). Download it again if it is damaged.") from error


def _grids(path: Path, columns: Columns, members: str) -> Iterator[tuple[str, Rows]]:
    def wanted(name: str) -> bool:
        return bool(re.fullmatch(members, PurePosixPath(name).name, re.IGNORECASE))

    def unpacked(name: str, stream: IO[bytes] | None) -> tuple[str, Rows]:
        name = f"{name} in {path.name}"
        data = stream.read(_LARGEST_MEMBER + 1) if stream else b""
        if len(data) > _LARGEST_MEMBER:
            raise InputError(f"{name} unpacks to more than 1 GB, so it is not an export of the GDC portal.")
        return name, _split(StringIO(decode_bytes(data, name), newline=""), columns)

    if path.is_dir():
        for child in sorted(path.iterdir()):
            if child.is_file() and wanted(child.name):
                yield from _grids(child, columns, members)
    elif path.suffix.lower() in _WORKBOOKS:
        with CalamineWorkbook.from_path(str(path)) as book:
            for sheet in book.sheet_names:
                grid = book.get_sheet_by_name(sheet).to_python(skip_empty_area=False)
                yield f"{path.name}, sheet {sheet}", ([str(cell) for cell in row] for row in grid)
    elif tarfile.is_tarfile(path):
        with tarfile.open(path) as tar:
            yield from (unpacked(m.name, tar.extractfile(m)) for m in tar if m.isfile() and wanted(m.name))
    elif zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            names = archive.namelist()
            yield from (unpacked(n, archive.open(n)) for n in names if len(names) == 1 or wanted(n))
    else:
        with open_text(path) as lines:
            yield path.name, _split(lines, columns)


def _split(lines: Iterable[str], columns: Columns) -> Rows:
    """Split at whichever delimiter brings out the key column."""
    lines = iter(lines)
    top = list(itertools.islice(lines, _LINES_ABOVE_HEADER))
    for line, delimiter in itertools.product(top, "\t,;|"):
        if delimiter in line and _positions(line.split(delimiter), columns):
            return csv.reader(itertools.chain(top, lines), delimiter=delimiter, skipinitialspace=True)
    return iter(())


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


def _table(name: str, rows: Rows, columns: Columns, headers_only: bool) -> Table | None:
    numbered = enumerate(rows, start=1)
    for _, header in itertools.islice(numbered, _LINES_ABOVE_HEADER):
        if positions := _positions(header, columns):
            break
    else:
        return None
    kept = {}
    shift = None
    for line, row in () if headers_only else numbered:
        if row == header or not any(map(str.strip, row)) or (len(row) == 1 and row[0].startswith("#")):
            continue
        if shift is None:  # R's write.table gives the row names no header
            shift = int(len(row) == len(header) + 1 and bool(row[-1].strip()))
        if len(row) <= max(positions.values()) + shift or any(map(str.strip, row[len(header) + shift :])):
            raise InputError(
                f"{name}, line {line}: {len(row)} fields, but the header has {len(header)}. The file is cut "
                "off or was edited; remove the line or download the file again."
            )
        cells = (row[position + shift].strip() for position in positions.values())
        kept[line] = ["" if is_placeholder(cell) else cell for cell in cells]
    return Table(name, pd.DataFrame(list(kept.values()), list(kept), list(positions), dtype=object))
