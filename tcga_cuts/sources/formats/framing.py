"""Finds the table among the rows of a text file or a sheet: below titles, above totals and footnotes."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, zip_longest
from typing import NamedTuple

import numpy as np

from tcga_cuts.base.errors import InputError
from tcga_cuts.base.notes import Notes
from tcga_cuts.base.phrasing import count, shorten, some
from tcga_cuts.sources.formats.building import SEPARATOR, TableBuilder
from tcga_cuts.sources.formats.cells import Mark, is_missing, is_number, may_have_thousands_points
from tcga_cuts.sources.formats.limits import check_shape
from tcga_cuts.sources.formats.table import Table

_SAMPLE_ROWS, _SAMPLE_CELLS = 60, 500_000
_JUDGED_CELLS = 200  # of a row, when asking whether it holds numbers
_BLANK = re.compile(rf"[-–\s{SEPARATOR}]*")  # or ruled with dashes
SUMMARY = re.compile(r"(grand |sub)?totals?:?|sum|summe|gesamt|mean|average|median", re.IGNORECASE)


class Record(NamedTuple):
    line: int
    text: str  # the cells, joined by SEPARATOR

    @property
    def cells(self) -> list[str]:
        return [cell.strip() for cell in self.text.split(SEPARATOR)]

    @property
    def is_comment(self) -> bool:
        first = self.text.partition(SEPARATOR)[0].strip()
        return first.startswith(("#", "```")) and not is_missing(first)


@dataclass(frozen=True)
class Dialect:
    mark: Mark | None = None
    semicolons: bool = False
    trimmed_rows: bool = False  # whether a row may stop short of its last, empty, cells
    is_text: bool = False  # so `mark` is the user's, and does not come from the format


def frame_table(records: Iterable[Record], name: str, dialect: Dialect, notes: Notes) -> Table:
    """The table among the records, under its header. Rows that are skipped are named in the notes."""
    rest = (record for record in records if not _BLANK.fullmatch(record.text))
    sample = _sample(rest, name)
    if not sample:
        raise InputError(f"{name} is empty. Export it again.")
    at = _find_header(sample)
    if at and not all(record.is_comment for record in sample[:at]):
        notes.say(f"{name}: the header is on line {sample[at].line}; the lines above it are skipped")
    header = _header(sample[at], sample[at + 1 :], name)
    rows = (record.text.split(SEPARATOR, _JUDGED_CELLS)[:_JUDGED_CELLS] for record in sample[at + 1 :])
    doubtful = dialect.is_text and any(map(may_have_thousands_points, zip_longest(*rows, fillvalue="")))
    builder = TableBuilder(name, header, dialect.mark, semicolons=dialect.semicolons or doubtful)
    for text in _body(chain(sample[at + 1 :], rest), sample[at], len(header), name, dialect, notes):
        builder.add(text)
    table = _without_footer(builder.finish(), notes)
    if dialect.is_text and dialect.mark not in (None, builder.mark):
        shown = f"decimal {builder.mark}s" if builder.mark else "no decimal marks"
        notes.warn(f"--decimal {dialect.mark} is ignored for {name}, whose numbers have {shown}")
    if builder.mark == "comma":
        notes.say(f"{name}: commas in numbers are read as decimal marks")
    return table


def _sample(records: Iterator[Record], name: str) -> list[Record]:
    sample, rows, cells = [], 0, 0
    for record in records:
        width = record.text.count(SEPARATOR) + 1
        check_shape(name, 0, width)
        sample.append(record)
        rows, cells = rows + (not record.is_comment), cells + width
        if rows >= _SAMPLE_ROWS or (cells > _SAMPLE_CELLS and rows >= 6):
            break
    return sample


def _find_header(sample: list[Record]) -> int:
    rows = {at: record.cells for at, record in enumerate(sample) if not record.is_comment}
    if not rows:
        return 0
    filled = {at: sum(map(bool, cells)) for at, cells in rows.items()}
    most = max(filled.values())
    typical = sorted(filled.values())[len(filled) // 2]
    last_rows = list(filled.values())[-5:]
    has_long_preamble = typical <= 2 < min(last_rows)  # an instrument's settings, one to a line
    if has_long_preamble:
        typical = min(last_rows) + 1
    at = next(at for at in rows if filled[at] >= max(0.6 * typical, min(2, most)))
    while at + 1 in rows and _is_better_header(rows[at + 1], rows[at], rows.get(at + 2, [])):
        at += 1
    if at and sample[at - 1].is_comment and _is_commented_header(sample[at - 1].cells, rows[at]):
        return at - 1
    return at


def _is_better_header(row: list[str], above: list[str], below: list[str]) -> bool:
    """Whether `above` is only a title or a row of group names."""
    if _numbers_in(row) > 0 or _numbers_in(below) == 0 or any(cell and is_missing(cell) for cell in row[:20]):
        return False
    return len(set(row) - {""}) > len(set(above) - {""}) + (above[0] == "" and all(above[1:]))


def _is_commented_header(comment: list[str], row: list[str]) -> bool:
    is_as_wide = len(comment) == len(row) > 1
    has_distinct_cells = len(set(comment)) > len(row) / 2
    return is_as_wide and has_distinct_cells and _numbers_in(row) > _numbers_in(comment)


def _numbers_in(cells: list[str]) -> int:
    return sum(map(is_number, cells[:_JUDGED_CELLS]))


def _header(record: Record, below: list[Record], name: str) -> list[str]:
    header = record.cells
    header[0] = header[0].lstrip("#\ufeff ") or header[0]
    judged = header[:_JUDGED_CELLS]
    if sum(is_number(cell) and not cell.isdigit() for cell in judged) >= len(judged) / 2:
        raise InputError(
            f"{name}: line {record.line} holds numbers ({some(header, 3)}) where the header should be. "
            "Add a first row that names the columns."
        )
    rows = [row.cells for row in below if not row.is_comment]
    if not rows:
        return header
    width = Counter(map(len, rows)).most_common(1)[0][0]
    if width == len(header) + 1 and any(row[-1] for row in rows if len(row) == width):
        return ["", *header]  # R's write.table gives the row names no heading
    while len(header) > width and not header[-1]:
        header.pop()
    return header


def _body(
    records: Iterable[Record], header: Record, width: int, name: str, dialect: Dialect, notes: Notes
) -> Iterator[str]:
    remarks: list[Record] = []
    trimmed: list[int] = []
    for record in records:
        text, cells = record.text, record.text.count(SEPARATOR) + 1
        if text == header.text and width > 1:
            notes.say(f"{name}: line {record.line} repeats the header and is skipped")
            continue
        if cells < width and record.is_comment:
            continue
        if cells == 1 < width and not dialect.trimmed_rows:
            remarks.append(record)
            continue
        if remarks:
            raise _ragged(name, remarks[0].line, 1, width)
        if cells > width:
            text, *extra = text.rsplit(SEPARATOR, cells - width)
            if "".join(extra).strip():
                raise _ragged(name, record.line, cells, width)
        elif cells < width:
            if not dialect.trimmed_rows:
                raise _ragged(name, record.line, cells, width)
            trimmed.append(record.line)
            text += SEPARATOR * (width - cells)
        yield text
    if remarks:
        notes.warn(f"{name}: text below the table is skipped: {some((r.text for r in remarks), 2)}")
    if trimmed:
        notes.warn(
            f"{name}: the last cells of {count(len(trimmed), 'short line')} are missing: {some(trimmed)}"
        )


def _ragged(name: str, line: int, cells: int, width: int) -> InputError:
    cause = "the file was cut short or a cell was deleted" if cells < width else "a cell holds the separator"
    return InputError(
        f"{name}: line {line} has {count(cells, 'cell')}, but the table has {count(width, 'column')}. "
        f"Perhaps {cause}. Correct that line, or export the file again."
    )


def _without_footer(table: Table, notes: Notes) -> Table:
    end = len(table)
    while end > max(1, len(table) - 10):
        stored = table.typed[[end - 1], :].data
        words = [word.strip() for word in table.strings.take(stored[stored > 0] - 1).to_pylist()]
        numbers = int((~np.isnan(table.numbers[end - 1])).sum())
        if len(words) != 1:
            break
        is_remark = " " in words[0] and numbers == 0 and len(table.header) > 2
        is_summary = SUMMARY.fullmatch(words[0]) and len(table.header) > 1
        if not is_remark and not is_summary:
            break
        notes.warn(f"{table.name}: the row '{shorten(words[0])}' below the table is not data and is skipped")
        end -= 1
    return table if end == len(table) else table.take_rows(range(end))


def without_units(table: Table, notes: Notes) -> Table:
    """Drops a first row that has words where all other rows have numbers."""
    if len(table) < 2 or not np.isnan(table.numbers[0]).all():
        return table
    words = (table.typed[[0], :] > 0).toarray()[0]
    if not (words & (table.word_counts == 1) & (table.number_counts > 0)).any():
        return table
    notes.say(f"{table.name}: the row below the header holds no numbers and is skipped as a row of units")
    return table.take_rows(range(1, len(table)))
