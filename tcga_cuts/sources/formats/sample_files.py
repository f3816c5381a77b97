"""Files that hold one sample each, as HTSeq, STAR, featureCounts, salmon, kallisto and RSEM write them.

All are a column of genes and one or more columns of numbers, so no tool has a reader of its own.
"""

import hashlib
import io
import os
import re
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from tcga_cuts.base import progress
from tcga_cuts.base.arrays import Floats
from tcga_cuts.base.errors import InputError
from tcga_cuts.base.phrasing import shorten, some
from tcga_cuts.sources.formats.cells import (
    Mark,
    find_mark,
    is_missing,
    is_number,
    may_have_thousands_points,
    parse_cells,
)
from tcga_cuts.sources.formats.decoding import decode_bytes
from tcga_cuts.sources.formats.delimited import find_separator, numbered_lines, split_records
from tcga_cuts.sources.formats.framing import SUMMARY, Record
from tcga_cuts.sources.formats.limits import check_shape
from tcga_cuts.sources.formats.measures import READ_COUNTER, choose_measure, unit_in_name, unit_of
from tcga_cuts.sources.formats.unpacking import read_bytes

_HEAD_BYTES, _HEAD_ROWS, _MOST_THREADS = 1 << 17, 40, 8
_ANNOTATION = re.compile(r"(?i)(eff(ective)?.?|gene.?)?length|start|end|chr\w*|strand|ref\w*|entrez.*|.*_id")
_KEYS = [re.compile(key) for key in (r"(?i)(gene|target|transcript|tracking).?id", r"(?i)name|gene|id")]
_SYMBOL = re.compile(r"(?i)(gene|hgnc).?(short.?)?(name|symbol)|symbol")
_TRANSCRIPT = re.compile(r"ENS[A-Z]*T[0-9]|[NX][MR]_[0-9]")
_STRANDS = ("unstranded", "stranded_first", "stranded_second")  # STAR's ReadsPerGene has no header


@dataclass(frozen=True)
class SampleFile:
    path: Path
    separator: str
    lines_above: int  # the first gene
    width: int
    gene: int
    symbol: int | None
    measures: dict[str, int]  # "values" when neither the header nor the file's name says what they are
    has_transcripts: bool
    mark: Mark | None = None  # the user's, for when 1,234 could be read two ways


@dataclass(frozen=True)
class SampleMatrix:
    genes: list[str]
    symbols: list[str]  # empty if the files have none
    values: Floats  # samples × genes
    counters: list[str]  # rows such as __no_feature, which are left out
    md5s: list[list[str]]  # of each file unpacked, and as stored if that differs


def describe(path: Path) -> SampleFile:
    """What the top of the file shows."""
    data = read_bytes(path, _HEAD_BYTES)
    text = _utf8(data, path).decode()
    text = text[: text.rfind("\n")] if len(data) == _HEAD_BYTES else text
    separator, lines = find_separator(numbered_lines(io.StringIO(text, newline=None), str(path)))
    records = [r for r in islice(split_records(lines, separator, str(path)), 200) if any(r.cells)]
    first = next((at for at, record in enumerate(records) if _is_gene_row(record, records[at + 1 :])), None)
    rows = [] if first is None else [record.cells for record in records[first : first + _HEAD_ROWS]]
    rows = [row for row in rows if len(row) == len(rows[0])]
    headers = [_header(record, len(rows[0])) for record in records[: first or 0][-3:][::-1]]
    header = max(headers, key=lambda own: (sum(map(bool, map(unit_of, own))), len(set(own))), default=[])
    columns = list(zip(*rows, strict=True))
    counted = len(header) > 2 and not header[0] and all(cell.isdigit() for cell in columns[0])
    gene = next(
        (at for key in _KEYS for at, title in enumerate(header) if key.fullmatch(title)), int(counted)
    )
    described = {gene, *(at for at, title in enumerate(header) if _ANNOTATION.fullmatch(title))}
    numeric = [at for at in range(counted, len(columns)) if at not in described and _are_numbers(columns[at])]
    lists_genes = len(rows) >= 2 and bool(numeric) and len(set(columns[gene])) >= 0.75 * len(rows)
    if first is None or not lists_genes:
        raise InputError(
            f"{path} is not a list of genes and their values: it "
            f"{f'begins {shorten(text)!r}' if text.strip() else 'is empty'}. Make or download it again."
        )
    symbols = [at for at, title in enumerate(header) if at != gene and _SYMBOL.fullmatch(title)]
    if not header and len(columns) == 3 and numeric == [2]:
        symbols = [1]
    is_headed_transcript = bool(header and re.match("transcript|target", header[gene]))
    return SampleFile(
        path,
        separator,
        records[first].line - 1,
        len(columns),
        gene,
        next(iter(symbols), None),
        dict(zip(_measure_names(path, header, numeric, columns[gene]), numeric, strict=True)),
        is_headed_transcript or bool(_TRANSCRIPT.match(columns[gene][-1])),
    )


