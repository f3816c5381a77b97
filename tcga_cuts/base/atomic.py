"""Writing files so that a reader, or a run that was killed, never leaves or meets half of one."""

import errno
import json
import shutil
import sys
import time
import uuid
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

_ON_WINDOWS = sys.platform == "win32"  # where a file that another program has open cannot be replaced
_PAUSES = (0.05, 0.2, 0.75)  # seconds; a virus scanner holds a new file for a moment
_IN_USE = "it is open in another program, such as Excel, or read-only"
_REMEDIES = {
    errno.ENOSPC: " Free some space there, or choose another folder.",
    errno.EDQUOT: " Free some space there, or choose another folder.",
    errno.EBUSY: " Close it, and run the command again.",
}


class WriteError(OSError):
    """Names the file that the user knows. The system's own error names a temporary one, or none."""

    def __str__(self) -> str:
        return f"{self.filename} cannot be written: {self.strerror}.{_REMEDIES.get(self.errno or 0, '')}"


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a temporary name beside `path`, and rename it into place if the block succeeds."""
    temporary = _temporary_name(path.parent)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield temporary
        move_into_place(temporary, path)
    except OSError as error:
        is_full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
        is_about_this_file = error.filename in (str(temporary), str(path.parent))
        if is_full or is_about_this_file:
            raise WriteError(error.errno, error.strerror, str(path)) from error
        raise  # the block may do other work, such as a download
    finally:
        with suppress(OSError):
            temporary.unlink()


@contextmanager
def staging(out: Path) -> Iterator[Path]:
    """Yield a hidden folder in `out`, where files wait until all are written. It is removed afterwards.

    Not tempfile's: on Windows that retries without end where writing is denied, and keeps files private.
    """
    staged = out / f".writing-{uuid.uuid4().hex[:8]}"
    try:
        staged.mkdir(parents=True)
        yield staged
    except OSError as error:
        named = Path(error.filename or staged)
        if not error.errno or not named.is_relative_to(staged):
            raise
        raise WriteError(error.errno, error.strerror, str(out / named.relative_to(staged))) from error
    finally:
        shutil.rmtree(staged, ignore_errors=True)


def move_into_place(source: Path, path: Path) -> None:
    """Rename `source` to `path`, over any file that is there."""
    for pause in (*_PAUSES, None):
        try:
            source.replace(path)
            return
        except PermissionError as error:
            if not _ON_WINDOWS:
                raise
            if pause is None:
                raise WriteError(errno.EBUSY, _IN_USE, str(path)) from error
            time.sleep(pause)


def move_all(staged: Path, out: Path, names: Sequence[str]) -> None:
    """Move the files that `staging` holds into `out`, and remove any others of `names` that are there."""
    require_replaceable(out / name for name in names)
    for name in names:
        if (staged / name).is_file():
            (out / name).parent.mkdir(exist_ok=True)
            move_into_place(staged / name, out / name)
        else:
            (out / name).unlink(missing_ok=True)


def require_replaceable(paths: Iterable[Path]) -> None:
    """Raise a WriteError if one of the files is held by another program, before any of them is replaced."""
    if not _ON_WINDOWS:
        return
    for path in filter(Path.is_file, paths):
        try:
            path.open("r+b").close()
        except PermissionError as error:
            raise WriteError(errno.EBUSY, _IN_USE, str(path)) from error


def require_writable(folder: Path) -> None:
    """Raise an OSError if no file can be made in the folder. On Windows, only trying it shows that."""
    probe = _temporary_name(folder)
    probe.open("xb").close()
    probe.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    """Write UTF-8, with the line endings that the text has."""
    with replacing(path) as temporary:
        temporary.write_text(text, encoding="utf-8", newline="")


def write_json(path: Path, document: object) -> None:
    write_text(path, json_text(document))


def json_text(document: object) -> str:
    """Strict JSON, in which NaN is an error."""
    return json.dumps(document, indent=1, allow_nan=False) + "\n"


def _temporary_name(folder: Path) -> Path:
    return folder / f".{uuid.uuid4().hex}.part"
