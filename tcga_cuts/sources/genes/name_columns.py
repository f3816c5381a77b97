"""The cells of a file that may name genes. The file needs no header, and a matrix's values are not parsed."""

import re
from collections.abc import Iterator
from itertools import chain, islice
from pathlib import Path

from tcga_cuts.base.errors import InputError
from tcga_cuts.base.notes import Notes
from tcga_cuts.sources.formats.building import SEPARATOR
from tcga_cuts.sources.formats.framing import Record
from tcga_cuts.sources.formats.kinds import kind_of
from tcga_cuts.sources.formats.loading import load_table
from tcga_cuts.sources.formats.records import tables_in
from tcga_cuts.sources.formats.unpacking import read_bytes
from tcga_cuts.sources.inputs import FileInput

# A header such as Xena's "#id<tab>gene" is no remark.
_REMARK = re.compile(
    rf"[\s{SEPARATOR}]*$|[!^]|```|#[#\d\s{SEPARATOR}]|#[^{SEPARATOR}]*{SEPARATOR}*$|#[^{SEPARATOR}]* = "
)
_TOP_ROWS = 30  # among which a table's header is
_LABEL_COLUMNS = 40  # of a wide table, those that may name its rows


def format_of(path: Path) -> str:
    """The kind of the file, as `kind_of` names it."""
    return kind_of(read_bytes(path, 512))


def header_and_columns(path: Path) -> tuple[list[str], list[list[str]]]:
    """The whole first row, and the leading columns from that row down."""
    if format_of(path) not in ("text", "workbook"):
        table = load_table(path, FileInput(path), Notes())
        leading = enumerate(table.header[:_LABEL_COLUMNS])
        return table.header, [[title, *table.text(at)] for at, title in leading]
    for _, records in tables_in(path):  # of a workbook, the first sheet that is not empty
        rows = (record for record in records if not _REMARK.match(record.text))
        if top := [record.cells for record in islice(rows, _TOP_ROWS)]:
            return _cells(top, rows)
    raise InputError(f"{path.name} is empty. Check that it is the right file.")


def _cells(top: list[list[str]], records: Iterator[Record]) -> tuple[list[str], list[list[str]]]:
    width = max(map(len, top))
    if len(top) > 2 and all(len(row) == width for row in top[len(top) // 2 :]):  # a table, not wrapped names
        full = [at for at, row in enumerate(top) if len(row) >= width - 1]
        # A title, or a row of group names, has few distinct cells.
        top = top[next((at for at in full if len(set(top[at]) - {""}) > width / 2), full[0]) :]
        top[0] = [""] * (width - len(top[0])) + top[0]  # R's write.table gives the row names no heading
        width = min(width, _LABEL_COLUMNS)
    top[0][0] = top[0][0].lstrip("#")
    columns: list[list[str]] = [[] for _ in range(width)]
    for row in chain(top, (record.text.split(SEPARATOR, width) for record in records)):
        for column, cell in zip(columns, chain(row, [""] * width), strict=False):
            column.append(cell.strip())
    return top[0], columns
