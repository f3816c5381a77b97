"""Tables saved by R's saveRDS: data frames, tibbles, data.tables and matrices."""

import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from tcga_cuts.base.errors import InputError
from tcga_cuts.sources.formats.limits import check_shape
from tcga_cuts.sources.formats.unpacking import open_bytes, read_whole

RDS_MAGIC = (b"X\n\0\0\0", b"B\n\2\0\0", b"B\n\3\0\0", b"A\n2\n", b"A\n3\n")
RDATA_MAGIC = (b"RDX2\n", b"RDX3\n", b"RDA2\n", b"RDA3\n")


def read_rds_table(path: Path) -> pd.DataFrame:
    """The table with its column names as stored. Row names that are text become the index."""
    name = Path(path).name
    with open_bytes(path) as stream:
        return parse_rds(read_whole(stream, name), name)


def parse_rds(data: bytes, name: str) -> pd.DataFrame:
    import rdata

    if not data.startswith(RDS_MAGIC + RDATA_MAGIC):
        raise InputError(f"{name} is not an .rds file. Write it with saveRDS() in R.")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about R classes, such as tibble, that add nothing to a table
            root = rdata.parser.parse_data(data, extension=".rds" if data.startswith(RDS_MAGIC) else ".rda")
            frame = _frame(root, name)
    except InputError:
        raise
    except Exception as error:  # the parser raises many kinds on damaged input
        raise InputError(
            f"{name} cannot be read as an R table ({type(error).__name__}). If it is intact, save a plain "
            "data frame or matrix with saveRDS(), or use write.csv()."
        ) from error
    check_shape(name, *frame.shape)
    return frame


def _frame(root: Any, name: str) -> pd.DataFrame:
    from rdata.conversion import SimpleConverter
    from rdata.parser import RObjectType

    converter = SimpleConverter(default_encoding="utf-8")
    stored = root.object
    if stored.info.type == RObjectType.LIST:  # save() writes a list of named objects
        objects = list(_pairs(stored))
        if len(objects) != 1:
            raise InputError(f"{name} holds {len(objects)} R objects. Save the one table with saveRDS().")
        stored = objects[0][1]
    attributes = dict(_pairs(stored.attributes))

    def convert(item: Any) -> Any:
        return converter.convert(type(root)(root.versions, root.extra, item))

    # Columns are converted one by one, because the library's data frames lose repeated names.
    if stored.info.type == RObjectType.VEC and "row.names" in attributes:
        names = [str(label) for label in convert(attributes["names"])]
        columns = [_column(convert(column), name) for column in stored.value]
        frame = pd.DataFrame(dict(enumerate(columns))).set_axis(names, axis=1)
        rows = convert(attributes["row.names"])
        return frame.set_axis([str(row) for row in rows]) if rows.dtype.kind in "UO" else frame
    if "dim" in attributes and len(convert(attributes["dim"])) == 2:
        matrix = convert(stored)
        labels = convert(attributes["dimnames"]) if "dimnames" in attributes else [None, None]
        rows, titles = labels.values() if isinstance(labels, dict) else labels
        if titles is None:
            raise InputError(f"{name} is a matrix without column names. Set colnames() and save it again.")
        index = None if rows is None else [str(row) for row in rows]
        values = _unmasked(matrix.data if hasattr(matrix, "dims") else matrix)
        return pd.DataFrame(values, index=index, columns=[str(label) for label in titles])
    raise InputError(
        f"{name} holds an R object that is not a data frame or a matrix. Save the table itself, for "
        "example saveRDS(assay(x), ...) or saveRDS(exprs(x), ...)."
    )


def _pairs(pairlist: Any) -> Any:
    while pairlist is not None and pairlist.tag is not None:
        symbol = pairlist.tag.referenced_object or pairlist.tag
        yield symbol.value.value.decode("utf-8", "replace"), pairlist.value[0]
        pairlist = pairlist.value[1]


def _column(values: Any, name: str) -> Any:
    if isinstance(values, pd.Categorical):
        return np.asarray(values, dtype=object)
    if isinstance(values, list):
        return [str(value) for value in values]
    values = values.data if hasattr(values, "dims") else values
    if values.ndim == 2 and values.shape[1] != 1:
        raise InputError(f"{name} has a column that is a matrix, such as Surv(). Split it into columns.")
    return _unmasked(values).reshape(-1)  # scale() leaves one-column matrices


def _unmasked(values: Any) -> Any:
    if np.ma.is_masked(values):
        return values.astype(np.float64 if values.dtype.kind in "iuf" else object).filled(np.nan)
    return np.asarray(values)
