"""The file of --signature: a list of genes, a table of genes with weights, or GMT with a set on each line."""

import math
import re
from collections.abc import Iterable, Sequence
from itertools import chain
from pathlib import Path

from tcga_cuts.base.errors import InputError
from tcga_cuts.base.phrasing import shorten
from tcga_cuts.cohort.derived import Signature
from tcga_cuts.sources.formats.cells import is_missing, is_number, to_number
from tcga_cuts.sources.formats.decoding import as_text
from tcga_cuts.sources.formats.unpacking import open_bytes
from tcga_cuts.sources.genes.annotation import SYMBOL_HEADINGS
from tcga_cuts.sources.genes.name_columns import format_of, header_and_columns
from tcga_cuts.sources.layout.vocabulary import GENE_HEADINGS, squash

_GENE_HEADINGS = {*GENE_HEADINGS, *SYMBOL_HEADINGS, "genes", "x", "id"} - {""}
_WEIGHT_HEADINGS = ("weight", "weights", "coefficient", "coef", "beta", "sign", "direction")
_SET_HEADINGS = ("signature", "set", "geneset", "marker", "term", "gsname")
_DIRECTIONS = {"up": 1.0, "+": 1.0, "down": -1.0, "-": -1.0}

Entry = tuple[str, float | None]  # a gene, and its weight if it has one


def read_signatures(path: Path) -> tuple[Signature, ...]:
    """Those that the file defines. A list or table without a column of names is named after the file."""
    if path.is_dir():
        raise InputError(f"{path} is a folder. Give --signature a list of genes, or a GMT file.")
    lines = _tab_separated(path) if format_of(path) == "text" else []
    if ".gmt" in map(str.lower, path.suffixes) or _looks_like_gmt(lines):
        return _of_gmt(lines, path.name)
    return _of_table(header_and_columns(path)[1], path.name)


def make_signature(name: str, entries: Iterable[Entry], source: str, *, unnamed: bool = False) -> Signature:
    """With each gene once. Either all of the entries have a weight, or none. `source` is for messages."""
    weights: dict[str, float | None] = {}
    for gene, weight in entries:
        if weight is not None and not math.isfinite(weight):
            raise InputError(f"{source}: the weight of {shorten(gene)} is not a number.")
        if weights.setdefault(gene, weight) != weight:
            raise InputError(f"{source}: {shorten(gene)} has two different weights. Keep one.")
    genes = tuple(gene for gene, weight in weights.items() if weight != 0)
    if not genes:
        lack = "no weight but 0" if weights else "no genes"
        raise InputError(f"{source}: the signature '{shorten(name)}' has {lack}.")
    return Signature(name, genes, tuple(weight for weight in weights.values() if weight), unnamed)


def _tab_separated(path: Path) -> list[list[str]]:
    with open_bytes(path) as stream, as_text(stream, path.name) as text:
        lines = [line for line in text if line.strip() and not line.startswith("#")]
    return [[cell.strip().strip('"') for cell in line.rstrip().split("\t")] for line in lines]


def _looks_like_gmt(lines: list[list[str]]) -> bool:
    """A name, a description and genes on each line, where the description is a link, "na" or empty."""
    if not lines or min(map(len, lines)) < 3:
        return False
    return all(is_missing(cells[1]) or cells[1].startswith("http") for cells in lines)


def _of_gmt(lines: list[list[str]], source: str) -> tuple[Signature, ...]:
    found: dict[str, Signature] = {}
    for name, *others in lines:
        if len(others) < 2:
            raise InputError(
                f"{source}: the line '{shorten(name)}' has no genes. A line of a GMT file holds a name, a "
                "description and the genes, with tabs between them."
            )
        signature = make_signature(name, ((gene, None) for gene in others[1:] if gene), source)
        if found.setdefault(name, signature) != signature:
            raise InputError(f"{source} defines '{shorten(name)}' twice. Rename one.")
    if not found:
        raise InputError(f"{source} is empty. Check that it is the right file.")
    return tuple(found.values())


def _of_table(columns: list[list[str]], source: str) -> tuple[Signature, ...]:
    stem = source.lstrip(".").partition(".")[0]
    columns = [column for column in columns if any(column)] or columns
    if len(columns) > 1 and columns[0] == [str(row + 1) for row in range(len(columns[0]))]:
        columns = columns[1:]  # R's row numbers
    headings = [squash(column[0]) for column in columns]
    genes_at, weights_at, sets_at = (
        _first_among(headings, wanted) for wanted in (_GENE_HEADINGS, _WEIGHT_HEADINGS, _SET_HEADINGS)
    )
    has_header = genes_at is not None or weights_at is not None
    body = [column[1:] for column in columns] if has_header else columns
    if genes_at is None:
        genes_at = next(at for at in range(len(body) + 1) if at not in (weights_at, sets_at)) % len(body)
    if weights_at is None:
        weights_at = _column_of_numbers(body, genes_at, headings, source)
    if weights_at is None and not has_header:  # names in any arrangement
        uncommented = (cell.partition(" #")[0] for cell in chain(*zip(*body, strict=True)))
        words = (word for cell in uncommented for word in re.split(r"[\s,;]+", cell))
        return (make_signature(stem, ((word, None) for word in words if word), source, unnamed=True),)

    is_named = has_header and sets_at is not None
    by_name: dict[str, list[Entry]] = {}
    for cells in zip(*body, strict=True):
        if cells[genes_at]:
            name = cells[sets_at] if is_named and sets_at is not None else stem
            weight = None if weights_at is None else _weight(cells[weights_at])
            by_name.setdefault(name, []).append((cells[genes_at], weight))
    listed = list(by_name.items()) or [(stem, [])]
    return tuple(make_signature(name, entries, source, unnamed=not is_named) for name, entries in listed)


def _first_among(headings: list[str], wanted: Iterable[str]) -> int | None:
    return next((at for at, heading in enumerate(headings) if heading in wanted), None)


def _column_of_numbers(
    body: list[list[str]], genes_at: int, headings: Sequence[str], source: str
) -> int | None:
    """Weights that no heading announces. Under another heading, numbers could be anything."""
    if all(map(is_number, filter(None, body[genes_at]))):  # Entrez ids
        numeric = [
            at for at, cells in enumerate(body) if any(re.search(r"^-|\d[.,]\d", cell) for cell in cells)
        ]
    else:
        numeric = [at for at, cells in enumerate(body) if 2 * sum(map(is_number, cells)) >= len(cells) > 0]
    numeric = [at for at in numeric if at != genes_at and headings[at] not in {"", *_GENE_HEADINGS}]
    if not numeric:
        return None
    if len(numeric) > 1 or not is_number(headings[numeric[0]]):
        raise InputError(
            f"{source} has numbers beside its genes, but no column called weight. Call one so, or keep only "
            "the genes."
        )
    return numeric[0]


def _weight(cell: str) -> float:
    return _DIRECTIONS.get(cell.casefold()) or to_number(cell, "comma" if "," in cell else "point")
