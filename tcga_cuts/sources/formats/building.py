"""Builds a Table from rows of text, a batch at a time and at the same speed in either orientation."""

from collections.abc import Iterable, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from scipy import sparse

from tcga_cuts.base.arrays import Ints
from tcga_cuts.sources.formats.cells import Mark, cells_with_marks, find_mark, parse_cells
from tcga_cuts.sources.formats.limits import check_shape
from tcga_cuts.sources.formats.table import Table

SEPARATOR = "\x1f"  # between the cells of a record, whatever the file used
BATCH_CELLS = 1 << 20
_FIRST_COLUMNS, _LAST_COLUMNS = 8, 2  # where names such as 007 may stand, so their text is always kept


def to_record(cells: Iterable[str]) -> str:
    return SEPARATOR.join(cell.replace(SEPARATOR, " ") for cell in cells)


def table_of(name: str, header: list[str], rows: Iterable[Sequence[str]], mark: Mark | None = None) -> Table:
    builder = TableBuilder(name, header, mark)
    for row in rows:
        builder.add(to_record(row))
    return builder.finish()


class TableBuilder:
    def __init__(self, name: str, header: list[str], mark: Mark | None, *, semicolons: bool = False) -> None:
        check_shape(name, 0, len(header))
        self.mark: Mark | None = None  # once a number has shown it
        self._given = mark
        self._name, self._header, self._semicolons = name, header, semicolons
        self._pending: list[str] = []
        self._pending_length = 0
        self._numbers = np.empty((0, len(header)))
        self._positions: list[Ints] = [np.empty(0, dtype=np.int64)]
        self._signs: list[Ints] = [np.empty(0, dtype=np.int8)]
        self._strings = [pa.array([], pa.large_string())]
        self._edges = np.zeros(len(header), dtype=bool)
        self._edges[:_FIRST_COLUMNS] = self._edges[-_LAST_COLUMNS:] = True
        self._wordy = self._edges

    def add(self, record: str) -> None:
        """Append a row, which has as many cells as the header."""
        self._pending.append(record)
        self._pending_length += len(record)
        if len(self._pending) * len(self._header) >= BATCH_CELLS or self._pending_length > 64 * BATCH_CELLS:
            self._parse_pending()

    def finish(self) -> Table:
        self._parse_pending()
        signs = np.concatenate(self._signs)
        where = np.divmod(np.concatenate(self._positions), len(self._header))
        typed = sparse.csc_array((signs * np.arange(1, len(signs) + 1), where), shape=self._numbers.shape)
        return Table(self._name, self._header, self._numbers, typed, pa.concat_arrays(self._strings))

    def _parse_pending(self) -> None:
        start, rows, width = len(self._numbers), len(self._pending), len(self._header)
        if not rows:
            return
        check_shape(self._name, start + rows, width)
        cells = pc.split_pattern(pa.array(self._pending, pa.large_string()), SEPARATOR).flatten()
        self._pending, self._pending_length = [], 0
        self.mark = self.mark or find_mark(
            cells_with_marks(cells), self._name, self._given, semicolons=self._semicolons
        )

        # Columns that held words are parsed apart, so that the others can take the quick route.
        numbers, words = np.empty(len(cells)), np.empty(len(cells), dtype=bool)
        apart = np.tile(self._wordy, rows)
        for part in (apart, ~apart):
            numbers[part], words[part] = parse_cells(cells.filter(part), self.mark or "point")
        self._wordy = self._edges | words.reshape(rows, width).any(axis=0)

        self._numbers.resize((start + rows, width), refcheck=False)  # grows in place
        self._numbers[start:] = numbers.reshape(rows, width)
        kept = np.flatnonzero(words | np.tile(self._edges, rows)) if start else np.arange(len(cells))
        self._positions.append(kept + start * width)
        self._signs.append(np.where(words[kept], 1, -1).astype(np.int8))
        self._strings.append(cells.take(kept))
