"""Where downloads are kept, and the lock that lets several runs share the place."""

import errno
import logging
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from tcga_cuts.base.atomic import require_writable
from tcga_cuts.base.cache_folder import CACHE_VARIABLE, DOWNLOADS, cache_root, size_text
from tcga_cuts.base.errors import DownloadError

log = logging.getLogger(__name__)

_REMEDY = f"Free some space, or choose another folder with --cache or {CACHE_VARIABLE}."


@contextmanager
def project_folder(cache: Path | None, source: str, project: str) -> Iterator[Path]:
    """The folder of one project from one source, held against other runs until the block ends."""
    root = cache_root(cache)
    folder = root / DOWNLOADS / source / project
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
    """Raise a DownloadError unless the folder has so many bytes free."""
    free = shutil.disk_usage(folder).free
    if free < needed:
        raise DownloadError(
            f"The cache needs about {size_text(needed)}, but {folder} has {size_text(free)} free. {_REMEDY}"
        )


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
