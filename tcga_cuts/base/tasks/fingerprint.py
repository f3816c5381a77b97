"""A digest of data and settings that is the same in every process, and changes whenever they do."""

import dataclasses
import hashlib
from collections.abc import Iterator, Mapping, Set
from enum import Enum
from pathlib import Path, PurePath
from typing import Any

import numpy as np

from tcga_cuts.base.checksums import checksum

_SLAB_BYTES = 1 << 24


def fingerprint(*parts: object) -> str:
    """Hash arrays, pandas tables, dataclasses, mappings, sets, sequences, paths and plain values.

    A path counts by its name and, if it is a file, by its content. The order of a mapping or a set, the
    memory layout of an array, and list against tuple do not count. Anything else is a TypeError.
    """
    digest = hashlib.sha256()
    for piece in _pieces(parts):
        digest.update(piece)
    return digest.hexdigest()


def _label(kind: str, text: object = "") -> bytes:
    """Prefixed with its length, so that no two different values give the same stream."""
    encoded = str(text).encode("utf-8", "surrogatepass")
    return b"%b:%d:%b" % (kind.encode(), len(encoded), encoded)


def _pieces(value: Any) -> Iterator[Any]:
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, Enum):
        yield _label("enum", f"{type(value).__qualname__}.{value.name}")
    elif value is None or isinstance(value, str | bool | int | float | bytes | range):
        yield _label(type(value).__name__, value if isinstance(value, str) else repr(value))
    elif isinstance(value, np.ndarray):
        yield from _array_pieces(value)
    elif isinstance(value, list | tuple):
        yield _label("sequence", len(value))
        for element in value:
            yield from _pieces(element)
    elif isinstance(value, Mapping):
        yield _label("mapping", sorted(fingerprint(*item) for item in value.items()))
    elif isinstance(value, Set):
        yield _label("set", sorted(map(fingerprint, value)))
    elif isinstance(value, PurePath):
        yield _label("path", value)
        if Path(value).is_file():
            yield _label("content", checksum(Path(value)))
    elif dataclasses.is_dataclass(value) and not isinstance(value, type):
        yield _label("dataclass", type(value).__qualname__)
        yield from _pieces([(field.name, getattr(value, field.name)) for field in dataclasses.fields(value)])
    else:
        yield from _pandas_pieces(value)


def _array_pieces(array: np.ndarray) -> Iterator[Any]:
    if array.dtype.hasobject:
        yield _label("objects", array.shape)
        yield from _pieces(array.tolist())
        return
    yield _label("array", (array.dtype.descr, array.shape))
    array = np.atleast_1d(array)
    step = max(1, _SLAB_BYTES // max(1, array[:1].nbytes))  # so that a strided matrix is never copied whole
    for start in range(0, len(array), step):
        yield np.ascontiguousarray(array[start : start + step]).reshape(-1).view(np.uint8)


def _pandas_pieces(value: Any) -> Iterator[Any]:
    import pandas as pd

    if isinstance(value, pd.DataFrame):
        yield _label("table")
        yield from _pieces([value.index, [column for _, column in value.items()]])
    elif isinstance(value, pd.Series | pd.Index):
        yield _label("column", value.dtype)
        yield from _pieces([value.name, value.to_numpy(), getattr(value, "index", None)])
    elif value is pd.NA:
        yield _label("missing")
    else:
        raise TypeError(f"A {type(value).__name__} has no fingerprint.")
