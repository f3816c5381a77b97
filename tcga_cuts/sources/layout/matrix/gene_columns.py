"""Tells the genes from the clinical variables in a table with a row per sample."""

import re
from collections.abc import Collection, Sequence
from fnmatch import translate
from itertools import pairwise

import numpy as np

from tcga_cuts.base.arrays import Bools, Floats
from tcga_cuts.base.errors import InputError
from tcga_cuts.base.phrasing import shorten, some
from tcga_cuts.cohort.human_genes import human_genes
from tcga_cuts.sources.formats.cells import is_number
from tcga_cuts.sources.formats.table import Table
from tcga_cuts.sources.layout.gene_names import EXPRESSION_SUFFIX, GeneLabels
from tcga_cuts.sources.layout.names import is_counter
from tcga_cuts.sources.layout.vocabulary import ENSEMBL, is_clinical_name

_OTHER_ASSAY = re.compile(r"[_.](cnv|cna|mut|meth|methylation|rppa)$", re.IGNORECASE)
_ACCESSION = re.compile(rf"{ENSEMBL.pattern}|^X?[0-9]+$|_at$|^ILMN_|^MIMAT", re.IGNORECASE)
_PHRASE = re.compile(r"[a-z]{3}[ _.(]+[A-Za-z][a-z]|[A-Za-z] [A-Za-z(]")
_JUDGED_ROWS, _FEWEST_TELLING_ROWS = 400, 10
_CELLS_AT_ONCE = 1 << 17
_LARGEST_CODE = 5
_WIDEST_GAP = 5
_USUAL = 0.8  # the share of genes that must lack a trait for it to mark a column as clinical


