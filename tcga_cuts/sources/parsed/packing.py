"""A table or a cohort as bytes: JSON that describes it, then its arrays. Nothing in them is ever run.

A CRC-32 of everything so far follows the JSON, and another the arrays, so damage is found before use.
"""

import json
import zlib
from dataclasses import fields, is_dataclass
from importlib import import_module
from io import BufferedIOBase
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from scipy import sparse

_RECORD_MODULES = (
    "tcga_cuts.cohort.cohort",
    "tcga_cuts.numerics.outcomes",
    "tcga_cuts.sources.formats.table",
)
_PLAIN = {str, int, float, bool, type(None)}
_BLOCK = 1 << 20  # values; after each block a second thread must wait for the GIL
_AS_IS, _HALVED = b"=", b"4"  # a block of doubles is stored in single precision if that loses nothing


class DamagedCopyError(Exception):
    """The bytes are not those that were written."""


class Packed:
    """A value ready to be written. A TypeError if it holds something that could not be restored."""

    def __init__(self, value: object) -> None:
        self._arrays: list[np.ndarray] = []
        described = self._describe(value)
        shapes = [(array.dtype.str, array.shape) for array in self._arrays]
        self._description = json.dumps([shapes, described]).encode()
        self.most_bytes = len(self._description) + sum(array.nbytes for array in self._arrays)

    def write(self, file: BufferedIOBase) -> None:
        stream = _Summed(file)
        stream.write(len(self._description).to_bytes(8))
        stream.write(self._description)
        stream.seal()
        for array in self._arrays:
            for block in _blocks(array):
                halved = _halved(block)
                stream.write(_AS_IS if halved is None else _HALVED)
                stream.write((block if halved is None else halved).data)
        stream.seal()

    def _describe(self, value: Any) -> Any:
        """A plain value as it is; anything else as its kind, and then its parts."""
        kind = type(value)
        if kind in _PLAIN:
            return value
        if kind in (list, tuple):
            is_flat = _PLAIN.issuperset(map(type, value))
            return [kind.__name__, is_flat, value if is_flat else [self._describe(item) for item in value]]
        if kind is np.ndarray and value.dtype.kind in "biuf":
            is_turned = value.flags.f_contiguous and not value.flags.c_contiguous
            self._arrays.append(np.ascontiguousarray(value.T if is_turned else value))
            return ["array", len(self._arrays) - 1, is_turned]
        name, parts = _taken_apart(value)
        return [name, *map(self._describe, parts)]


def unpack(file: BufferedIOBase, size: int) -> Any:
    """The value that `Packed.write` wrote to a file of `size` bytes."""
    stream = _Summed(file)
    length = int.from_bytes(stream.read(8))
    if length > size:
        raise DamagedCopyError
    description = stream.read(length)
    stream.check_seal()
    shapes, described = json.loads(description)
    arrays = [np.empty(shape, dtype) for dtype, shape in shapes]
    for array in arrays:
        for block in _blocks(array):
            if stream.read(1) == _HALVED:
                with np.errstate(all="ignore"):  # damage may hold any bits
                    block[:] = stream.fill(np.empty(len(block), np.float32))
            else:
                stream.fill(block)
    stream.check_seal()
    return _restore(described, arrays)


def _taken_apart(value: Any) -> tuple[str, list[Any]]:
    kind = type(value)
    if kind is dict:
        return "dict", [list(value), list(value.values())]
    if kind is sparse.csc_array:
        return "sparse", [value.data, value.indices, value.indptr, tuple(map(int, value.shape))]
    if kind is pa.LargeStringArray:
        return "strings", [value.to_pylist()]
    if kind is pd.DataFrame and value.index.equals(pd.RangeIndex(len(value))):
        columns = [column for _, column in value.items()]
        cells = [column.to_numpy() if column.dtype.kind in "biuf" else column.tolist() for column in columns]
        return "frame", [len(value), list(value), [str(column.dtype) for column in columns], cells]
    if kind.__module__ in _RECORD_MODULES:
        parts = [getattr(value, field.name) for field in fields(value)] if is_dataclass(value) else value
        return "record", [kind.__module__, kind.__name__, *parts]
    raise TypeError(f"A {kind.__name__} cannot be kept in a parsed copy.")


def _restore(described: Any, arrays: list[np.ndarray]) -> Any:
    match described:
        case ["list" | "tuple" as kind, is_flat, items]:
            restored = items if is_flat else [_restore(item, arrays) for item in items]
            return tuple(restored) if kind == "tuple" else restored
        case ["array", position, is_turned]:
            return arrays[position].T if is_turned else arrays[position]
        case [kind, *parts]:
            return _put_together(kind, [_restore(part, arrays) for part in parts])
    return described


def _put_together(kind: str, parts: list[Any]) -> Any:
    match kind, parts:
        case "dict", [keys, values]:
            return dict(zip(keys, values, strict=True))
        case "sparse", [data, indices, starts, shape]:
            return sparse.csc_array((data, indices, starts), shape=shape)
        case "strings", [texts]:
            return pa.array(texts, pa.large_string())
        case "frame", [rows, titles, dtypes, cells]:
            columns = (pd.Series(own, dtype=dtype) for own, dtype in zip(cells, dtypes, strict=True))
            return pd.DataFrame(dict(zip(titles, columns, strict=True)), index=pd.RangeIndex(rows))
        case "record", [module, name, *values] if module in _RECORD_MODULES:
            record = getattr(import_module(module), name)
            if isinstance(record, type) and record.__module__ == module:
                return record(*values)
    raise DamagedCopyError


def _blocks(array: np.ndarray) -> list[np.ndarray]:
    flat = array.reshape(-1)
    return [flat[start : start + _BLOCK] for start in range(0, len(flat), _BLOCK)]


def _halved(block: np.ndarray) -> np.ndarray | None:
    if block.dtype != np.float64:
        return None
    with np.errstate(all="ignore"):
        halved = block.astype(np.float32)
    is_exact = np.array_equal(halved.astype(np.float64).view(np.int64), block.view(np.int64))
    return halved if is_exact else None


class _Summed:
    """A file, with the CRC-32 of all that has passed."""

    def __init__(self, file: BufferedIOBase) -> None:
        self._file, self._sum = file, 0

    def write(self, data: bytes | memoryview) -> None:
        self._sum = zlib.crc32(data, self._sum)
        self._file.write(data)

    def read(self, length: int) -> bytes:
        data = self._file.read(length)
        if len(data) < length:
            raise DamagedCopyError
        self._sum = zlib.crc32(data, self._sum)
        return data

    def fill(self, block: np.ndarray) -> np.ndarray:
        """Read straight into `block`, and return it."""
        if self._file.readinto(block.data) < block.nbytes:
            raise DamagedCopyError
        self._sum = zlib.crc32(block.data, self._sum)
        return block

    def seal(self) -> None:
        self.write(self._sum.to_bytes(4))

    def check_seal(self) -> None:
        if self._sum.to_bytes(4) != self.read(4):
            raise DamagedCopyError
