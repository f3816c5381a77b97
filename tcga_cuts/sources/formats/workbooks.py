"""Spreadsheets: xlsx, xlsb, xls and ods."""

import io
import re
import zipfile
from collections.abc import Iterator
from typing import Any

from tcga_cuts.base.errors import InputError
from tcga_cuts.base.notes import Notes
from tcga_cuts.base.phrasing import some
from tcga_cuts.sources.formats.building import to_record
from tcga_cuts.sources.formats.cells import Mark, cell_text, find_mark
from tcga_cuts.sources.formats.framing import Dialect, Record, frame_table
from tcga_cuts.sources.formats.limits import MAX_SHEET_CELLS
from tcga_cuts.sources.formats.table import Table

WORKBOOK_MAGIC = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
Rows = list[list[Any]]


def read_workbook(
    data: bytes, name: str, sheet: str | None, flag: str, mark: Mark | None, notes: Notes
) -> Table:
    """The workbook's one table, or that on the `sheet` which the option `flag` named."""
    rows = sheet_rows(data, name, sheet, flag, notes)
    marked = (cell for row in rows[1:] for cell in row if isinstance(cell, str))
    chosen: Mark = find_mark(marked, name, mark) or "point"  # only numbers stored as text have a mark
    return frame_table(sheet_records(rows, chosen), name, Dialect(chosen), notes)


def sheet_records(rows: Rows, mark: Mark) -> Iterator[Record]:
    """The rows as text, with `mark` in their numbers."""
    for number, row in enumerate(rows, 1):
        yield Record(number, to_record([cell_text(cell, mark) for cell in row]))


def sheet_rows(data: bytes, name: str, sheet: str | None, flag: str, notes: Notes) -> Rows:
    """The cells of the sheet that is named, or else of the only one with a table."""
    sheets = dict(each_sheet(data, name, sheet, flag))
    filled = {title: rows for title, rows in sheets.items() if rows}
    tables = {title: rows for title, rows in filled.items() if _holds_a_table(rows)} or filled
    if not tables:
        raise InputError(f"{name} is empty{f' on sheet {sheet}' if sheet else ''}. Export it again.")
    if len(tables) > 1:
        raise InputError(f"{name} has tables on several sheets ({some(tables, 10)}). Choose one with {flag}.")
    ((title, rows),) = tables.items()
    if len(sheets) > 1:
        notes.say(f"{name}: reading sheet {title}")
    return rows


def _holds_a_table(rows: Rows) -> bool:
    """Cover sheets and legends have hardly any rows with numbers."""
    return sum(any(isinstance(cell, float) for cell in row) for row in rows[:200]) >= 2


def each_sheet(
    data: bytes, name: str, sheet: str | None = None, flag: str = ""
) -> Iterator[tuple[str, Rows]]:
    """The title and rows of every sheet, or of the one that `flag` named. Each is parsed in its turn."""
    from python_calamine import CalamineWorkbook

    try:
        _check_extent(data, name)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        titles = book.sheet_names
        if sheet is not None:
            named = [title for title in titles if title.strip().lower() == sheet.strip().lower()]
            numbered = [title for number, title in enumerate(titles, 1) if str(number) == sheet]
            if not named + numbered:
                raise InputError(f"{name} has no sheet {sheet}. Give {flag} one of: {some(titles, 10)}.")
            titles = (named + numbered)[:1]
        for title in titles:
            yield title, book.get_sheet_by_name(title).to_python(skip_empty_area=False)
    except (InputError, GeneratorExit, KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except BaseException as error:  # a panic in the Rust parser is not an Exception
        raise InputError(
            f"{name} cannot be read as a workbook ({error}). It may be damaged or protected by a password. "
            "Save it again as .xlsx or CSV."
        ) from error


def _check_extent(data: bytes, name: str) -> None:
    """The parser allocates the whole rectangle, so one stray cell in a far corner would exhaust memory."""
    if not data.startswith(b"PK"):
        return
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        for part in archive.namelist():
            if not re.fullmatch(r"xl/worksheets/[^/]+\.xml", part):
                continue
            with archive.open(part) as sheet:
                extent = re.search(rb'dimension ref="(?:\w+:)?([A-Z]+)([0-9]+)"', sheet.read(4096))
            if extent:
                columns = sum((letter - 64) * 26**place for place, letter in enumerate(extent[1][::-1]))
                if columns * int(extent[2]) > MAX_SHEET_CELLS:
                    raise InputError(
                        f"{name} has a sheet that reaches cell {(extent[1] + extent[2]).decode()}, over the "
                        f"limit of {MAX_SHEET_CELLS:,} cells. Delete stray cells, or save it as CSV."
                    )
