"""A table of any format and orientation: a matrix of numbers, with text kept only where it matters."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal
from unicodedata import normalize

import numpy as np
import pyarrow as pa
from scipy import sparse

from tcga_cuts.base.arrays import Bools, Floats, Ints
from tcga_cuts.base.errors import InputError
from tcga_cuts.base.phrasing import shorten
from tcga_cuts.sources.formats.cells import categories_among, is_date, is_missing, number_text

Orientation = Literal["rows", "columns"]
_TILE = 256
_LARGE_CELLS = 1 << 24
_EXACT_IN_SINGLE = 1 << 24  # the largest of the run of whole numbers that float32 holds


@dataclass(frozen=True)
class Column:
    """One variable. Where it is missing, `text` is empty and `numbers` is NaN."""

    name: str
    file: str
    text: list[str]
    numbers: Floats
    conflicts: frozenset[int] = frozenset()  # rows for which the file gave several different values

    @cached_property
    def filled(self) -> Bools:
        return np.array([bool(cell) for cell in self.text], dtype=bool)

    @cached_property
    def words(self) -> Bools:
        return self.filled & np.isnan(self.numbers)

    @cached_property
    def levels(self) -> list[str]:
        """Each cell in one spelling: lower case, and 1 for 1.0."""
        pairs = zip(self.text, self.numbers.tolist(), strict=True)
        return [
            number_text(number) or " ".join(normalize("NFKC", text).lower().split()) for text, number in pairs
        ]

    @property
    def place(self) -> str:
        return f"{self.file}, column {self.name}"

    def as_numbers(self, samples: Sequence[str], flag: str) -> Floats:
        """The values of a column that must hold no words. `flag` is the option that chooses it."""
        if len(words := np.flatnonzero(self.words)):
            text = self.text[words[0]]
            remedy = "Give a duration, not a date" if is_date(text) else "Correct it, or leave it empty"
            raise InputError(
                f"{self.place}: '{shorten(text)}' (sample {samples[words[0]]}) is not a number. "
                f"{remedy}. {flag} chooses the column, and --decimal the decimal mark."
            )
        return self.numbers


@dataclass(frozen=True)
class Table:
    """`typed` holds positions in `strings`, counted from 1: positive for words, negative for the rest."""

    name: str
    header: list[str]
    numbers: Floats
    typed: sparse.csc_array
    strings: pa.Array
    genes_in: Orientation | None = None  # when the format fixes it
    label_columns: int = 0  # how many leading columns describe the genes, when the format says
    attached: "Table | None" = None  # clinical data stored in the same file
    unit: str = ""  # of the values, when the format says

    def __len__(self) -> int:
        return len(self.numbers)

    @cached_property
    def word_counts(self) -> Ints:
        return np.asarray((self.typed > 0).sum(axis=0)).reshape(-1)

    @cached_property
    def number_counts(self) -> Ints:
        with np.errstate(all="ignore"):
            with_gaps = np.flatnonzero(np.isnan(self.numbers.sum(axis=0)))
        counts = np.full(self.numbers.shape[1], len(self))
        for (_, place), tile in self._tiles(with_gaps):
            counts[with_gaps[place]] -= np.isnan(tile).sum(axis=0)
        return counts

    def is_text(self, column: int) -> bool:
        """Whether the column has more words than numbers."""
        return bool(self.word_counts[column] > self.number_counts[column])

    def text(self, column: int) -> list[str]:
        """The cells as they were typed, spellings of missing included."""
        stored = slice(*self.typed.indptr[column : column + 2])
        typed = self.strings.take(np.abs(self.typed.data[stored]) - 1).to_pylist()
        by_row = dict(zip(self.typed.indices[stored].tolist(), typed, strict=True))
        numbers = enumerate(self.numbers[:, column].tolist())
        return [by_row[row].strip() if row in by_row else number_text(number) for row, number in numbers]

    def column(self, column: int) -> Column:
        """One variable, with its spellings of missing emptied."""
        cells = self.text(column)
        kept = categories_among(set(cells)) if self.is_text(column) else set()
        text = ["" if is_missing(cell) and cell not in kept else cell for cell in cells]
        return Column(self.header[column], self.name, text, self.numbers[:, column].copy())

    def matrix(self, columns: Sequence[int]) -> Floats:
        """A row-major copy of some columns. A large one of counts is float32, which holds them exactly."""
        if len(self) * len(columns) >= _LARGE_CELLS:
            counts = np.empty((len(self), len(columns)), np.float32)
            for place, tile in self._tiles(columns):
                if ((np.abs(tile) > _EXACT_IN_SINGLE) | (tile > np.floor(tile))).any():
                    break
                counts[place] = tile
            else:
                return counts
        values = np.empty((len(self), len(columns)))
        for place, tile in self._tiles(columns):
            values[place] = tile
        return values

    def _tiles(self, columns: Sequence[int] | Ints) -> Iterator[tuple[tuple[slice, slice], Floats]]:
        """Tiles fit the processor's cache, if they must be turned, and need no second full-size array."""
        for left in range(0, len(columns), _TILE):
            chosen = _as_slice(columns[left : left + _TILE])
            for top in range(0, len(self), _TILE):
                rows = slice(top, top + _TILE)
                yield (rows, slice(left, left + _TILE)), self.numbers[rows, chosen]

    def take_rows(self, rows: Sequence[int]) -> "Table":
        chosen = _as_slice(rows)
        return replace(self, numbers=self.numbers[chosen], typed=sparse.csc_array(self.typed[chosen, :]))

    def transposed(self, header: list[str], columns: Sequence[int]) -> "Table":
        """The given columns as rows, under a header with a name for each present row."""
        chosen = _as_slice(columns)
        typed = sparse.csc_array(self.typed[:, chosen].T)
        return replace(self, header=header, numbers=self.numbers[:, chosen].T, typed=typed)


def _as_slice(positions: Sequence[int] | Ints) -> slice | Ints:
    """A run of positions as a slice, which numpy serves without copying."""
    array = np.asarray(positions, dtype=np.int64)
    return slice(int(array[0]), int(array[-1]) + 1) if len(array) and (np.diff(array) == 1).all() else array
