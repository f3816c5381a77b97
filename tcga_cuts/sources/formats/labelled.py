"""Tables from Stata and SPSS, whose numbers may stand for words."""

import io
import json
import re
import warnings
from collections.abc import Mapping
from importlib.util import find_spec
from typing import Any

import numpy as np
import pandas as pd

from tcga_cuts.base.errors import InputError
from tcga_cuts.base.notes import Notes
from tcga_cuts.base.phrasing import some
from tcga_cuts.sources.formats.cells import cell_text, is_missing
from tcga_cuts.sources.formats.isolation import run_apart
from tcga_cuts.sources.formats.limits import check_shape

STATA_MAGIC = re.compile(rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01\x00")
SPSS_MAGIC = re.compile(rb"\$FL[23]")
Labels = Mapping[Any, str]


def read_labelled(data: bytes, name: str, notes: Notes) -> pd.DataFrame:
    """Values that the file declares missing are missing, and its dates are dates."""
    program, read = ("SPSS", _read_spss) if SPSS_MAGIC.match(data) else ("Stata", _read_stata)
    try:
        with warnings.catch_warnings(action="ignore"):
            frame, labels = read(data, name)
        for column in frame.columns.intersection(list(labels)):
            frame[column] = with_labels(frame[column], labels[column], f"{name}, column {column}", notes)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # both parsers raise many kinds on damaged input
        raise InputError(
            f"{name} cannot be read as a file of {program} ({error}). Save it again, or export it as CSV."
        ) from error
    return frame


def with_labels(cells: pd.Series, labels: Labels, place: str, notes: Notes) -> pd.Series:
    """The labels where every value has one. Otherwise the numbers, less those labelled as missing."""
    used = set(cells.dropna())
    if used <= set(labels):
        return cells.map(labels)
    missing = [value for value in used & set(labels) if labels[value] and is_missing(labels[value])]
    if others := sorted((used & set(labels)) - set(missing)):
        named = some(f"{cell_text(value)} = {labels[value]}" for value in others)
        notes.warn(f"{place}: only some values have labels ({named}), so all are read as numbers")
    return cells.mask(cells.isin(missing))


def _read_stata(data: bytes, name: str) -> tuple[pd.DataFrame, Mapping[str, Labels]]:
    with pd.io.stata.StataReader(io.BytesIO(data), convert_categoricals=False) as reader:
        reader.variable_labels()  # reads the header
        check_shape(name, reader._nobs, reader._nvar)
        frame = reader.read()
        sets = reader.value_labels()
        labels = {
            column: sets[own] for column, own in zip(frame, reader._lbllist, strict=True) if own in sets
        }
    # Stata's default type is single precision, in which 12.3 is 12.30000019.
    single = frame.select_dtypes(np.float32).columns
    frame[single] = frame[single].to_numpy().astype(str).astype(np.float64)
    return frame, labels


def _read_spss(data: bytes, name: str) -> tuple[pd.DataFrame, Mapping[str, Labels]]:
    if find_spec("pyreadstat") is None:
        raise InputError(f"Reading {name} needs pyreadstat: pip install pyreadstat.")
    remedy = "or protected by a password. Save it again in SPSS, or export it as CSV"
    columns, labels = json.loads(run_apart("spss_to_json.py", data, name, remedy))
    return pd.DataFrame(columns), {column: dict(pairs) for column, pairs in labels.items()}
