"""Tables whose cells have types of their own: Parquet, and the data frames of .rds and .h5ad files."""

import io
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
from scipy import sparse

from tcga_cuts.base.errors import InputError
from tcga_cuts.sources.formats.building import table_of
from tcga_cuts.sources.formats.cells import Mark
from tcga_cuts.sources.formats.limits import check_shape
from tcga_cuts.sources.formats.table import Table
from tcga_cuts.sources.formats.workbooks import cell_text

PARQUET_MAGIC = b"PAR1"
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
