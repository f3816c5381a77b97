"""A caller's `X`, a data frame or an array, as genes and clinical columns."""

from collections import Counter
from collections.abc import Iterable, Sequence
from numbers import Integral
from typing import TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import sparse

from tcga_cuts.base.arrays import Floats
from tcga_cuts.base.errors import InputError
from tcga_cuts.base.phrasing import some, suggest
from tcga_cuts.cohort.covariates import Covariate

Matrix: TypeAlias = pd.DataFrame | ArrayLike
Column: TypeAlias = str | int  # a name, or a position


def is_named(X: Matrix) -> bool:
    """Whether X is a data frame whose columns all have text for names."""
    return isinstance(X, pd.DataFrame) and all(isinstance(column, str) for column in X.columns.tolist())


def as_frame(X: Matrix, what: str = "X") -> pd.DataFrame:
    """Columns without names are called x0, x1 and so on, as in scikit-learn. Nothing is copied."""
    if sparse.issparse(X):
        raise InputError(f"{what} is sparse. Pass {what}.toarray().")
    table = X if isinstance(X, pd.DataFrame) else np.asarray(X)
    if table.ndim != 2 or 0 in table.shape:
        raise InputError(f"{what} has shape {table.shape}; it needs patients in rows and genes in columns.")
    frame = pd.DataFrame(table, copy=False)
    if not is_named(frame):
        frame.columns = [f"x{position}" for position in range(frame.shape[1])]
    elif repeated := [name for name, count in Counter(frame.columns).items() if count > 1]:
        raise InputError(f"{what} has several columns called {some(repeated)}. Give each its own name.")
    return frame


def column_name(column: Column, names: Sequence[str], option: str) -> str:
    """The name of a column that `option` gave by name or position."""
    if isinstance(column, Integral) and -len(names) <= column < len(names):
        return names[int(column)]
    if not isinstance(column, str) or column not in names:
        raise InputError(f"{option} names {column!r}, not a column of X. {suggest(str(column), names)}")
    return column


def covariate_names(covariates: Iterable[Column] | Column | None, frame: pd.DataFrame) -> list[str]:
    """The distinct names of the columns that were given, singly or in a list, by name or position."""
    if covariates is None:
        return []
    listed = [covariates] if isinstance(covariates, str | int) else covariates
    return list(dict.fromkeys(column_name(column, list(frame.columns), "covariates") for column in listed))


def gene_values(frame: pd.DataFrame, genes: Sequence[str] | None = None, what: str = "X") -> Floats:
    """Single precision stays as it is, so that a genome-wide matrix is not doubled."""
    if genes is not None and list(genes) != list(frame.columns):
        frame = frame[list(genes)]
    dtypes = set(frame.dtypes.tolist())
    dtype = np.float32 if dtypes == {np.dtype(np.float32)} else np.float64
    try:
        if all(isinstance(own, np.dtype) and own.kind in "biuf" for own in dtypes):
            values = frame.to_numpy(dtype=dtype)
        else:
            values = frame.astype(object).where(frame.notna(), np.nan).to_numpy(dtype=dtype)
    except (TypeError, ValueError):
        raise InputError(
            f"Columns of {what} that are not numbers: {some(c for c in frame if not _is_numeric(frame[c]))}. "
            "Drop them, or name them in covariates."
        ) from None
    if (infinite := np.isinf(values).any(axis=0)).any():
        raise InputError(
            f"{what} has infinite values in {some(frame.columns[infinite])}. Make them NaN if they are "
            "missing, or add 1 before taking logarithms."
        )
    return values


def clinical_columns(frame: pd.DataFrame, names: Sequence[str]) -> pd.DataFrame:
    """Numbers as floats; text and pandas categories as text."""
    columns = {}
    for name in names:
        column = frame[name]
        if column.isna().any():
            raise InputError(f"The covariate '{name}' has missing values. Fill them, or leave the rows out.")
        is_number = not isinstance(column.dtype, pd.CategoricalDtype) and _is_numeric(column)
        columns[name] = column.to_numpy(np.float64) if is_number else column.astype(str).to_numpy(object)
    return pd.DataFrame(columns, index=pd.RangeIndex(len(frame)))


def fitted_covariates(frame: pd.DataFrame, covariates: Sequence[Covariate]) -> pd.DataFrame:
    """Each is a number or a category as it was in training, whatever these rows would make of it."""
    columns = {}
    for covariate in covariates:
        given = frame[covariate.name].astype(object)
        column = covariate.recoded(given)
        if (odd := column.isna().to_numpy()).any():
            expected = f"one of {', '.join(covariate.levels)}" if covariate.levels else "a number"
            raise InputError(f"The covariate '{covariate.name}' holds {given[odd].iloc[0]}, not {expected}.")
        columns[covariate.name] = column.to_numpy()
    return pd.DataFrame(columns, index=pd.RangeIndex(len(frame)))


def _is_numeric(column: pd.Series) -> bool:
    try:
        column.dropna().astype(object).to_numpy(dtype=np.float64)
    except (TypeError, ValueError):
        return False
    return True
