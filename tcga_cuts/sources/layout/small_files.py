"""Lists of names and small tables that options point to."""

import re
from pathlib import Path

import pandas as pd

from tcga_cuts.base.errors import InputError
from tcga_cuts.base.notes import Notes
from tcga_cuts.sources.formats.cells import number_text, to_number
from tcga_cuts.sources.formats.decoding import as_text
from tcga_cuts.sources.formats.delimited import find_separator, numbered_lines, split_records
from tcga_cuts.sources.formats.loading import load_table
from tcga_cuts.sources.formats.unpacking import open_bytes, read_whole
from tcga_cuts.sources.formats.workbooks import WORKBOOK_MAGIC, cell_text, sheet_rows
from tcga_cuts.sources.inputs import FileInput
from tcga_cuts.sources.layout.names import numbered
from tcga_cuts.sources.layout.vocabulary import PATIENT_NAMES, SAMPLE_NAMES, squash

_HEADINGS = (*SAMPLE_NAMES, *PATIENT_NAMES, "x", "exclude")  # R heads a bare vector with x


def read_table(path: Path) -> pd.DataFrame:
    """Any small table with a header, all cells as text. Numbers are spelled so that `float` reads them."""
    table = load_table(path, FileInput(Path(path)), Notes())
    columns = {}
    for column, title in enumerate(numbered(table.header)):
        cells = zip(table.text(column), table.numbers[:, column].tolist(), strict=True)
        columns[title] = [text if _is_plain(text, number) else number_text(number) for text, number in cells]
        if not table.header[column] and not any(columns[title]):
            del columns[title]
    return pd.DataFrame(columns, dtype=object)


def read_name_list(path: Path) -> frozenset[str]:
    """Names on lines of their own, on one line, or in a table's first column or its column of samples."""
    rows = [row for row in _rows(Path(path)) if any(row) and not row[0].startswith(("#", "```"))]
    headed = [at for at, cell in enumerate(rows[0]) if squash(cell) in _HEADINGS] if rows else []
    if headed:
        shift = max(0, len(rows[-1]) - len(rows[0]))  # R's row names
        names = [cell for row in rows[1:] for cell in row[headed[0] + shift :][:1]]
    else:
        names = rows[0] if len(rows) == 1 else [row[0] for row in rows]
    # An apostrophe keeps a name such as -1 from being a formula in the tables that we write.
    found = frozenset(re.sub(r"^'(?=[=+\-@])|\s+#.*", "", name) for name in names if name)
    if not found:
        raise InputError(f"{Path(path).name} lists no names. Put one sample or patient on each line.")
    return found


def _is_plain(text: str, number: float) -> bool:
    return not number_text(number) or (
        bool(re.fullmatch(r"[-+.0-9eE]+", text)) and to_number(text, "point") == number
    )


def _rows(path: Path) -> list[list[str]]:
    with open_bytes(path) as stream:
        if stream.peek(4).startswith(WORKBOOK_MAGIC):
            sheet = sheet_rows(read_whole(stream, path.name), path.name, "1", "", Notes())
            return [[cell_text(cell).strip() for cell in row] for row in sheet]
        with as_text(stream, path.name) as text:
            separator, lines = find_separator(numbered_lines(text, path.name))
            listed = [line for line in lines if line[1].strip()]
            if separator == " " and len(listed) > 1 and not listed[0][1].startswith('"'):
                separator = "\t"  # names may hold spaces
            return [record.cells for record in split_records(listed, separator, path.name)]
