"""Failing before the long work, not after it, if its results could not be written."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from tcga_cuts.base.atomic import require_replaceable, require_writable
from tcga_cuts.base.errors import InputError


def check_destination(out: Path, names: Iterable[str] = (), inputs: Sequence[Path] = ()) -> None:
    """`names` are the files that will be written in `out`. Nothing is created."""
    files = [out / name for name in names]
    for file in files:
        if file.is_dir():
            raise InputError(f"{file} is a folder, where a result should go. Choose another --out.")
        if file.exists() and any(path.exists() and file.samefile(path) for path in inputs):
            raise InputError(f"The results would replace the input {file}. Choose another --out.")
    try:
        require_writable(next(at for at in (out, *out.parents) if at.exists()))
    except OSError as error:
        raise InputError(
            f"Results cannot be written to {out} ({error.strerror}). Choose another --out."
        ) from None
    require_replaceable(files)
