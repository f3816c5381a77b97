"""Builds a Table from rows of text, a batch at a time and at the same speed in either orientation."""

from collections.abc import Iterable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from scipy import sparse

from tcga_cuts.base.arrays import Bools, Floats, Ints
from tcga_cuts.sources.formats.cells import Mark, find_mark, parse_cells
from tcga_cuts.sources.formats.limits import check_shape
from tcga_cuts.sources.formats.table import Table

SEPARATOR = "\x1f"  # between the cells of a record, whatever the file used
BATCH_CELLS = 1 << 20
_MARK_EVIDENCE = 20_000  # cells
_FIRST_COLUMNS, _LAST_COLUMNS = 8, 2  # where names such as 007 may stand, so their text is always kept


def to_record(cells: Iterable[str]) -> str:
    """The cells as one text, with SEPARATOR between them."""
    return SEPARATOR.join(cell.replace(SEPARATOR, " ") for cell in cells)


def table_of(name: str, header: list[str], rows: Iterable[Sequence[str]], mark: Mark | None = None) -> Table:
    """A Table of rows of text, each as long as the header."""
    builder = TableBuilder(name, header, mark)
    for row in rows:
        builder.add(to_record(row))
    return builder.finish()


class TableBuilder:
    """A second thread parses each full batch, while this one stores the last and reads the next."""

    def __init__(self, name: str, header: list[str], mark: Mark | None, *, semicolons: bool = False) -> None:
        check_shape(name, 0, len(header))
        self.mark: Mark | None = None  # once a number has shown it
        self._given = mark
        self._name, self._header, self._semicolons = name, header, semicolons
        self._pending: list[str] = []
        self._pending_length = 0
        self._parser = ThreadPoolExecutor(1)
        self._parsing: Future[Floats] | None = None
        self._rows_parsed = 0
        self._numbers = np.empty((0, len(header)))
        self._typed = [sparse.csr_array((0, len(header)), dtype=np.int32)]
        self._strings = [pa.array([], pa.large_string())]
        self._string_count = 0
        self._edges = np.zeros(len(header), dtype=bool)
        self._edges[:_FIRST_COLUMNS] = self._edges[-_LAST_COLUMNS:] = True
        self._wordy = self._edges

    def add(self, record: str) -> None:
        """Append a row, which has as many cells as the header."""
        self._pending.append(record)
        self._pending_length += len(record)
        if len(self._pending) * len(self._header) >= BATCH_CELLS or self._pending_length > 64 * BATCH_CELLS:
            parsed = self._parsing.result() if self._parsing else None
            self._parsing = self._parser.submit(self._parse, self._pending)
            self._pending, self._pending_length = [], 0
            if parsed is not None:
                self._append(parsed)

    def finish(self) -> Table:
        self._parser.shutdown()
        if self._parsing:
            self._append(self._parsing.result())
        if self._pending:
            self._append(self._parse(self._pending))
        self._typed = [sparse.vstack(self._typed, format="csr")]
        typed = sparse.csc_array(self._typed.pop())
        return Table(self._name, self._header, self._numbers, typed, pa.concat_arrays(self._strings))

    def _parse(self, records: list[str]) -> Floats:
        """Keep the records' words, and return their numbers."""
        start, rows, width = self._rows_parsed, len(records), len(self._header)
        self._rows_parsed += rows
        check_shape(self._name, self._rows_parsed, width)
        data, offsets = _split(records)
        cells = _strings(data, offsets)
        self.mark = self.mark or find_mark(
            _cells_with_marks(cells, data, offsets), self._name, self._given, semicolons=self._semicolons
        )

        # Columns that held words are parsed apart, so that the others can take the quick route.
        is_apart = np.tile(self._wordy, rows)
        numbers, words = parse_cells(_strings(data, offsets, ~is_apart), self.mark or "point")
        apart = np.flatnonzero(is_apart)
        distinct, which = _coded(cells, apart)
        numbers[apart], words[apart] = (own[which] for own in parse_cells(distinct, self.mark or "point"))
        self._wordy = self._edges | words.reshape(rows, width).any(axis=0)

        kept = np.flatnonzero(words | np.tile(self._edges, rows)) if start else np.arange(len(cells))
        distinct, which = _coded(cells, kept)
        places = np.where(words[kept], 1, -1) * (self._string_count + 1 + which)
        stored = places, kept % width, np.searchsorted(kept, np.arange(rows + 1) * width)
        self._typed.append(sparse.csr_array(tuple(part.astype(np.int32) for part in stored), (rows, width)))
        self._strings.append(distinct)
        self._string_count += len(distinct)
        return numbers.reshape(rows, width)

    def _append(self, rows: Floats) -> None:
        """In place. While the matrix is read-only, numpy does not stall the parser to zero the new part."""
        start = len(self._numbers)
        self._numbers.flags.writeable = False
        self._numbers.resize((start + len(rows), rows.shape[1]), refcheck=False)
        self._numbers.flags.writeable = True
        self._numbers[start:] = rows


def _split(records: list[str]) -> tuple[bytes, Ints]:
    """The cells' bytes end to end, and where each cell starts. Several times quicker than Arrow's split."""
    joined = SEPARATOR.join(["", *records, ""]).encode(errors="replace")
    offsets = np.flatnonzero(np.frombuffer(joined, np.uint8) == ord(SEPARATOR))
    offsets -= np.arange(len(offsets))
    return joined.translate(None, SEPARATOR.encode()), offsets


def _strings(data: bytes, offsets: Ints, valid: Bools | None = None) -> pa.Array:
    bits = None if valid is None else pa.py_buffer(np.packbits(valid, bitorder="little"))
    return pa.LargeStringArray.from_buffers(len(offsets) - 1, pa.py_buffer(offsets), pa.py_buffer(data), bits)


def _coded(cells: pa.Array, chosen: Ints) -> tuple[pa.Array, Ints]:
    """The distinct ones of some cells, and which each is. A long table repeats its words."""
    encoded = cells.take(chosen).dictionary_encode()
    return encoded.dictionary, encoded.indices.to_numpy()


def _cells_with_marks(cells: pa.Array, data: bytes, offsets: Ints) -> list[str]:
    characters = np.frombuffer(data, np.uint8)
    marks = np.flatnonzero((characters | 2) == ord("."))  # the comma differs from it by that bit
    marked = cells.take(np.unique(np.searchsorted(offsets, marks, side="right") - 1))
    marked = marked.filter(pc.invert(pc.match_substring_regex(marked, "^[A-Za-z]")))
    return marked[:: len(marked) // _MARK_EVIDENCE + 1].to_pylist()