def choose_genes(
    table: Table, labels: GeneLabels, named: Collection[int], pattern: str | None, wanted: Collection[str]
) -> list[int]:
    """The gene columns. `named` are identifiers and outcomes; `wanted` are the genes of a saved model.

    `pattern` lists globs with commas between them. One that starts with ! marks columns as clinical.
    """
    names = labels.names
    judged = table.numbers[:: len(table) // _JUDGED_ROWS + 1]
    blocks = np.array_split(judged, 1 + judged.size // _CELLS_AT_ONCE, axis=1)
    whole = np.concatenate([~(block > np.floor(block)).any(axis=0) for block in blocks])
    lowest, highest = np.fmin.reduce(judged, axis=0), np.fmax.reduce(judged, axis=0)
    coded = whole & (lowest >= -_LARGEST_CODE) & (highest <= _LARGEST_CODE) & (highest > 0)
    # A few values can be whole, small or equal by chance, and a patient must be read alone as in a batch.
    has_few_rows = len(table) < _FEWEST_TELLING_ROWS
    is_known_gene = _in_the_genome(names) if has_few_rows else np.zeros(len(names), dtype=bool)
    coded &= ~is_known_gene

    def is_no_gene(column: int, name: str) -> bool:
        numbers_the_rows = is_counter(table, column) or (
            whole[column] and _counts_rows(table.numbers[:, column])
        )
        if column in named or numbers_the_rows or _is_worded(table, column):
            return True
        return not EXPRESSION_SUFFIX.search(name) and is_clinical_name(name, coded=coded[column])

    clinical = np.array([is_no_gene(column, name) for column, name in enumerate(names)], dtype=bool)
    parts = [part for part in map(str.strip, (pattern or "").split(",")) if part]
    refused = [part[1:] for part in parts if part.startswith("!")]
    clinical[_matching(table, labels, np.zeros_like(clinical), (), refused)] = True
    if chosen := [part for part in parts if not part.startswith("!")]:
        return _matching(table, labels, clinical, named, chosen)
    clinical |= _lookalikes(names, clinical, whole, highest > lowest, is_known_gene, has_few_rows)
    other_assay = np.array([bool(_OTHER_ASSAY.search(name)) for name in names], dtype=bool)
    if (~clinical & ~other_assay).any():
        clinical |= other_assay
    known = set(wanted)
    return [c for c, name in enumerate(names) if not clinical[c] or (name in known and c not in named)]


def require_numbers(table: Table, columns: Sequence[int], samples: Sequence[str]) -> None:
    """Refuse the first word in a gene's column."""
    for column in columns:
        if table.word_counts[column]:
            cells = table.column(column)
            row = int(np.flatnonzero(cells.words)[0])
            remedy = "Correct it, or leave it empty if it is missing"
            if is_number(cells.text[row]):
                remedy = "The file mixes decimal points and commas: use one of them"
            raise InputError(
                f"{table.name}: '{shorten(cells.text[row])}' (gene {cells.name}, sample {samples[row]}) is "
                f"not a number. {remedy}. If it is not a gene, pass --genes '!{cells.name}'."
            )


def _in_the_genome(names: Sequence[str]) -> Bools:
    """Whether each name is a human gene's current symbol, in its own letter case."""
    symbols = human_genes().by_symbol
    return np.array([symbols.get(name.upper()) == name for name in names], dtype=bool)


def _is_worded(table: Table, column: int) -> bool:
    """Mostly words, and not numbers with the other decimal mark or below a limit of detection."""
    if not table.is_text(column):
        return False
    bounds = "<>≤≥= " if table.number_counts[column] else ""
    return not all(is_number(cell.lstrip(bounds)) for cell in table.column(column).text if cell)


def _counts_rows(numbers: Floats) -> bool:
    return (
        len(numbers) >= 10
        and numbers[1] - 1 == numbers[0] < np.inf
        and bool((numbers[1:] - 1 == numbers[:-1]).all())
    )


def _matching(
    table: Table, labels: GeneLabels, clinical: Bools, named: Collection[int], patterns: Sequence[str]
) -> list[int]:
    """A wildcard passes over clinical columns; a name given in full overrules what was recognised."""
    spellings = [labels.names, *([labels.symbols] if labels.symbols else [])]
    chosen: set[int] = set()
    for part in patterns:
        found: list[int] = []
        for flags in (re.NOFLAG, re.IGNORECASE):
            glob, literal = re.compile(translate(part), flags), re.compile(re.escape(part), flags)
            found = found or [
                column
                for names in spellings
                for column, name in enumerate(names)
                if column not in named
                and (literal.fullmatch(name) or (glob.match(name) and not clinical[column]))
            ]
        if not found:
            examples = some(name for column, name in enumerate(labels.names) if not clinical[column])
            raise InputError(f"{table.name}: no gene matches --genes {part}. The genes are: {examples}.")
        chosen.update(found)
    return sorted(chosen)


def _lookalikes(
    names: list[str], clinical: Bools, whole: Bools, varies: Bools, is_known_gene: Bools, has_few_rows: bool
) -> Bools:
    """Columns of unknown name that stand with the clinical ones and are unlike the genes."""
    found = np.zeros(len(names), dtype=bool)
    candidates, anchors = ~clinical, np.flatnonzero(clinical).tolist()
    if not anchors or not candidates.any():
        return found

    def matches(pattern: re.Pattern[str]) -> Bools:
        return np.array([bool(pattern.search(name)) for name in names], dtype=bool)

    accession = matches(_ACCESSION) | matches(EXPRESSION_SUFFIX)
    lower_case = np.array([name != name.upper() for name in names], dtype=bool)
    odd = np.zeros(len(names), dtype=bool)
    for trait in (whole & varies, matches(_PHRASE), ~accession, lower_case & whole):
        if (~trait[candidates]).mean() >= _USUAL:
            odd |= trait & ~accession
    if lower_case[candidates].mean() < 0.5:  # a plain word among symbols in capitals
        odd |= lower_case & np.array([name.isalpha() for name in names], dtype=bool)
    is_constant = ~varies & (not has_few_rows)
    extends_block = candidates & ((odd & ~is_known_gene) | is_constant)
    for anchor in anchors:
        is_inside = _WIDEST_GAP <= anchor < len(names) - _WIDEST_GAP
        if is_inside and clinical[anchor - _WIDEST_GAP : anchor + _WIDEST_GAP + 1].sum() == 1:
            continue  # alone among genes, so not part of a clinical block
        for step in (-1, 1):
            column = anchor + step
            while 0 <= column < len(names) and extends_block[column]:
                found[column] |= odd[column]
                column += step
    if candidates.sum() >= 10 * _WIDEST_GAP:
        for left, right in pairwise(np.flatnonzero(clinical | found).tolist()):
            if right - left - 1 <= _WIDEST_GAP:
                found[left + 1 : right] = ~(accession | is_known_gene)[left + 1 : right]
    return found
