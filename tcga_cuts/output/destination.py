"""Failing before the long work, not after it, if its results could not be written."""

import tempfile
from collections.abc import Iterable, Sequence
from pathlib import Path

from tcga_cuts.base.errors import InputError


def check_destination(out: Path, names: Iterable[str] = (), inputs: Sequence[Path] = ()) -> None:
    """`names` are the files that will be written in `out`. Nothing is created."""
    for file in (out / name for name in names):
        if file.is_dir():
            raise InputError(f"{file} is a folder, where a result should go. Choose another --out.")
        if file.exists() and any(path.exists() and file.samefile(path) for path in inputs):
            raise InputError(f"The results would replace the input {file}. Choose another --out.")
    try:
        tempfile.TemporaryFile(dir=next(at for at in (out, *out.parents) if at.exists())).close()
    except OSError as error:
        raise InputError(
            f"Results cannot be written to {out} ({error.strerror}). Choose another --out."
        ) from None
