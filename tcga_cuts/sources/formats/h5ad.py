"""AnnData files: one matrix, with the samples' annotations as clinical data."""

import io
import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

from scipy import sparse

from tcga_cuts.base.errors import InputError
from tcga_cuts.base.notes import Notes
from tcga_cuts.base.phrasing import some
from tcga_cuts.sources.formats.data_frames import table_of_frame, table_of_matrix
from tcga_cuts.sources.formats.isolation import run_apart
from tcga_cuts.sources.formats.limits import check_shape
from tcga_cuts.sources.formats.table import Table

HDF5_MAGIC = b"\x89HDF\r\n\x1a\n"


def read_h5ad(source: Path | bytes, name: str, layer: str | None, notes: Notes) -> Table:
    """An AnnData file's X, or one layer, with a row for each gene; `obs` is attached."""
    try:
        import h5py
        from anndata.io import read_elem
    except ImportError as error:
        raise InputError(f"Reading {name} needs anndata: pip install anndata.") from error
    run_apart("h5ad_probe.py", source, name, "or open in another program. Close it, or write it again")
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


def _layer(file: Any, name: str, layer: str | None, notes: Notes) -> Any:
    matrices = {**({"X": file["X"]} if "X" in file else {}), **file.get("layers", {})}
    if (layer or "X") not in matrices:
        raise InputError(
            f"{name} has no matrix {layer or 'X'}. Give --sheet one of these: {some(matrices) or 'none'}."
        )
    if len(matrices) > 1:
        notes.say(f"{name}: reading {layer or 'X'} of {some(matrices)}; --sheet chooses a layer")
    return matrices[layer or "X"]
