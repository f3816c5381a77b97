"""Formats whose cells have types of their own: Parquet, .rds and .h5ad."""

import io
import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from scipy import sparse

from tcga_cuts.errors import InputError
from tcga_cuts.readers.building import table_of
from tcga_cuts.readers.cells import Mark
from tcga_cuts.readers.limits import check_shape
from tcga_cuts.readers.notes import Notes, some
from tcga_cuts.readers.table import Table
from tcga_cuts.readers.workbooks import cell_text

PARQUET_MAGIC = b"PAR1"
HDF5_MAGIC = b"\x89HDF\r\n\x1a\n"
_EXACT_INTEGERS = 2**53


def table_of_frame(frame: pd.DataFrame, name: str, mark: Mark | None = None) -> Table:
    if not isinstance(frame.index, pd.RangeIndex) or frame.index.name:
        titles = [title or "" for title in frame.index.names]
        frame = pd.concat(
            [
                frame.index.to_frame(name=range(len(titles))).set_axis(titles, axis=1).reset_index(drop=True),
                frame.reset_index(drop=True),
            ],
            axis=1,
        )
    header = [str(title).strip() for title in frame.columns]
    if not header:
        raise InputError(f"{name} is empty. Export it again.")
    numeric = np.array([dtype.kind in "fiu" for dtype in frame.dtypes])
    numbers = np.full(frame.shape, np.nan)
    step = max(1, (1 << 22) // max(1, len(frame)))
    positions = np.flatnonzero(numeric)
    for start in range(0, len(positions), step):
        block = positions[start : start + step]
        values = frame.iloc[:, block].to_numpy(dtype=np.float64, na_value=np.nan)
        numbers[:, block] = np.where(np.isnan(values), np.nan, values)  # R's NA makes numpy warn
    for column, dtype in enumerate(frame.dtypes):
        if dtype.kind in "iu" and (np.abs(numbers[:, column]) >= _EXACT_INTEGERS).any():
            numeric[column] = False  # a long identifier, whose digits a float would lose

    others = np.flatnonzero(~numeric)
    if len(others) == 0:
        return Table(
            name, header, numbers, sparse.csc_array(frame.shape, dtype=np.int64), pa.array([], "str")
        )
    cells = frame.iloc[:, others].astype(object)
    rows = cells.where(cells.notna(), "").itertuples(index=False, name=None)
    texts = ([cell_text(cell) for cell in row] for row in rows)
    text = table_of(name, [header[column] for column in others], texts, mark)
    numbers[:, others] = text.numbers
    stored = text.typed.tocoo()
    typed = sparse.csc_array((stored.data, (stored.row, others[stored.col])), shape=frame.shape)
    return Table(name, header, numbers, typed, text.strings)


def read_parquet(source: Path | bytes, name: str) -> pd.DataFrame:
    from pyarrow import parquet

    try:
        with parquet.ParquetFile(source if isinstance(source, Path) else io.BytesIO(source)) as file:
            check_shape(name, file.metadata.num_rows, file.metadata.num_columns)
            table = file.read()
        table.validate(full=True)
        return table.to_pandas()
    except InputError:
        raise
    except Exception as error:  # Arrow, or pandas on damaged metadata
        raise InputError(
            f"{name} cannot be read as Parquet ({error}). Write or download it again."
        ) from error


def read_h5ad(source: Path | bytes, name: str, layer: str | None, notes: Notes) -> Table:
    try:
        import h5py
        from anndata.io import read_elem
    except ImportError as error:
        raise InputError(f"Reading {name} needs anndata: pip install 'tcga-cuts[h5ad]'.") from error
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
        about = genes.select_dtypes(exclude=["number", "bool"]).reset_index(drop=True)
        about.insert(0, "", [str(gene) for gene in genes.index], allow_duplicates=True)
        frame = pd.concat([about, pd.DataFrame(matrix.T, columns=samples.index, copy=False)], axis=1)
        if frame.shape != (len(genes), about.shape[1] + len(samples)):
            raise ValueError("the matrix does not match its labels")
    except (InputError, MemoryError):
        raise
    except Exception as error:  # h5py and anndata raise many kinds on damaged input
        raise InputError(f"{name} cannot be read as .h5ad ({error}). Write it again with anndata.") from error
    attached = table_of_frame(samples, name)
    return replace(
        table_of_frame(frame, name), genes_in="rows", label_columns=about.shape[1], attached=attached
    )


def _layer(file: Any, name: str, layer: str | None, notes: Notes) -> Any:
    matrices = {**({"X": file["X"]} if "X" in file else {}), **file.get("layers", {})}
    if (layer or "X") not in matrices:
        raise InputError(
            f"{name} has no matrix {layer or 'X'}. Give --sheet one of these: {some(matrices) or 'none'}."
        )
    if len(matrices) > 1:
        notes.say(f"{name}: reading {layer or 'X'} of {some(matrices)}; --sheet chooses a layer")
    return matrices[layer or "X"]
