"""A file's bytes, unpacked. The packing is told from the content, since names are often wrong."""

import bz2
import gzip
import io
import lzma
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path, PurePosixPath
from types import SimpleNamespace
from typing import IO, Any

import pyarrow as pa

from tcga_cuts.base.errors import InputError
from tcga_cuts.sources.formats import limits

HEAD_BYTES = 1 << 22  # what `peek` shows of a stream from `open_bytes`
_MAX_LAYERS = 3
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_DAMAGE = (OSError, EOFError, ValueError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, RuntimeError)


@contextmanager
def open_bytes(path: Path) -> Iterator[io.BufferedReader]:
    """Open a plain, gzip, bzip2, xz, zstd or one-file zip file. A workbook, though a zip, is left whole."""
    with _open_guarded(Path(path)) as source:
        _look_ahead(source)
    with _open_guarded(Path(path)) as source:
        yield io.BufferedReader(source, HEAD_BYTES)


def read_bytes(path: Path, most: int | None = None) -> bytes:
    """The unpacked content, or its start."""
    with _open_guarded(path) as source:
        return read_whole(source, path.name) if most is None else source.read(most)


@contextmanager
def _open_guarded(path: Path) -> Iterator["_Guarded"]:
    with ExitStack() as stack:
        file = stack.enter_context(open_file(path))
        source: Any = file
        try:
            for _ in range(_MAX_LAYERS + 1):
                inner = _unpack(source, path.name)
                if inner is None:
                    break
                source = stack.enter_context(inner)
            else:
                raise InputError(f"{path.name} is packed over {_MAX_LAYERS} times. Unpack it first.")
        except InputError:
            raise
        except _DAMAGE as error:
            raise _damaged(path.name, error) from error
        yield _Guarded(source, file, path)


def open_file(path: Path) -> IO[bytes]:
    """The file as it is on disk, or an error that says why it cannot be a table."""
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder. Name the file in it that holds the table.")
        if path.exists() and not path.is_file():
            raise InputError(f"{path} is a pipe or a device. Save the table to a file and name that.")
        limits.check_bytes(path.name, path.stat().st_size)
        return path.open("rb")
    except FileNotFoundError:
        raise InputError(f"There is no file {path}. Check the name and the folder.") from None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror or error}.") from error


def read_whole(stream: "IO[bytes] | _Guarded", name: str) -> bytes:
    """The rest of the stream, within the limit for files that are held in memory."""
    gathered = io.BytesIO()
    while block := stream.read(HEAD_BYTES):
        gathered.write(block)
        limits.check_bytes(name, gathered.tell(), whole=True)
    return gathered.getvalue()


def _look_ahead(source: "_Guarded") -> None:
    """Skims a file for as long as it is on course to pass a limit, which is far quicker than parsing it."""
    cells = lines = 0
    while block := source.read(HEAD_BYTES):
        if b"\0" not in block:  # so it is text
            cells += max(block.count(separator) for separator in b"\t,;")
            lines += block.count(b"\n")
        limits.check_cells(source.name, cells)
        limits.check_shape(source.name, lines, 1)
        used = max(source.unpacked / limits.MAX_BYTES, cells / limits.MAX_CELLS, lines / limits.MAX_ROWS)
        if used <= source.progress:
            break


def _unpack(source: IO[bytes], name: str) -> Any:
    magic = source.read(10)
    source.seek(0)
    if magic.startswith(b"\x1f\x8b"):
        return gzip.GzipFile(fileobj=source, mode="rb")
    if magic.startswith(b"BZh") and magic[4:] == b"1AY&SY":
        return bz2.BZ2File(source)
    if magic.startswith(b"\xfd7zXZ\x00"):
        return lzma.LZMAFile(source)
    if magic.startswith(b"\x28\xb5\x2f\xfd"):
        return _Zstd(source)
    if magic.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return _only_member(source, name)
    return None


