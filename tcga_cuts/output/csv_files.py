"""Tables on disk. A name that a spreadsheet would run as a formula has an apostrophe before it."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
from pyarrow import csv

from tcga_cuts.base.atomic import write_text
from tcga_cuts.output.tables import TABLES, conformed

_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_TEXT_COLUMNS = {name for table in TABLES.values() for name, kind in table.types.items() if kind is str}


def write_table(table: pd.DataFrame, path: Path) -> None:
    write_text(path, table_text(table))


def table_text(table: pd.DataFrame) -> str:
    safe = table.rename(columns=_guarded)
    for column in safe.columns:
        cells = safe[column]
        if cells.dtype == np.float64:
            safe[column] = cells.astype(object)  # Python gives the same digits as numpy, and sooner
        elif not pd.api.types.is_numeric_dtype(cells) and any(map(_is_formula, set(cells.tolist()))):
            safe[column] = cells.map(_guarded)
    return safe.to_csv(index=False, lineterminator="\n")


def read_result_table(path: Path) -> pd.DataFrame:
    """Names come back as they were typed, even NA and 007, and numbers to the last bit."""
    text = csv.ConvertOptions(column_types=dict.fromkeys(_TEXT_COLUMNS, "string"))
    with path.open("rb") as file:
        table = csv.read_csv(
            file, parse_options=csv.ParseOptions(newlines_in_values=True), convert_options=text
        )
    frame = table.to_pandas().astype({field.name: float for field in table.schema if field.type == "null"})
    return frame.assign(**{name: frame[name].map(_unguarded) for name in _TEXT_COLUMNS.intersection(frame)})


def read_declared_table(path: Path) -> pd.DataFrame:
    """With the columns and types declared for the file's name. Columns that a user added are passed over."""
    table, declared = read_result_table(path), TABLES[path.stem]
    if missing := [name for name in declared.columns if name not in table]:
        raise ValueError(f"it has no column '{missing[0]}'")
    return conformed(path.stem, table if declared.open_ended else table.filter(declared.types))


def _is_formula(cell: object) -> bool:
    return isinstance(cell, str) and bool(_FORMULA.match(cell))


def _guarded(cell: object) -> object:
    return f"'{cell}" if _is_formula(cell) else cell


def _unguarded(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell
