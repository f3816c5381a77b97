"""GEO's characteristics as columns, from a series matrix or from a saved pData table.

Cells are 'key: value'. A key need not be on the same line for every sample, a cell may hold several, and
keys may stand under a heading, as in 'Clinical info: Follow up status: DEAD'.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pyarrow as pa
from scipy import sparse

from tcga_cuts.base.notes import Notes
from tcga_cuts.base.phrasing import some
from tcga_cuts.sources.formats.building import table_of
from tcga_cuts.sources.formats.framing import Record
from tcga_cuts.sources.formats.table import Table

_FIELDS = ("geo_accession", "title", "source_name_ch1")
_BRACKETS = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")
_NEXT_KEY = re.compile(r"(?:[;|]|///)(?=[^;|:=]{1,200}[:=])|,(?=\s*[^\W\d][^;|,:=]{0,200}[:=])")
_ENDPOINT = re.compile(r"(?i)surviv|relapse|recur|progress|metasta|death|\b(os|dss|[prde]fs|dmfs|pfi|dfi)\b")
_DEEPEST = 3
_CHARACTERISTICS = re.compile(r"(?i)(x?.?sample.)?characteristics?([\W_]|ch[12]|[0-9]|$)")
_KEYED = re.compile(r"[^\W\d][^:]{0,80}: ")
_WIDEST_PDATA = 500  # columns

_Columns = dict[tuple[tuple[str, ...], int], dict[int, str]]  # by keys and repeat, the value of each sample


class _Entry(NamedTuple):
    sample: int
    cell: int
    keys: tuple[str, ...]  # outermost first
    value: str


def characteristics(records: Iterable[Record], name: str) -> Table | None:
    """A row for each sample of a series matrix's !Sample_ lines. None if they give no accessions."""
    columns: _Columns = {}
    entries = []
    for record in records:
        label, *cells = record.cells
        label = label.lower().removeprefix("!sample_")
        if label in _FIELDS:
            columns[(label,), 0] = dict(enumerate(cells))
        elif label.startswith("characteristics"):
            for sample, cell in enumerate(cells):
                entries += [_Entry(sample, record.line, (key,), value) for key, value in _pairs(cell)]
    samples = columns.get((("geo_accession",), 0))
    return None if samples is None else _by_key(name, columns, entries, len(samples))


def with_keyed_cells_read(table: Table, notes: Notes, *, any_heading: bool) -> Table:
    """The table with a column for each key, in place of its columns of 'key: value' cells."""
    keyed = _keyed_columns(table, any_heading)
    entries = [
        _Entry(sample, column, (key,), value)
        for column in keyed
        for sample, cell in enumerate(table.text(column))
        for key, value in _pairs(cell)
    ]
    if not entries:
        return table
    parsed = _by_key(table.name, {}, entries, len(table))
    present = {_plain(title).removesuffix("ch1") for title in table.header}
    new = [column for column, title in enumerate(parsed.header) if _plain(title) not in present]
    if not new:
        return table  # GEOquery has added them already
    titles = [parsed.header[column] for column in new]
    notes.say(f"{table.name}: cells of the form 'key: value' are read by key: {some(titles, 12)}")
    kept = [column for column in range(len(table.header)) if column not in keyed]
    added = parsed.typed[:, new]
    added.data += np.sign(added.data) * len(table.strings)
    return replace(
        table,
        header=[*(table.header[column] for column in kept), *titles],
        numbers=np.hstack([table.numbers[:, kept], parsed.numbers[:, new]]),
        typed=sparse.csc_array(sparse.hstack([table.typed[:, kept], added])),
        strings=pa.concat_arrays([table.strings, parsed.strings]),
    )


def _keyed_columns(table: Table, any_heading: bool) -> list[int]:
    """Those that GEO's heading marks; or, under any headings, several that hold nothing but such cells."""
    headed = [column for column, title in enumerate(table.header) if _CHARACTERISTICS.match(title)]
    if not headed and (not any_heading or len(table.header) > _WIDEST_PDATA):
        return []
    keyed = []
    for column in filter(table.is_text, headed or range(len(table.header))):
        cells = [cell for cell in table.column(column).text if cell]
        if headed:
            is_keyed = sum(map(bool, map(_pair, cells))) > len(cells) / 2
        else:
            is_keyed = all(map(_KEYED.match, cells)) and _has_few_keys(cells)
        if is_keyed:
            keyed.append(column)
    return keyed if headed or len(keyed) > 1 else []


