"""Lines of text to records: finds the separator and undoes quoting."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import TextIO

from tcga_cuts.base.errors import InputError
from tcga_cuts.sources.formats import limits
from tcga_cuts.sources.formats.building import SEPARATOR, to_record
from tcga_cuts.sources.formats.cells import composed, is_number
from tcga_cuts.sources.formats.framing import Record

Line = tuple[int, str]

_SNIFFED_LINES, _SNIFFED_LENGTH = 40, 3000
_DECLARATION = re.compile(r'"?sep=(.)"?[,;\t]*', re.IGNORECASE)  # Excel's first line
_REMARK_MARKS = (
    "#",
    '"#',
    "```",
    "!platform_",
    "!Platform_",
    "!Annotation_",
    "^",
    "* ",
)  # also GEO's and qPCR's
_QUOTED = re.compile(r'"([^"]*)"')


def numbered_lines(text: TextIO, name: str) -> Iterator[Line]:
    """Each line with its number from 1, without its ending."""
    number = 0
    while line := text.readline(limits.MAX_LINE_LENGTH + 1):
        number += 1
        if len(line) > limits.MAX_LINE_LENGTH:
            raise InputError(
                f"{name}: line {number} is longer than {limits.MAX_LINE_LENGTH:,} characters, which is the "
                "limit. Check that this is a table, with one row on each line."
            )
        if number > limits.MAX_ROWS:
            limits.check_shape(name, number, 1)
        yield number, composed(line.rstrip("\n\x1a"))


def find_separator(lines: Iterator[Line]) -> tuple[str, Iterator[Line]]:
    """The separator (a space stands for any run of spaces), and the lines again from the start."""
    seen: list[Line] = []
    sample: list[str] = []
    for number, line in lines:
        if not seen and (declared := _DECLARATION.fullmatch(line)):
            return declared[1], lines
        seen.append((number, line))
        if line.strip(' \t,;"') and not line.startswith(_REMARK_MARKS):
            sample.append(_QUOTED.sub(_stand_in, line[:_SNIFFED_LENGTH]))
        if len(sample) >= _SNIFFED_LINES:
            break
    marks = "\t;,|" if _has_spaces_within_cells(sample) else "\t;,| "
    return _likeliest(sample[len(sample) // 4 :], marks), chain(seen, lines)


def _has_spaces_within_cells(sample: list[str]) -> bool:
    """A comma or semicolon cuts the header and every row alike, and spaces, in descriptions, do not."""
    if not sample:
        return False
    is_even = any(mark in sample[0] and len({line.count(mark) for line in sample}) == 1 for mark in ";,")
    words = [len(line.split()) for line in sample]
    return is_even and max(words) - min(words) > 1


def _stand_in(quoted: re.Match[str]) -> str:
    return "0" if is_number(quoted[1]) else "x"


def _likeliest(sample: list[str], marks: str) -> str:
    """Of the separators on most lines, the one that cuts out the most numbers, then the most evenly."""
    common = [mark for mark in marks if sum(mark in line.strip(" ") for line in sample) > len(sample) / 2]
    if not common or common[0] == "\t":
        return "\t" if common else next((mark for mark in "\t;," if sample and mark in sample[-1]), "\t")

    def merit(mark: str) -> tuple[int, int]:
        rows = [line.split(None if mark == " " else mark) for line in sample]
        even = Counter(map(len, rows)).most_common(1)[0][1]
        return sum(is_number(cell) for row in rows for cell in row), even

    return max(common, key=merit)


def split_records(lines: Iterable[Line], separator: str, name: str) -> Iterator[Record]:
    """A record for each row, which a quoted cell may spread over several lines."""
    remaining = iter(lines)
    for number, line in remaining:
        if separator == " ":
            line = line.strip()
        if '"' not in line or (line.startswith("#") and line.count('"') % 2):
            yield Record(number, _split_plain(line, separator))
            continue
        # Often only the names are quoted; the numbers after them need no parser.
        end = line.find(separator, line.rfind('"')) if line.count('"') % 2 == 0 else -1
        cells = _split_quoted((number, line[:end] if end >= 0 else line), remaining, separator, name)
        tail = SEPARATOR + _split_plain(line[end + 1 :], separator) if end >= 0 else ""
        yield Record(number, to_record(cells) + tail)


def _split_plain(text: str, separator: str) -> str:
    return SEPARATOR.join(text.split()) if separator == " " else text.replace(separator, SEPARATOR)


def _split_quoted(first: Line, remaining: Iterator[Line], separator: str, name: str) -> list[str]:
    number, line = first
    unclosed = InputError(
        f'{name}: a quotation mark (") on line {number} is never closed. Correct that line.'
    )

    def continued() -> Iterator[str]:
        yield line + "\n"
        for _, following in remaining:
            if following.count(separator) == line.count(separator) > 2:
                break  # a whole row of the table, not the rest of a cell
            yield following + "\n"
        raise unclosed

    try:
        return next(csv.reader(continued(), delimiter=separator, skipinitialspace=True))
    except csv.Error as error:
        raise unclosed from error
