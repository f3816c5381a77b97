"""The cells of a file that may name genes. The file needs no header, and a matrix's values are not parsed."""

import re
from collections.abc import Iterator
from itertools import chain, islice
from pathlib import Path

from tcga_cuts.base.errors import InputError
from tcga_cuts.base.notes import Notes
from tcga_cuts.sources.formats.building import SEPARATOR
from tcga_cuts.sources.formats.decoding import open_text
from tcga_cuts.sources.formats.delimited import find_separator, numbered_lines, split_records
from tcga_cuts.sources.formats.framing import Record
from tcga_cuts.sources.formats.loading import load_table
from tcga_cuts.sources.formats.unpacking import open_bytes
from tcga_cuts.sources.inputs import FileInput

_REMARK = re.compile(r'\s*$|"?[!^]|```|##|#[^\t]*$')  # a header such as Xena's "#id<tab>gene" is none
_TOP_ROWS = 30  # among which a table's header is
_LABEL_COLUMNS = 40  # of a wide table, those that may name its rows


def is_text(path: Path) -> bool:
    with open_bytes(path) as stream:
        head = stream.peek(4096)[:4096]
    return b"\0" not in head or head.startswith((b"\xff\xfe", b"\xfe\xff"))


def header_and_columns(path: Path) -> tuple[list[str], list[list[str]]]:
    """The whole first row, and the leading columns from that row down."""
    if not is_text(path):
        table = load_table(path, FileInput(path), Notes())
        leading = enumerate(table.header[:_LABEL_COLUMNS])
        return table.header, [[title, *table.text(at)] for at, title in leading]
    with open_text(path) as text:
        lines = (line for line in numbered_lines(text, path.name) if not _REMARK.match(line[1]))
        separator, rest = find_separator(lines)
        return _of_records(split_records(rest, separator, path.name), path.name)


def _of_records(records: Iterator[Record], name: str) -> tuple[list[str], list[list[str]]]:
    top = [record.cells for record in islice(records, _TOP_ROWS)]
    if not top:
        raise InputError(f"{name} is empty. Check that it is the right file.")
    width = max(map(len, top))
    if len(top) > 2 and all(len(row) == width for row in top[len(top) // 2 :]):  # a table, not wrapped names
        top = top[next(at for at, row in enumerate(top) if len(row) >= width - 1) :]
        top[0] = [""] * (width - len(top[0])) + top[0]  # R's write.table gives the row names no heading
        width = min(width, _LABEL_COLUMNS)
    top[0][0] = top[0][0].lstrip("#")
    columns: list[list[str]] = [[] for _ in range(width)]
    for row in chain(top, (record.text.split(SEPARATOR, width) for record in records)):
        for column, cell in zip(columns, chain(row, [""] * width), strict=False):
            column.append(cell.strip())
    return top[0], columns