def _has_few_keys(cells: list[str]) -> bool:
    return len({cell.partition(":")[0] for cell in cells}) <= max(1, min(10, len(cells) / 2))


def _plain(title: str) -> str:
    return re.sub(r"[\W_]", "", title).lower()


def _by_key(name: str, columns: _Columns, entries: list[_Entry], samples: int) -> Table:
    """A table of `columns`, and then of a column for each key of the entries."""
    for depth in range(1, _DEEPEST):
        entries = list(_unnested(entries, depth))

    spellings: dict[str, tuple[str, ...]] = {}
    for entry in entries:
        keys, repeat = spellings.setdefault(_folded(entry.keys), entry.keys), 0
        while columns.setdefault((keys, repeat), {}).setdefault(entry.sample, entry.value) != entry.value:
            repeat += 1  # a second value under one key gets a column of its own
    uses = Counter(keys[-1].lower() for keys in spellings.values())
    header = [
        " ".join([*(k for k in keys[:-1] if _ENDPOINT.search(k) or uses[keys[-1].lower()] > 1), keys[-1]])
        for keys, _ in columns
    ]
    rows = ([values.get(sample, "") for values in columns.values()] for sample in range(samples))
    return table_of(name, header, rows, "point")


def _folded(keys: tuple[str, ...]) -> str:
    return ":".join(" ".join(key.lower().replace("_", " ").split()) for key in keys)


def _masked(text: str) -> str:
    """What stands in brackets, as in 'status (0=alive, 1=dead)', separates nothing."""
    return _BRACKETS.sub(lambda found: "_" * len(found[0]), text)


def _pair(text: str, marks: tuple[str, ...] = (r":(\s|$)", ":", "=")) -> tuple[str, str] | None:
    for mark in marks:
        if (found := re.search(mark, _masked(text))) and (key := " ".join(text[: found.start()].split())):
            return key, text[found.end() :].strip()
    return None


def _pairs(cell: str) -> Iterator[tuple[str, str]]:
    start, masked = 0, _masked(cell)
    for found in _NEXT_KEY.finditer(masked):
        if re.search("[:=]", masked[start : found.start()]) and (pair := _pair(cell[start : found.start()])):
            yield pair
            start = found.end()
    if pair := _pair(cell[start:].rstrip("; ")):
        yield pair


def _unnested(entries: list[_Entry], depth: int) -> Iterator[_Entry]:
    """A key is a heading if a sample has several keys under it, or all samples have the same one.

    In 'treatment: Arm A: cisplatin' neither holds, so the value stays whole.
    """
    inner = [
        _pair(e.value, (r":(\s|$)", r"(?<=[^\W\d]):", "=")) if len(e.keys) == depth else None for e in entries
    ]
    under: dict[str, list[tuple[int, str]]] = defaultdict(list)
    for entry, pair in zip(entries, inner, strict=True):
        if entry.value:
            is_key = pair and re.search(r"[^\W\d]", pair[0]) and not pair[1].startswith("//")
            under[_folded(entry.keys)].append((entry.sample, _folded(pair[:1]) if pair and is_key else ""))
    headings = set()
    for heading, own in under.items():
        keyed = [pair for pair in own if pair[1]]
        is_one_key = len({key for _, key in keyed}) == 1 and len(keyed) > len(own) / 2
        if is_one_key or len(keyed) > len({sample for sample, _ in keyed}):
            headings.add(heading)
    above: dict[tuple[int, int], tuple[str, ...]] = {}  # a heading covers the rest of its cell
    for entry, pair in zip(entries, inner, strict=True):
        if pair and _folded(entry.keys) in headings:
            above[entry.sample, entry.cell] = entry.keys
            yield entry._replace(keys=(*entry.keys, pair[0]), value=pair[1])
        elif len(entry.keys) == depth and (keys := above.get((entry.sample, entry.cell))):
            yield entry._replace(keys=(*keys, entry.keys[-1]))
        else:
            yield entry