def require_measure(measures: Sequence[str], wanted: str | None, place: object) -> str:
    """The measure to read. For a lone measure that has no name, `wanted` only names its unit."""
    if len(measures) == 1 and not (wanted and unit_of(measures[0])):
        return measures[0]
    if chosen := choose_measure(measures, wanted):
        return chosen
    problem = f"has no measure {wanted}" if wanted else "has several measures"
    raise InputError(f"{place} {problem}. Give --unit one of: {some(measures, 10)}.")


def read_samples(files: Sequence[SampleFile], measure: str, dtype: type = np.float64) -> SampleMatrix:
    """One measure of all the files, as samples × genes. Each must list the same genes, in any order."""
    first, _ = _read(files[0], measure, with_symbols=True)
    genes = first["gene"]
    kept = ~pc.match_substring_regex(genes, f"^({READ_COUNTER.pattern})$").to_numpy()
    kept[-1] &= not SUMMARY.fullmatch(genes[-1].as_py())
    check_shape(files[0].path.name, len(genes), len(files))
    values: Floats = np.empty((len(files), int(kept.sum())), dtype)

    def place(row: int) -> list[str]:
        table, md5 = _read(files[row], measure)
        own, numbers = table["gene"], table["value"].to_numpy()
        if not own.equals(genes):
            order = pc.index_in(genes, own)
            if len(own) != len(genes) or pc.count_distinct(order).as_py() != len(genes):
                raise InputError(
                    f"{files[row].path} ({len(own):,} rows) and {files[0].path} ({len(genes):,}) list "
                    "different genes. One is cut off, or of another gene model: make or download it again."
                )
            numbers = numbers[order.to_numpy()]
        values[row] = numbers[kept]
        return md5

    md5s = []
    with (
        progress.task("Reading sample files", len(files)) as advance,
        ThreadPoolExecutor(min(_MOST_THREADS, os.cpu_count() or 1)) as pool,
    ):
        for md5 in pool.map(place, range(len(files))):
            md5s.append(md5)
            advance(1)
    symbols = first["symbol"].filter(kept).to_pylist() if "symbol" in first.column_names else []
    return SampleMatrix(
        genes.filter(kept).to_pylist(), symbols, values, genes.filter(~kept).to_pylist(), md5s
    )


def _utf8(data: bytes, path: Path) -> bytes:
    return data if data.isascii() and b"\0" not in data[:4096] else decode_bytes(data, str(path)).encode()


def _is_gene_row(record: Record, below: Sequence[Record]) -> bool:
    """A header may name its sample by a number, but heads the genes with a word such as gene_id."""
    first, *rest = record.cells
    has_values = any(is_number(cell) or cell in ("NA", "NaN", "nan") for cell in rest)
    names_a_gene = bool(first) and not any(key.fullmatch(first) for key in _KEYS)
    if record.is_comment or not has_values or not names_a_gene:
        return False
    return not below or len(below[0].cells) == len(rest) + 1


