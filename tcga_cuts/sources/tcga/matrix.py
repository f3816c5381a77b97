"""A cohort's expression as one float32 Parquet file: a row per gene and a column per sample.

Parquet pays for each column, so this way round is many times quicker than 60,660 columns.
"""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from tcga_cuts.base.arrays import Floats
from tcga_cuts.base.atomic import replacing
from tcga_cuts.cohort.cohort import Expression
from tcga_cuts.sources.tcga.star import GENE_COLUMNS

_COLUMNS_AT_ONCE = 64


def write_matrix(path: Path, genes: pa.Table, samples: Sequence[str], values: Sequence[Floats]) -> None:
    """`values` has one array for each sample."""
    table = pa.table([*genes.columns, *map(pa.array, values)], names=[*GENE_COLUMNS, *samples])
    with replacing(path) as temporary:
        pq.write_table(
            table,
            temporary,
            compression="lz4",
            use_dictionary=False,
            write_statistics=False,
            write_page_checksum=True,
        )


def read_matrix(path: Path, unit: str, samples: Sequence[str] | None = None) -> Expression | None:
    """The chosen samples, or all; None if the file is absent or damaged."""
    try:
        with pq.ParquetFile(path, page_checksum_verification=True) as file:
            names = list(file.schema_arrow.names[len(GENE_COLUMNS) :] if samples is None else samples)
            genes = file.read(GENE_COLUMNS)
            values = np.empty((len(names), len(genes)), np.float32)
            for start in range(0, len(names), _COLUMNS_AT_ONCE):
                chosen = names[start : start + _COLUMNS_AT_ONCE]
                block = file.read(chosen)
                for row, name in enumerate(chosen, start):
                    values[row] = block[name].to_numpy()
            return as_expression(genes, names, values, unit)
    except (OSError, KeyError, ValueError, pa.ArrowException):
        return None


def as_expression(genes: pa.Table, samples: Sequence[str], values: Floats, unit: str) -> Expression:
    """`values`, samples × genes, with the ids and symbols of a STAR file's table of genes."""
    ids, symbols = (genes[column].to_pylist() for column in GENE_COLUMNS)
    labels = tuple(symbol or gene for gene, symbol in zip(ids, symbols, strict=True))
    return Expression(tuple(samples), tuple(ids), values, labels, unit.upper())
