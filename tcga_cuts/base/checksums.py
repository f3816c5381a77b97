"""The checksum by which results name the files that they came from."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

_known: ContextVar[dict[Path, str] | None] = ContextVar("known_checksums", default=None)


def checksum(path: Path) -> str:
    """The sha256 of the file's bytes, in hexadecimal."""
    known = _known.get()
    if known is not None and path in known:
        return known[path]
    with path.open("rb") as file:
        digest = hashlib.file_digest(file, "sha256").hexdigest()
    if known is not None:
        known[path] = digest
    return digest


@contextmanager
def each_file_summed_once() -> Iterator[None]:
    """For the span of one reading, in which several steps ask for the checksum of a large file."""
    token = _known.set({})
    try:
        yield
    finally:
        _known.reset(token)
