"""What the tasks of one call share, with its large arrays set apart so that each is sent only once.

The pickle passes from this process to its own workers in memory, and is never written to a file.
"""

import io
import pickle
from collections.abc import Callable, Sequence
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np

from tcga_cuts.base.tasks.fingerprint import fingerprint

Handle = TypeVar("Handle")

_LARGE_BYTES = 1 << 20
_CALLS_REMEMBERED = 4


class Parcel(NamedTuple):
    pickled: bytes
    arrays: list[np.ndarray]


class _Packer(pickle.Pickler):
    def __init__(self, stream: io.BytesIO) -> None:
        super().__init__(stream, pickle.HIGHEST_PROTOCOL)
        self.arrays: list[np.ndarray] = []

    def persistent_id(self, part: Any) -> int | None:
        if type(part) not in (np.ndarray, np.memmap) or part.nbytes < _LARGE_BYTES or part.dtype.hasobject:
            return None
        if not any(part is array for array in self.arrays):
            self.arrays.append(part)
        return next(place for place, array in enumerate(self.arrays) if array is part)


class _Unpacker(pickle.Unpickler):
    def __init__(self, pickled: bytes, arrays: Sequence[np.ndarray]) -> None:
        super().__init__(io.BytesIO(pickled))
        self._arrays = arrays

    def persistent_load(self, place: int) -> np.ndarray:
        return self._arrays[place]


def pack(value: object) -> Parcel:
    """`value` as bytes, but for its large arrays."""
    stream = io.BytesIO()
    packer = _Packer(stream)
    packer.dump(value)
    # Layout decides the order of sums, so tasks get the same one wherever they run.
    arrays = [np.asarray(array, order="F" if array.flags.fnc else "C") for array in packer.arrays]
    return Parcel(stream.getvalue(), arrays)


def unpack(pickled: bytes, arrays: Sequence[np.ndarray]) -> Any:
    """The value that this process's `pack` was given, around these copies of its arrays."""
    return _Unpacker(pickled, arrays).load()


class SentArrays(Generic[Handle]):
    """Arrays that workers already have, known by content. One unused for a few calls is released."""

    def __init__(self, send: Callable[[np.ndarray], Handle], release: Callable[[Handle], object]) -> None:
        self._send, self._release = send, release
        self._handles: dict[str, Handle] = {}
        self._recent: list[list[str]] = []

    def handles(self, arrays: Sequence[np.ndarray]) -> list[Handle]:
        """What the workers know each array by. Those that they lack are sent."""
        names = [fingerprint(a.flags.fnc, a.T if a.flags.fnc else a) for a in arrays]
        if names:
            self._recent = [*self._recent, names][-_CALLS_REMEMBERED:]
        for name in set(self._handles).difference(*self._recent):
            self._release(self._handles.pop(name))
        for name, array in zip(names, arrays, strict=True):
            if name not in self._handles:
                self._handles[name] = self._send(array)
        return [self._handles[name] for name in names]

    def forget(self) -> None:
        """Take it that the workers have no array any more."""
        self._handles.clear()
