"""AnnData files: one matrix, with the samples' annotations as clinical data."""

import io
import subprocess
import sys
import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

from scipy import sparse

from tcga_cuts.base.errors import InputError
from tcga_cuts.base.notes import Notes
from tcga_cuts.base.phrasing import some
from tcga_cuts.sources.formats.data_frames import table_of_frame, table_of_matrix
from tcga_cuts.sources.formats.limits import check_shape
from tcga_cuts.sources.formats.table import Table

HDF5_MAGIC = b"\x89HDF\r\n\x1a\n"
PROBE_SECONDS = 60


def read_h5ad(source: Path | bytes, name: str, layer: str | None, notes: Notes) -> Table:
    try:
        import h5py
        from anndata.io import read_elem
    except ImportError as error:
        raise InputError(f"Reading {name} needs anndata: pip install anndata.") from error
    _probe(source, name)
    try:
        with (
            warnings.catch_warnings(action="ignore"),
            h5py.File(source if isinstance(source, Path) else io.BytesIO(source), "r") as file,
        ):
            stored = _layer(file, name, layer, notes)
            check_shape(
                name, *map(int, stored.shape if isinstance(stored, h5py.Dataset) else stored.attrs["shape"])
            )
            samples, genes, matrix = read_elem(file["obs"]), read_elem(file["var"]), read_elem(stored)
        if sparse.issparse(matrix):
            matrix.check_format()
            matrix = matrix.toarray()
        table = table_of_matrix(matrix.T, genes, list(samples.index), name)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # h5py and anndata raise many kinds on damaged input
        raise InputError(f"{name} cannot be read as .h5ad ({error}). Write it again with anndata.") from error
    return replace(table, attached=table_of_frame(samples, name))


def _probe(source: Path | bytes, name: str) -> None:
    """HDF5 can crash or loop for ever on a damaged file, so another process tries it first."""
    command = [sys.executable, "-P", str(Path(__file__).with_name("h5ad_probe.py"))]
    paths, content = ([str(source)], b"") if isinstance(source, Path) else ([], source)
    try:
        subprocess.run(
            [*command, *paths], input=content, capture_output=True, timeout=PROBE_SECONDS, check=True
        )
    except subprocess.SubprocessError as error:
        raise InputError(
            f"{name} is damaged, or open in another program. Close it there, or write it again with anndata."
        ) from error


def _layer(file: Any, name: str, layer: str | None, notes: Notes) -> Any:
    matrices = {**({"X": file["X"]} if "X" in file else {}), **file.get("layers", {})}
    if (layer or "X") not in matrices:
        raise InputError(
            f"{name} has no matrix {layer or 'X'}. Give --sheet one of these: {some(matrices) or 'none'}."
        )
    if len(matrices) > 1:
        notes.say(f"{name}: reading {layer or 'X'} of {some(matrices)}; --sheet chooses a layer")
    return matrices[layer or "X"]
