"""Which of a cohort's genes a list names, or another cohort's table."""

import logging
import re
from itertools import chain
from pathlib import Path

from tcga_cuts.base.checksums import checksum
from tcga_cuts.base.errors import InputError
from tcga_cuts.base.phrasing import count, some
from tcga_cuts.base.tasks.fingerprint import fingerprint
from tcga_cuts.cohort.cohort import Cohort
from tcga_cuts.cohort.gene_choices import GeneList
from tcga_cuts.cohort.gene_identity import ensembl_id
from tcga_cuts.cohort.matching import GeneIndex, Match, lacks_symbols
from tcga_cuts.sources.formats.cells import is_missing, is_number
from tcga_cuts.sources.genes.annotation import SYMBOL_HEADINGS, read_annotation, symbol_for
from tcga_cuts.sources.genes.name_columns import header_and_columns
from tcga_cuts.sources.layout.gene_names import symbol_of
from tcga_cuts.sources.layout.vocabulary import GENE_HEADINGS, is_clinical_name, squash

log = logging.getLogger(__name__)

_HEADINGS = {*GENE_HEADINGS, *SYMBOL_HEADINGS, "x", "id", "sample"}


def find_listed(cohort: Cohort, listed: Path | tuple[str, ...], annotation: Path | None = None) -> GeneList:
    """The cohort's genes among some names, or in a file.

    Of a file's columns and header, the one that names most genes is the list.
    `annotation` gives symbols to the ids of that list, for a cohort that has no such ids itself.
    """
    expression = cohort.expression
    index = GeneIndex(expression.genes, expression.symbols)
    if isinstance(listed, Path):
        title, digest, lists = listed.name, checksum(listed), _possible_lists(listed)
    else:
        title, digest, lists = "gene_list", fingerprint(listed), [list(listed)]
    translate = annotation and not any(map(ensembl_id, expression.genes[:100]))
    symbols = read_annotation(annotation, chain(*lists)) if annotation and translate else {}

    def matches(names: list[str]) -> dict[str, Match]:
        labels = [symbol_for(name, symbols) or symbol_of(name) for name in names]
        return dict(zip(names, index.look_up(names, labels), strict=True))

    found = max(map(matches, lists), key=lambda found: len(_columns_of(found)), default={})
    kept = frozenset(expression.genes[column] for column in _columns_of(found))
    if not kept:
        has_ids = any(map(lacks_symbols, [expression.symbols, *lists]))
        remedy = (
            "Give --annotation, to match ids with symbols." if has_ids else "Name them as the cohort does."
        )
        raise InputError(
            f"{title} ({some(found, 3) or 'no names'}) has none of the genes of {cohort.name} "
            f"({some(expression.genes, 3)}). {remedy}"
        )
    absent = tuple(name for name, own in found.items() if not own.columns and _could_be_gene(name))
    if aliased := [name for name, own in found.items() if own.by_alias]:
        pairs = (f"{name} as {expression.symbols[found[name].columns[0]]}" for name in aliased)
        log.info("%s: %s matched by alias: %s", title, count(len(aliased), "gene"), some(pairs, 20))
    return GeneList(title, digest, kept, absent, len(found))


def _columns_of(found: dict[str, Match]) -> set[int]:
    return {column for match in found.values() for column in match.columns}


def _possible_lists(path: Path) -> list[list[str]]:
    """Each column of names, and the header; all the words together, too, if there is no heading."""
    header, columns = header_and_columns(path)
    lists = [
        column
        for at, column in enumerate(columns)  # numbers are names only where Entrez ids would stand
        if at == 0 or squash(column[0]) in GENE_HEADINGS or not any(map(is_number, column[1:50]))
    ]
    if len(lists) == len(columns) and _HEADINGS.isdisjoint(map(squash, header)):
        lists.append(
            [word for cell in chain(*columns) for word in re.split(r"[\s,;]+", cell.partition(" #")[0])]
        )
    names = ([name for name in dict.fromkeys(cells) if _is_name(name)] for cells in (*lists, header))
    return [listed for listed in names if listed]


def _is_name(cell: str) -> bool:
    return not is_missing(cell) and squash(cell) not in _HEADINGS


def _could_be_gene(name: str) -> bool:
    return not is_clinical_name(name, coded=False) and not name.lower().endswith(("_mut", "_cnv", "_cna"))