def _header(record: Record, width: int) -> list[str]:
    cells = record.cells
    is_remark = record.is_comment or (width <= 2 and " " in cells[0])
    if len(cells) == width - 1 and not is_remark:
        return ["", *cells]  # R's write.table gives the row names no heading
    return [cells[0].lstrip("# "), *cells[1:]] if len(cells) == width and any(cells[1:]) else []


def _are_numbers(cells: Sequence[str]) -> bool:
    return 2 * sum(map(is_number, cells)) > sum(not is_missing(cell) for cell in cells)


def _measure_names(path: Path, header: list[str], numeric: list[int], genes: Sequence[str]) -> list[str]:
    if len(numeric) == 1:  # its heading may be the sample's name
        title = header[numeric[0]] if header else ""
        counted = "counts" if re.search(r"\.[bs]am$", title) else ""
        return [title if unit_of(title) else counted or unit_in_name(path.name) or "values"]
    if header:
        return [header[at] for at in numeric]
    is_star = len(numeric) == len(_STRANDS) and READ_COUNTER.fullmatch(genes[0])
    return list(_STRANDS) if is_star else [f"column {at + 1}" for at in numeric]


def _read(file: SampleFile, measure: str, *, with_symbols: bool = False) -> tuple[pa.Table, list[str]]:
    if measure not in file.measures:
        raise InputError(
            f"{file.path} has no column {measure}, unlike the others. Make or download it again."
        )
    data = read_bytes(file.path)
    names = [str(at) for at in range(file.width)]
    names[file.gene], names[file.measures[measure]] = "gene", "value"
    if with_symbols and file.symbol is not None:
        names[file.symbol] = "symbol"
    types = {name: pa.string() for name in names if not name.isdigit()}
    text = _utf8(data, file.path)
    if file.separator == " ":
        text = re.sub(rb"(?m)^ +| +(?= |\r?$)", b"", text)
    try:
        table = csv.read_csv(
            pa.py_buffer(text),
            csv.ReadOptions(
                use_threads=False, block_size=1 << 24, skip_rows=file.lines_above, column_names=names
            ),
            csv.ParseOptions(delimiter=file.separator, invalid_row_handler=_skip_blank),
            csv.ConvertOptions(column_types=types, include_columns=list(types)),
        )
    except (pa.ArrowException, ValueError) as error:
        raise InputError(
            f"{file.path} is cut off or was edited ({str(error)[:200]}). Make or download it again."
        ) from error
    genes, cells = pc.utf8_trim_whitespace(table["gene"]), table["value"].combine_chunks()
    numbers, words = parse_cells(cells, _mark(cells, file))
    if words.any():
        row = int(np.argmax(words))
        raise InputError(
            f"{file.path}: '{shorten(cells[row].as_py())}' ({genes[row]}) is not a number. Correct that line."
        )
    table = pa.table({**{name: table[name] for name in types}, "gene": genes, "value": numbers})
    if not (is_named := pc.not_equal(genes, "").to_numpy()).all():
        if not np.isnan(numbers[~is_named]).all():
            raise InputError(f"{file.path} has a value without the name of a gene. Correct that line.")
        table = table.filter(is_named)
    forms = [data] if file.path.stat().st_size == len(data) else [data, file.path.read_bytes()]
    return table, [hashlib.md5(form, usedforsecurity=False).hexdigest() for form in forms]


def _skip_blank(row: csv.InvalidRow) -> str:
    return "skip" if not row.text.strip(" \t,;\x1a") or row.text.startswith(("#", "```")) else "error"


def _mark(cells: pa.Array, file: SampleFile) -> Mark:
    if b"," not in cells.buffers()[2].to_pybytes() and not may_have_thousands_points(cells[:200].to_pylist()):
        return "point"
    marked = cells.filter(pc.match_substring_regex(cells, "[.,]"))[:1000].to_pylist()
    return find_mark(marked, str(file.path), file.mark, semicolons=True) or "point"
