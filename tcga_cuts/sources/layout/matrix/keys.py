"""Groups a table's rows by the values of its columns, in time and memory that grow as the rows do."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from tcga_cuts.base.arrays import Ints
from tcga_cuts.sources.formats.cells import is_missing, number_text
from tcga_cuts.sources.formats.table import Table


@dataclass(frozen=True)
class Key:
    """Groups the rows by one column or more. Groups are numbered as they first appear; -1 is missing."""

    columns: tuple[int, ...]
    codes: Ints

    @cached_property
    def first_rows(self) -> Ints:
        before = np.concatenate([[-1], np.maximum.accumulate(self.codes)[:-1]])
        return np.flatnonzero(self.codes > before)

    def __len__(self) -> int:
        return len(self.first_rows)

    def crossed(self, other: "Key") -> "Key":
        """A group for each pair of groups that occurs."""
        known = (self.codes >= 0) & (other.codes >= 0)
        codes = np.full(len(known), -1, dtype=np.int32)
        codes[known] = pd.factorize(self.codes[known].astype(np.int64) * len(other) + other.codes[known])[0]
        return Key((*self.columns, *other.columns), codes)

    def repeats(self) -> "Key":
        """Groups the rows by how many of their own group came before them."""
        earlier = pd.Series(self.codes).groupby(self.codes).cumcount().to_numpy()
        return Key((), np.where(self.codes >= 0, earlier, -1))

    def settles(self, other: "Key") -> bool:
        """Whether each group has one value of `other`, wherever that is given."""
        given = (self.codes >= 0) & (other.codes >= 0)
        groups, values = self.codes[given], other.codes[given]
        any_value = np.empty(len(self), dtype=values.dtype)
        any_value[groups] = values
        return bool((any_value[groups] == values).all())


def key_of(table: Table, column: int) -> Key:
    """The rows grouped by one column. No Python object is made for each row, as there may be millions."""
    stored = slice(*table.typed.indptr[column : column + 2])
    rows, positions = table.typed.indices[stored], table.typed.data[stored]
    if not table.is_text(column):
        rows, positions = rows[positions > 0], positions[positions > 0]
    encoded = pc.utf8_trim_whitespace(table.strings.take(np.abs(positions) - 1)).dictionary_encode()
    is_known = np.array([not is_missing(text) for text in encoded.dictionary.to_pylist()], dtype=bool)
    codes, numbers = pd.factorize(table.numbers[:, column])
    words = encoded.indices.to_numpy()
    codes[rows] = np.where(is_known[words], words + len(numbers), -1)
    known = codes >= 0
    codes[known] = pd.factorize(codes[known])[0]
    return Key((column,), codes.astype(np.int32))


def cells_at(table: Table, column: int, rows: Ints) -> list[str]:
    """The text of a column in some rows, as it was typed."""
    stored = slice(*table.typed.indptr[column : column + 2])
    positions = np.zeros(len(table), dtype=np.int64)
    positions[table.typed.indices[stored]] = np.abs(table.typed.data[stored])
    positions = positions[rows]
    typed = iter(table.strings.take(positions[positions > 0] - 1).to_pylist())
    numbers = table.numbers[rows, column].tolist()
    return [next(typed).strip() if at else number_text(x) for at, x in zip(positions, numbers, strict=True)]
