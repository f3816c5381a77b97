"""Bytes to text: byte-order marks, UTF-16 without one, and legacy code pages."""

import codecs
import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from tcga_cuts.base.errors import InputError
from tcga_cuts.base.notes import Notes
from tcga_cuts.sources.formats.unpacking import HEAD_BYTES, open_bytes

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16's mark, which it starts with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NON_LATIN_PAGES = ["gb18030", "cp932", "cp949", "big5", "cp1251", "cp1253", "cp1255", "cp1256"]
_STRAY_BYTES = "tcga_cuts.stray_bytes"


@contextmanager
def open_text(path: Path, encoding: str | None = None) -> Iterator[TextIO]:
    """Open a text file, packed or not, with every kind of line ending read as a newline."""
    with open_bytes(path) as stream, as_text(stream, Path(path).name, encoding) as text:
        yield text


@contextmanager
def as_text(
    stream: io.BufferedReader, name: str, encoding: str | None = None, notes: Notes | None = None
) -> Iterator[TextIO]:
    """The stream as text, in the encoding that it shows, or else `encoding`, or else the likeliest."""
    chosen, errors = _choose_encoding(stream.peek(HEAD_BYTES), name, encoding, notes or Notes())
    try:
        text = io.TextIOWrapper(stream, encoding=chosen, errors=errors)
        text._CHUNK_SIZE = 1 << 20  # type: ignore[attr-defined]  # the default asks the unpacker for 8 kB
        yield text
    except UnicodeError as error:
        raise _undecodable(name, chosen) from error


def decode_bytes(data: bytes, name: str, encoding: str | None = None) -> str:
    """Decode the unpacked content of the file called `name`."""
    chosen, errors = _choose_encoding(data[:HEAD_BYTES], name, encoding, Notes())
    try:
        return data.decode(chosen, errors)
    except UnicodeError as error:
        raise _undecodable(name, chosen) from error


def shows_its_encoding(head: bytes) -> bool:
    """Whether the start of a file settles its encoding, so that --encoding changes nothing."""
    marked = head.startswith(tuple(mark for mark, _ in _MARKS))
    may_change_later = head.isascii() and len(head) >= HEAD_BYTES
    return marked or b"\0" in head or (_is_utf8(head) and not may_change_later)


def _choose_encoding(head: bytes, name: str, given: str | None, notes: Notes) -> tuple[str, str]:
    """The encoding and its error handler. What the file itself shows wins over `given`."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding, _STRAY_BYTES if encoding == "utf-8-sig" else "strict"
    if b"\0" in head:
        return _unmarked_utf16(head, name), "strict"
    if given:
        try:
            "".encode(given)
            b"a".decode(given, "ignore")
        except (LookupError, UnicodeError):
            raise InputError(f"--encoding {given} is not an encoding. Try cp1252, cp1251 or gbk.") from None
    if _is_utf8(head) and not (given and head.isascii()):
        return "utf-8", _STRAY_BYTES
    if given:
        return given, "strict"
    words = re.findall(rb"[^\x00-\x2f;]+", head)
    foreign = list(dict.fromkeys(word for word in words if not word.isascii()))[:2000]
    page = _code_page(foreign)
    example = foreign[0].decode(page, _STRAY_BYTES)[:40]
    notes.warn(
        f"{name} is not UTF-8 and was read as {page}, which gives {example!r}. "
        "If that is wrong, pass --encoding."
    )
    return page, _STRAY_BYTES


def _is_utf8(head: bytes) -> bool:
    """Valid, or with a few bytes pasted in from a code page."""
    if head.isascii():
        return True
    text = codecs.getincrementaldecoder("utf-8")("replace").decode(head, final=len(head) < HEAD_BYTES)
    stray = text.count("\ufffd") - head.count("\ufffd".encode())
    return 4 * stray <= len(text) - len(text.encode("ascii", "ignore"))


def _unmarked_utf16(head: bytes, name: str) -> str:
    """Mostly-ASCII text in UTF-16 has a zero in every other byte."""
    even, odd, pairs = head[0::2].count(0), head[1::2].count(0), len(head) / 2
    if odd > 0.6 * pairs and even < 0.05 * pairs:
        return "utf-16-le"
    if even > 0.6 * pairs and odd < 0.05 * pairs:
        return "utf-16-be"
    line = head.count(b"\n", 0, head.index(0)) + 1
    raise InputError(
        f"{name} has a NUL byte on line {line}: it is damaged, or is not a format that can be read. "
        "Save it as CSV or TSV."
    )


def _code_page(words: list[bytes]) -> str:
    """Western text has lone accented letters; other scripts come in runs, which a detector can tell."""
    sample = b" ".join(words)
    runs = re.findall(rb"[\x80-\xff]+", sample)
    if sum(map(len, runs)) < 1.5 * len(runs):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=_NON_LATIN_PAGES).best()
    return best.encoding if best else "cp1252"


def _read_as_western(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    stray = bytes(error.object[error.start : error.start + 1])
    return stray.decode("cp1252", "ignore") or stray.decode("latin-1"), error.start + 1


def _undecodable(name: str, encoding: str) -> InputError:
    return InputError(
        f"{name} is not valid {encoding} text throughout. Save it again as UTF-8, or check --encoding."
    )


codecs.register_error(_STRAY_BYTES, _read_as_western)