def _only_member(source: IO[bytes], name: str) -> IO[bytes] | None:
    archive = zipfile.ZipFile(source)
    size = sum(member.file_size for member in archive.infolist())
    packed = sum(member.compress_size for member in archive.infolist())
    if _WORKBOOK_PARTS & set(archive.namelist()):
        limits.check_bytes(name, size, whole=True)
        limits.check_packing(name, packed, size)
        source.seek(0)
        return None
    members = [member for member in archive.infolist() if not _is_litter(member)]
    if len(members) != 1:
        listed = ", ".join(member.filename for member in members[:5]) or "none"
        raise InputError(
            f"{name} holds {len(members)} files ({listed}), but one table is needed. "
            "Unpack it and name the file to read."
        )
    if members[0].flag_bits & 1:
        raise InputError(f"{name} is protected by a password. Unpack it first.")
    limits.check_bytes(name, size)
    limits.check_packing(name, packed, size)
    return archive.open(members[0])


def _is_litter(member: zipfile.ZipInfo) -> bool:
    path = PurePosixPath(member.filename)
    hidden = path.name.startswith(".") or path.name.lower() in {"thumbs.db", "desktop.ini"}
    return member.filename.endswith("/") or "__MACOSX" in path.parts or hidden


def _damaged(name: str, error: Exception) -> InputError:
    return InputError(f"{name} is damaged or cut short ({error}). Download or pack it again.")


class _Zstd(io.RawIOBase):
    """Arrow's decoder, which only reads on. To go back it starts again, as gzip's does."""

    def __init__(self, packed: IO[bytes]) -> None:
        self._packed = packed
        self._rewind()

    def _rewind(self) -> None:
        self._packed.seek(0)
        # Arrow closes what it was given, so it is given only the means to read.
        lent = SimpleNamespace(read=self._packed.read, closed=False, close=lambda: None)
        self._unpacked = pa.CompressedInputStream(pa.PythonFile(lent, "r"), "zstd")

    def readinto(self, buffer: Any) -> int:
        return self._unpacked.readinto(buffer)

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        if (offset, whence) != (0, io.SEEK_SET):
            raise io.UnsupportedOperation("an archive within zstd must be unpacked first")
        self._rewind()
        return 0


class _Guarded(io.RawIOBase):
    """Enforces the limits on size and packing while reading, and reports damage as an InputError."""

    def __init__(self, source: IO[bytes], file: IO[bytes], path: Path) -> None:
        self._source, self._file, self._path, self._size = source, file, path, max(1, path.stat().st_size)
        self.name, self.unpacked = path.name, 0
        self._packed = self._excess = 0  # what the latest stretch unpacked to beyond the allowed ratio
        self.may_skim = True

    @property
    def progress(self) -> float:
        return self._packed / self._size

    def readable(self) -> bool:
        return True

    def read(self, size: int = -1) -> bytes:
        try:
            block = self._source.read(HEAD_BYTES if size < 0 else min(size, HEAD_BYTES))
        except _DAMAGE as error:
            raise _damaged(self.name, error) from error
        self.unpacked += len(block)
        limits.check_bytes(self.name, self.unpacked)
        limits.check_packing(self.name, self._size, self.unpacked)
        before, self._packed = self._packed, self._file.tell()
        self._excess = max(0, self._excess + len(block) - limits.MAX_PACKING_RATIO * (self._packed - before))
        limits.check_packing(self.name, 0, self._excess)
        is_dense = self.unpacked > HEAD_BYTES + limits.MAX_PACKING_RATIO / 2 * self._packed
        if self.may_skim and (is_dense or self._excess > HEAD_BYTES):
            self._skim()
        return block

    def readinto(self, buffer: Any) -> int:
        block = self.read(len(buffer))
        buffer[: len(block)] = block
        return len(block)

    def _skim(self) -> None:
        """Finds out whether the rest passes a limit, before time and memory go into parsing it."""
        self.may_skim = False
        with _open_guarded(self._path) as ahead:
            ahead.may_skim = False
            while ahead.read():
                pass
