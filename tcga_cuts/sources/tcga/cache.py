"""Where downloads are kept, and the lock that lets several runs share the place."""

import errno
import logging
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout
from platformdirs import user_cache_path

from tcga_cuts.base.atomic import require_writable
from tcga_cuts.base.errors import DownloadError

log = logging.getLogger(__name__)

CACHE_VARIABLE = "TCGA_CUTS_CACHE"
_LAYOUT = "v1"  # of every file below it; a changed format gets a new folder
_REMEDY = f"Free some space, or choose another folder with --cache or {CACHE_VARIABLE}."


@contextmanager
def project_folder(cache: Path | None, source: str, project: str) -> Iterator[Path]:
    """The folder of one project from one source, held against other runs until the block ends."""
    root = Path(cache or os.environ.get(CACHE_VARIABLE) or user_cache_path("tcga-cuts")).expanduser()
    folder = root / _LAYOUT / source / project
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if _is_read_only(folder):  # someone else's cache still serves, if it is full
            yield folder
            return
        with _held(FileLock(folder / ".lock"), project):
            for leftover in folder.rglob(".*.part"):  # of a run that was killed
                leftover.unlink(missing_ok=True)
            yield folder
    except OSError as error:
        raise DownloadError(
            f"The cache {root} cannot be used: {error.strerror or error}. {_REMEDY}"
        ) from error


def require_space(folder: Path, needed: float) -> None:
    free = shutil.disk_usage(folder).free
    if free < needed:
        raise DownloadError(
            f"The cache needs about {size_text(needed)}, but {folder} has {size_text(free)} free. {_REMEDY}"
        )


def size_text(size: float) -> str:
    scale, unit = (1e9, "GB") if size >= 1e9 else (1e6, "MB") if size >= 1e6 else (1e3, "kB")
    return f"{size / scale:.1f} {unit}"


def _is_read_only(folder: Path) -> bool:
    try:
        require_writable(folder)
    except OSError as error:
        return error.errno in (errno.EACCES, errno.EPERM, errno.EROFS)
    return False


@contextmanager
def _held(lock: FileLock, project: str) -> Iterator[None]:
    try:
        lock.acquire(timeout=0)
    except Timeout:
        log.warning("Another run is fetching %s into this cache; waiting for it.", project)
        lock.acquire()
    try:
        yield
    finally:
        lock.release()
