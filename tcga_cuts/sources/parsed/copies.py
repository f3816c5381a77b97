"""Reads a large file once, and afterwards answers from a copy of what that gave.

A copy is keyed by the content of the files, the options of reading and the code that reads. The cache only
saves time: whatever goes wrong with it, the files are read as if there were none.
"""

import logging
import os
import shutil
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd

from tcga_cuts.base.checksums import checksum, each_file_summed_once
from tcga_cuts.base.early_imports import while_importing
from tcga_cuts.base.tasks.fingerprint import fingerprint
from tcga_cuts.base.version import VERSION
from tcga_cuts.sources.frame import Source
from tcga_cuts.sources.inputs import FileInput
from tcga_cuts.sources.parsed import store
from tcga_cuts.sources.parsed.packing import DamagedCopyError, Packed, unpack

log = logging.getLogger(__name__)

SMALLEST_BYTES = 2 * 10**6  # a smaller file is read in about a second
_READING_LAYERS = ("base", "numerics", "cohort", "sources")

Parsed = TypeVar("Parsed")

_outermost: ContextVar[ExitStack | None] = ContextVar("outermost_reading", default=None)


def read_once(
    sources: Sequence[Source],
    options: object,
    spec: FileInput,
    read: Callable[[], Parsed],
    *,
    on_reuse: Callable[[Parsed], None],
    announce: bool = False,
) -> Parsed:
    """What `read` gives, which must follow from `sources` and `options` alone. `spec` says where to keep it.

    `on_reuse` repeats what `read` would have said. `announce`: tell the user if a copy is made, or cannot be.
    """
    files = [source for source in sources if isinstance(source, Path)]
    before = _states(files)
    if spec.no_cache or len(before) < len(sources) or sum(size for size, *_ in before) < SMALLEST_BYTES:
        return read()
    copies = store.CopyStore(spec.cache)
    with _outermost_reading() as reading:
        try:
            key = fingerprint(_code(), [(file.name, checksum(file)) for file in files], options)
        except OSError:
            return read()  # which says why the file cannot be read
        if (kept := _load(copies, key, files[0].name)) is not None:
            on_reuse(kept)
            return kept
        parsed = read()
        if _states(files) == before:  # or else the key may be that of other content
            saving = reading.enter_context(ThreadPoolExecutor(1)).submit(_save, copies, key, parsed)
            level = logging.INFO if announce else logging.DEBUG
            reading.callback(lambda: log.log(level, "%s: %s", files[0].name, while_importing(saving.result)))
    return parsed


@contextmanager
def _outermost_reading() -> Iterator[ExitStack]:
    """Its end waits for all copies. So a table's is written while the cohort is made from that table."""
    if outermost := _outermost.get():
        yield outermost
        return
    with each_file_summed_once(), ExitStack() as own:
        own.callback(_outermost.reset, _outermost.set(own))
        yield own


def _states(files: Sequence[Path]) -> list[tuple[int, ...]]:
    """The size and times of each file. The readers say what is wrong with anything else."""
    found = [file.stat() for file in files if file.is_file()]
    return [(status.st_size, status.st_mtime_ns, status.st_ctime_ns, status.st_ino) for status in found]


def _load(copies: store.CopyStore, key: str, name: str) -> Any:
    try:
        with copies.open(key) as file:
            stored_key, parsed = while_importing(partial(unpack, file, os.fstat(file.fileno()).st_size))
        if stored_key == key:
            return parsed
    except (OSError, MemoryError):
        return None
    except (DamagedCopyError, ValueError, TypeError, LookupError, AttributeError):
        pass
    log.info("%s: its parsed copy is damaged, and is made again.", name)
    return None


def _save(copies: store.CopyStore, key: str, parsed: object) -> str:
    """Returns what to tell the user."""
    try:
        packed = Packed((key, parsed))
        existing = next(folder for folder in (copies.folder, *copies.folder.parents) if folder.exists())
        if packed.most_bytes > min(store.MOST_BYTES, shutil.disk_usage(existing).free / 2):
            return f"no parsed copy is kept, as {copies.folder} has too little room for it"
        with copies.writing(key, packed.most_bytes) as file:
            packed.write(file)
    except OSError as error:
        return f"no parsed copy is kept in {copies.folder} ({error.strerror}); --cache chooses another folder"
    except TypeError as error:
        return f"no parsed copy is kept. {error}"
    return (
        f"to read it faster next time, a parsed copy that only you can open is kept in {copies.folder}. "
        "--no-cache keeps none, and 'tcga-cuts cache --clear' deletes them all"
    )


@cache
def _code() -> str:
    """Another version, or another table of genes, may read the same file otherwise."""
    folders = [Path(__file__).parents[2] / layer for layer in _READING_LAYERS]
    files = (file for folder in folders for kind in ("*.py", "*.gz") for file in folder.rglob(kind))
    return fingerprint(VERSION, pd.__version__, sorted(map(checksum, files)))
