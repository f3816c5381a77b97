"""The folder of parsed copies. They hold patients' data, so it is private, bounded, and easy to empty.

A copy is written under a temporary name and renamed, and is never changed. So runs need no lock: two that
make the same copy at once only do the work twice.
"""

import os
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from io import BufferedIOBase
from pathlib import Path
from typing import NamedTuple

from tcga_cuts.base.atomic import replacing
from tcga_cuts.base.cache_folder import cache_root

MOST_BYTES = 5 * 10**9  # of all the copies together
MOST_DAYS = 30  # since a copy was last used
_ABANDONED_SECONDS = 3600  # after which a half-written copy is that of a run that was killed
_SUFFIX = ".parsed"


class Entry(NamedTuple):
    path: Path
    size: int  # bytes
    last_used: float  # seconds since 1970


class CopyStore:
    def __init__(self, cache: Path | None) -> None:
        self.folder = cache_root(cache) / "parsed"

    def open(self, key: str) -> BufferedIOBase:
        """The copy, to be read; an OSError if there is none."""
        self.folder.chmod(0o700)  # fails for another user's folder, whose copies are not to be trusted
        path = self.folder / f"{key}{_SUFFIX}"
        os.utime(path)
        return path.open("rb")

    @contextmanager
    def writing(self, key: str, most_bytes: int) -> Iterator[BufferedIOBase]:
        """Yield a new copy that only its owner can read, having made room for it."""
        self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        self.folder.chmod(0o700)
        self.trim(MOST_BYTES - most_bytes)
        with replacing(self.folder / f"{key}{_SUFFIX}") as temporary:
            temporary.touch(mode=0o600, exist_ok=False)
            with temporary.open("wb") as file:
                yield file
        self.trim(MOST_BYTES)  # another run may have added its own

    def entries(self) -> list[Entry]:
        """The copies, the latest used first."""
        return sorted(self._files(f"*{_SUFFIX}"), key=lambda entry: -entry.last_used)

    def trim(self, most_bytes: int) -> None:
        """Delete the copies that have long gone unused, and then the oldest, down to a total size."""
        now, total = time.time(), 0
        for entry in self.entries():
            total += entry.size
            if total > most_bytes or now - entry.last_used > MOST_DAYS * 86_400:
                with suppress(OSError):  # on Windows, another run may be reading it
                    entry.path.unlink()
        for entry in self._files(".*.part"):
            if now - entry.last_used > _ABANDONED_SECONDS:
                with suppress(OSError):
                    entry.path.unlink()

    def clear(self) -> None:
        """Delete every copy, whole or not, and nothing else."""
        for entry in (*self.entries(), *self._files(".*.part")):
            entry.path.unlink(missing_ok=True)

    def _files(self, pattern: str) -> Iterator[Entry]:
        for path in self.folder.glob(pattern):
            with suppress(FileNotFoundError):  # another run has just deleted it
                status = path.stat()
                yield Entry(path, status.st_size, status.st_mtime)
