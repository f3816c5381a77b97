"""Symbols for gene ids: from the shipped table, a GTF or GFF, or any table of id and symbol."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice
from pathlib import Path

from tcga_cuts.base.checksums import checksum
from tcga_cuts.base.errors import InputError
from tcga_cuts.base.notes import Notes
from tcga_cuts.base.phrasing import count, some
from tcga_cuts.cohort.cohort import Cohort, Expression
from tcga_cuts.cohort.design import noted
from tcga_cuts.cohort.gene_identity import ENSEMBL_GENE, GeneNames, ensembl_id
from tcga_cuts.cohort.human_genes import human_genes
from tcga_cuts.cohort.matching import HOW_TO_GET_SYMBOLS, lacks_symbols, unversioned
from tcga_cuts.sources.formats.cells import is_missing, is_number
from tcga_cuts.sources.formats.decoding import open_text
from tcga_cuts.sources.formats.delimited import numbered_lines
from tcga_cuts.sources.formats.probe_symbols import ASSIGNMENT_HEADING, probe_symbols
from tcga_cuts.sources.genes.name_columns import format_of, header_and_columns
from tcga_cuts.sources.layout.vocabulary import ENTREZ_NAMES, SYMBOL_NAMES, squash

SYMBOL_HEADINGS = ("approvedsymbol", "genesymbol", ASSIGNMENT_HEADING, *SYMBOL_NAMES, "name")

_FEATURE = re.compile(r"(?:[^\t]*\t){3}\d+\t\d+\t[^\t]*\t[-+.?]\t[012.]\t")  # a line of a GTF or GFF
_GENE_ID = re.compile(r'gene_id[ =]"?([^";\n]+)')
_OTHER_IDS = re.compile(r'(?:\tID=(?:gene[:-])?|GeneID:)([^";,\n]+)')
_SYMBOLS = [
    re.compile(rf'[\t; ]{key}[ =]"?([^";\n]+)') for key in ("gene_name", "gene_symbol", "gene", "Name")
]
_BARE_ID = re.compile(rf"{ENSEMBL_GENE.pattern}|(X|\?\|)?[0-9]+", re.IGNORECASE)
_JUDGED_CELLS = 2000


def annotate(cohort: Cohort, path: Path | None, *, with_list: bool = False) -> Cohort:
    """The cohort with the symbols of an annotation, or with no `path` those of the shipped table.

    `with_list`: there is a gene list, whose ids the annotation may be meant for instead.
    """
    notes = Notes()
    expression = with_symbols(cohort.expression, path, notes, with_list)
    if path is not None:
        checksums = {**cohort.origin.checksums, path.name: checksum(path)}
        cohort = replace(cohort, origin=replace(cohort.origin, checksums=checksums))
    elif lacks_symbols(expression.symbols):
        notes.say(HOW_TO_GET_SYMBOLS)
    return noted(replace(cohort, expression=expression), notes)


def with_symbols(
    expression: Expression, path: Path | None, notes: Notes, optional: bool = False
) -> Expression:
    """The same genes, labelled by an annotation or else by the shipped table. The rest keep their labels."""
    if path is None:
        found = _shipped_symbols(expression, notes)
    else:
        found = _annotated_symbols(expression, path, notes, optional)
    labels = tuple(new or old for new, old in zip(found, expression.symbols, strict=True))
    return replace(expression, symbols=labels)


def _shipped_symbols(expression: Expression, notes: Notes) -> list[str]:
    """Only for genes that have nothing but an id: a symbol that the file gave stays as it is."""
    is_bare = [bool(_BARE_ID.fullmatch(label)) for label in expression.symbols]
    if not any(is_bare):
        return [""] * len(is_bare)
    names = GeneNames(expression.genes, expression.symbols)
    found = [symbol if bare else "" for symbol, bare in zip(names.by_id, is_bare, strict=True)]
    if named := sum(map(bool, found)):
        kind = "Ensembl" if any(names.ensembl_ids) else "Entrez"
        notes.say(
            f"Symbols for {named:,} of {count(sum(is_bare), f'bare {kind} id')} come from the built-in table "
            "of human genes; --annotation gives your own"
        )
    return found


def _annotated_symbols(expression: Expression, path: Path, notes: Notes, optional: bool) -> list[str]:
    symbols = read_annotation(path, expression.genes)
    found = [symbol_for(gene, symbols) for gene in expression.genes]
    named, total = sum(map(bool, found)), count(len(found), "gene")
    if named:
        tell = notes.say if named >= len(found) / 2 else notes.warn
        tell(f"{path.name}: symbols for {named:,} of {total}")
    elif not optional or lacks_symbols(expression.symbols):
        raise InputError(
            f"{path.name} names none of the {total} ({some(expression.genes, 3)}); its ids are "
            f"{some(symbols, 3)}. Give --annotation a file with the same kind of id, or leave it out."
        )
    return found


def read_annotation(path: Path, genes: Iterable[str]) -> dict[str, str]:
    """Symbols by unversioned id. Of a table's columns, the ids are in the one that has most of `genes`."""
    symbols: dict[str, str] = {}
    for gene, cell in _features(path) if _is_feature_file(path) else _table(path, genes):
        symbol = probe_symbols(cell)
        if symbol and not is_missing(gene) and not ensembl_id(symbol):
            symbols.setdefault(unversioned(gene), symbol)
    if not symbols:
        raise InputError(
            f"{path.name} gives no gene a symbol. --annotation takes a GTF or GFF with gene names, a Xena "
            "probe map, or a table with a column of ids and one headed symbol."
        )
    return symbols


