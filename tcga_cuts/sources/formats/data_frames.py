"""Tables whose cells have types of their own: the caller's data frames, and those of binary files."""

import hashlib
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from scipy import sparse

from tcga_cuts.base.arrays import Floats, Ints
from tcga_cuts.base.errors import InputError
from tcga_cuts.sources.formats.cells import Mark, cell_text, find_mark, parse_cells
from tcga_cuts.sources.formats.limits import check_shape
from tcga_cuts.sources.formats.table import Table

_EXACT_INTEGERS = 2**53
_BLOCK_CELLS = 1 << 22
Coded = tuple[Ints, list[Any]]  # a column as positions (-1 where missing) in a list of its distinct cells


def table_of_frame(frame: pd.DataFrame, name: str, mark: Mark | None = None) -> Table:
    """The index leads the columns, unless it is a plain range."""
    index = _index(frame)
    header = [*(_title(title) for title in index.columns), *_titles(frame.columns)]
    if not header:
        raise InputError(f"{name} is empty. Export it again.")
    check_shape(name, len(frame), len(header))
    numbers = np.full((len(frame), len(header)), np.nan)
    coded: dict[int, Coded] = {}
    for offset, part in ((0, index), (index.shape[1], frame)):
        for columns, content in _blocks(part):
            if isinstance(content, tuple):
                coded[offset + int(columns[0])] = content
            else:
                numbers[:, offset + columns] = content

    distinct = [cell for _, cells in coded.values() for cell in cells]
    mark = find_mark((cell for cell in distinct if isinstance(cell, str)), name, mark) or "point"
    strings = pa.array([cell_text(cell, mark) for cell in distinct], pa.large_string())
    values, words = parse_cells(strings, mark)
    rows, places, start = [np.empty(0, np.int64)], [np.empty(0, np.int64)], 0
    counts = np.zeros(len(header) + 1, np.int64)
    for column, (codes, cells) in sorted(coded.items()):
        filled = np.flatnonzero(codes >= 0)
        at = codes[filled] + start
        numbers[filled, column] = values[at]
        rows.append(filled)
        places.append(np.where(words[at], at + 1, -at - 1))
        counts[column + 1], start = len(filled), start + len(cells)
    stored = np.concatenate(places), np.concatenate(rows), np.cumsum(counts)
    return Table(name, header, numbers, sparse.csc_array(stored, shape=numbers.shape), strings)


def table_of_matrix(values: Floats, about_genes: pd.DataFrame, samples: list[str], name: str) -> Table:
    """Genes × samples, led by the genes' names (the index of `about_genes`) and its columns of text."""
    about = about_genes.select_dtypes(exclude=["number", "bool"]).reset_index(drop=True)
    about.insert(0, "", [str(gene) for gene in about_genes.index], allow_duplicates=True)
    if values.shape != (len(about), len(samples)):
        raise InputError(f"{name} is damaged: its matrix does not match its names. Write it again.")
    labels, width = table_of_frame(about, name), about.shape[1]
    check_shape(name, len(about), width + len(samples))
    header = [*labels.header, *map(_title, samples)]
    if values.dtype.kind not in "fiu":
        raise InputError(f"{name}: the matrix does not hold numbers. Convert it, and save it again.")
    numbers = np.empty((len(about), len(header)), order="F")
    numbers[:, :width], numbers[:, width:] = labels.numbers, values
    labels.typed.resize(numbers.shape)
    return replace(labels, header=header, numbers=numbers, genes_in="rows", label_columns=width)


def frame_checksum(frame: pd.DataFrame) -> str:
    """The sha256 of its names and cells."""
    digest = hashlib.sha256()
    for part in (_index(frame), frame):
        digest.update(ascii(_titles(part.columns)).encode())
        for columns, content in _blocks(part):
            array, cells = content if isinstance(content, tuple) else (content, [])
            digest.update(ascii([columns.tolist(), *map(cell_text, cells)]).encode())
            digest.update(np.ascontiguousarray(array, "<f8").data)
    return digest.hexdigest()


def _index(frame: pd.DataFrame) -> pd.DataFrame:
    index = frame.index
    if isinstance(index, pd.RangeIndex) and index.name is None:
        return pd.DataFrame()
    levels = index.to_frame(index=False, name=list(range(index.nlevels)) if index.nlevels > 1 else 0)
    return levels.set_axis([_title(title) for title in index.names], axis=1)


def _title(label: Any) -> str:
    return "" if label is None else cell_text(label).strip()


def _titles(columns: pd.Index) -> list[str]:
    """Of several levels, those that name a column are joined, and those that only group columns are not."""
    if columns.nlevels == 1:
        return [_title(label) for label in columns]
    labels = [[_title(part) for part in label] for label in columns]
    sizes = [len(set(level)) for level in zip(*labels, strict=True)]

    def joined(least: float, between: str) -> list[str]:
        kept = ([p for p, size in zip(parts, sizes, strict=True) if p and size > least] for parts in labels)
        return [between.join(own or filter(None, parts)) for own, parts in zip(kept, labels, strict=True)]

    naming = joined(len(labels) / 2, "|")
    is_named = max(sizes, default=0) > len(labels) / 2 and len(set(naming)) == len(naming)
    return naming if is_named else joined(1, "_")


def _blocks(frame: pd.DataFrame) -> Iterator[tuple[Ints, Floats | Coded]]:
    """Numeric columns many at a time, then the others one by one."""
    kinds = np.array([dtype.kind for dtype in frame.dtypes], dtype="U1")
    is_numeric = np.isin(kinds, list("fiu"))
    numeric, step = np.flatnonzero(is_numeric), max(1, _BLOCK_CELLS // max(1, len(frame)))
    for start in range(0, len(numeric), step):
        columns = numeric[start : start + step]
        values = frame.iloc[:, columns].to_numpy(dtype=np.float64, na_value=np.nan)
        # A long identifier would lose digits as a float.
        is_numeric[columns] = (kinds[columns] == "f") | ~(np.abs(values) >= _EXACT_INTEGERS).any(axis=0)
        yield columns, np.where(np.isnan(values), np.nan, values)  # R's NA makes numpy warn
    for column in np.flatnonzero(~is_numeric):
        cells = frame.iloc[:, column].astype(object).to_numpy()
        try:
            codes, distinct = pd.factorize(cells)
        except TypeError:  # lists in cells
            codes, distinct = pd.factorize(
                np.array([c if pd.api.types.is_scalar(c) else str(c) for c in cells], object)
            )
        yield np.array([column]), (codes, list(distinct))
