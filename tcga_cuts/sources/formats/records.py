"""The rows of every table in a file, workbook, archive or folder, for readers that need only a few cells."""

import io
import re
import tarfile
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from typing import IO

from tcga_cuts.base.errors import InputError
from tcga_cuts.sources.formats import limits
from tcga_cuts.sources.formats.decoding import as_text
from tcga_cuts.sources.formats.delimited import find_separator, numbered_lines, split_records
from tcga_cuts.sources.formats.framing import Record
from tcga_cuts.sources.formats.kinds import kind_of
from tcga_cuts.sources.formats.unpacking import HEAD_BYTES, open_bytes, read_whole
from tcga_cuts.sources.formats.workbooks import each_sheet, sheet_records

Tables = Iterator[tuple[str, Iterator[Record]]]  # a table's rows must be read before the next is asked for

_DAMAGE = (OSError, EOFError, RuntimeError, tarfile.TarError, zipfile.BadZipFile, zlib.error)


def tables_in(path: Path, members: str = "") -> Tables:
    """Each table's name and rows. `members` is a pattern for the names to open in an archive or folder."""

    def wanted(name: str) -> bool:
        return bool(re.fullmatch(rf"(?=[^.])(?:{members})", PurePosixPath(name).name, re.IGNORECASE))

    def unpacked(name: str, member: IO[bytes]) -> Tables:
        name = f"{name} in {path.name}"
        return _tables(io.BufferedReader(io.BytesIO(read_whole(member, name)), HEAD_BYTES), name)

    try:
        if path.is_dir():
            for child in sorted(path.iterdir()):
                yield from tables_in(child) if child.is_file() and wanted(child.name) else ()
            return
        if path.is_file() and zipfile.is_zipfile(path):
            with zipfile.ZipFile(path) as archive:
                chosen = [entry for entry in archive.infolist() if wanted(entry.filename)]
                for entry in chosen:
                    limits.check_packing(path.name, entry.compress_size, entry.file_size)
                    yield from unpacked(entry.filename, archive.open(entry))
            if chosen:
                return
        with open_bytes(path) as stream:
            if kind_of(stream.peek(512)[:512]) != "tar":
                yield from _tables(stream, path.name)
                return
            with tarfile.open(fileobj=stream, mode="r|") as tar:
                for member in tar:
                    if member.isfile() and wanted(member.name) and (content := tar.extractfile(member)):
                        yield from unpacked(member.name, content)
    except _DAMAGE as error:
        raise InputError(f"{path} cannot be read ({error}). Download it again if it is damaged.") from error


def _tables(stream: io.BufferedReader, name: str) -> Tables:
    kind = kind_of(stream.peek(512)[:512])
    if kind == "workbook":
        for title, rows in each_sheet(read_whole(stream, name), name):
            yield f"{name}, sheet {title}", sheet_records(rows, "point")
    elif kind == "text":
        with as_text(stream, name) as text:
            separator, lines = find_separator(numbered_lines(text, name))
            yield name, _decoded(split_records(lines, separator, name), name)


def _decoded(records: Iterator[Record], name: str) -> Iterator[Record]:
    try:
        yield from records
    except UnicodeError as error:
        raise InputError(f"{name} is not valid text throughout. Save it again as UTF-8.") from error