def symbol_for(gene: str, symbols: Mapping[str, str]) -> str:
    """What `read_annotation` gave for this identifier, however it is written; "" if nothing."""
    return next((symbols[key] for key in _keys(gene) if key in symbols), "")


def _keys(gene: str) -> tuple[str, ...]:
    """As written, without _PAR_Y, the id after SYMBOL|, and without the X that R puts before a number."""
    own = unversioned(gene)
    return own, ensembl_id(gene).removesuffix("_PAR_Y"), own.rpartition("|")[2], re.sub(r"^X(?=\d)", "", own)


def _is_feature_file(path: Path) -> bool:
    if format_of(path) != "text":
        return False
    with open_text(path) as text:
        lines = (line for _, line in numbered_lines(text, path.name) if not line.startswith("#"))
        return any(map(_FEATURE.match, islice(lines, 5)))


def _features(path: Path) -> Iterator[tuple[str, str]]:
    """A gene's first line with a symbol names it; in NCBI's GFF, which has no gene_id, its own line."""
    named: set[str] = set()
    with open_text(path) as text:
        for _, line in numbered_lines(text, path.name):
            own = _GENE_ID.search(line)
            is_new = own[1] not in named if own else "gene\t" in line
            if is_new and (symbol := next(filter(None, (key.search(line) for key in _SYMBOLS)), None)):
                ids = _GENE_ID.findall(line) + _OTHER_IDS.findall(line)
                named.update(ids)
                yield from ((gene, symbol[1]) for gene in ids)


def _table(path: Path, genes: Iterable[str]) -> Iterable[tuple[str, str]]:
    """The symbols are under a heading that says so, or else in the first other column of distinct words."""
    columns = _with_symbols_of_ids(header_and_columns(path)[1])
    wanted = {key for gene in genes for key in _keys(gene)} - {""}
    shared = [len(wanted.intersection(map(unversioned, column))) for column in columns]
    worded = [at for at, column in enumerate(columns) if _could_be_symbols(column)]
    headed = [at for title in SYMBOL_HEADINGS for at in worded if squash(columns[at][0]) == title]
    others = [at for at in range(len(columns)) if at not in headed[:1]]
    ids = max(others, key=shared.__getitem__, default=None)
    symbols = next((at for at in (*headed, *worded) if at != ids), None)
    if ids is None or symbols is None:
        return []
    return zip(columns[ids][bool(headed) :], columns[symbols][bool(headed) :], strict=True)


def _with_symbols_of_ids(columns: list[list[str]]) -> list[list[str]]:
    """Some platforms give their probes only Entrez or Ensembl ids, which the shipped table can name."""
    headings = [squash(column[0]) for column in columns]
    id_headings = (*ENTREZ_NAMES, "geneid", "ensembl", "ensemblid", "ensemblgeneid")
    has_symbols = any(
        heading in SYMBOL_HEADINGS and _could_be_symbols(column)
        for heading, column in zip(headings, columns, strict=True)
    )
    if has_symbols or headings[:1] != ["id"]:
        return columns
    table = human_genes()

    def symbols(cell: str) -> str:
        ids = (part.strip() for part in cell.split("///"))
        return "///".join(
            table.by_entrez.get(own) or table.by_ensembl.get(ensembl_id(own), "") for own in ids
        )

    for heading, column in zip(headings, columns, strict=True):
        if heading in id_headings and any(named := [symbols(cell) for cell in column[1:]]):
            return [*columns, ["symbol", *named]]
    return columns


def _could_be_symbols(cells: Sequence[str]) -> bool:
    """Not numbers, ids, or the few words of a column of chromosomes or gene types."""
    judged = [cell for cell in cells if not is_missing(cell)][:_JUDGED_CELLS]
    words = {cell for cell in judged if not is_number(cell) and not ensembl_id(cell)}
    return len(words) > min(len(judged) / 2, 60)
