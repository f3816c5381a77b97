"""Touches the structure of an .h5ad file, given by name or on standard input. Run as a script."""

import io
import sys
from typing import Any

import h5py


def touch(item: Any) -> None:
    dict(item.attrs)
    if isinstance(item, h5py.Group):
        for child in item.values():
            touch(child)
    elif item.dtype.hasobject:
        item[()]


if __name__ == "__main__":
    with h5py.File(sys.argv[1] if sys.argv[1:] else io.BytesIO(sys.stdin.buffer.read()), "r") as file:
        for part in {"obs", "var", "X", "layers"} & set(file):
            touch(file[part])
