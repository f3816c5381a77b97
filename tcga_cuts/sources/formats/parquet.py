"""Parquet files."""

import io
from pathlib import Path

import pandas as pd

from tcga_cuts.base.errors import InputError
from tcga_cuts.sources.formats.limits import check_shape

PARQUET_MAGIC = b"PAR1\x15"


def read_parquet(source: Path | bytes, name: str) -> pd.DataFrame:
    """The file's table, with its index if pandas wrote one."""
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
