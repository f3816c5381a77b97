"""Gene identifiers and symbols: compound names, symbols turned into dates, and repeats."""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, field

from tcga_cuts.base.notes import Notes
from tcga_cuts.base.phrasing import count, some
from tcga_cuts.cohort.cohort import Exclusion
from tcga_cuts.cohort.human_genes import human_genes
from tcga_cuts.sources.formats.cells import is_missing
from tcga_cuts.sources.formats.measures import READ_COUNTER
from tcga_cuts.sources.formats.probe_symbols import ASSIGNMENT_HEADING, probe_symbols
from tcga_cuts.sources.formats.table import Table
from tcga_cuts.sources.layout import nanostring
from tcga_cuts.sources.layout.names import fingerprint, is_counter, numbered, repeats
from tcga_cuts.sources.layout.vocabulary import (
    ENSEMBL,
    ENTREZ_NAMES,
    GENE_ANNOTATIONS,
    GENE_ID_NAMES,
    SYMBOL_NAMES,
    squash,
)

EXPRESSION_SUFFIX = re.compile(r"[_.](rnaseq|mrna|expr|expression)$", re.IGNORECASE)
_SYMBOL = re.compile(r"(?!ENS[A-Z]*[0-9]{6}|[Cc]hr)[A-Z][A-Za-z0-9.-]{1,14}")
_COMPOUND = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        rf"(.+?)[_|: ]\(?{ENSEMBL.pattern}\)?",
        rf"{ENSEMBL.pattern}[_|: ]\(?(?!PAR_Y$)(.+?)\)?",
        r"([^|?]+)\|[0-9]+",  # Firehose
        r"[0-9]+\|([^|?]*[A-Z][^|]*)",
        r"(\S+) \([0-9]+\)",  # DepMap
        rf"(.+){EXPRESSION_SUFFIX.pattern}",
        r"(?:Endogenous|Housekeeping)[0-9]?_([^_]+)_.+",  # NanoString's class, name and accession
        r"(.+?)[-_ ]Hs[0-9]{8}_[a-z][a-z0-9]",  # with a TaqMan assay's id
    )
]
_MONTH = r"(?P<month>jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
_DATES = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        rf"X?(?P<day>[0-9]{{1,2}})[-. ]{_MONTH}(?:[-. ][0-9]{{2,4}})?",
        rf"{_MONTH}[-. ](?P<day>[0-9]{{2}})",
        r"[0-9]{4}-(?P<month>[0-9]{2})-(?P<day>[0-9]{2})(?: 00:00:00)?",
        r"[0-9]{1,4}[/.][0-9]{1,2}[/.][0-9]{2,4}",
    )
]
# Dates that only one human symbol turns into. 1-Mar and 2-Mar come from both MARCH1/2 and MARC1/2.
_RESTORED = {
    **{("sep", day): f"SEPT{day}" for day in range(1, 15)},
    **{("mar", day): f"MARCH{day}" for day in range(3, 12)},
    ("sep", 15): "SEP15",
    ("dec", 1): "DEC1",
}
_CONTROL = "a control probe, not a gene"
_MONTH_NAMES = {"03": "mar", "09": "sep", "12": "dec"}


@dataclass
class GeneLabels:
    """A name for each variable of a table, and what else its annotation columns say."""

    names: list[str]
    symbols: list[str] = field(default_factory=list)
    second_ids: list[str] = field(default_factory=list)
    classes: list[str] = field(default_factory=list)  # NanoString's, such as Endogenous or Negative


@dataclass(frozen=True)
class NamedGenes:
    columns: list[int]
    ids: list[str]
    symbols: list[str]
    excluded: list[Exclusion]


def labels_of_rows(table: Table, labels: list[int], notes: Notes) -> GeneLabels:
    """What the columns `labels` call each row. Genes are keyed on the most stable identifier there is."""
    classes = nanostring.class_column(table)
    text = {column: _filled(table.text(column)) for column in labels}
    headed = {squash(table.header[column]): column for column in reversed(labels)}

    def first_of(headings: tuple[str, ...]) -> list[int]:
        return [headed[heading] for heading in headings if heading in headed][:1]

    def share(column: int, pattern: re.Pattern[str]) -> float:
        return sum(bool(pattern.fullmatch(cell)) for cell in text[column][:500]) / len(text[column][:500])

    ensembl = [column for column in labels if share(column, ENSEMBL) > 0.5]
    plain = [
        column
        for column in labels
        if column != classes
        and not is_counter(table, column)
        and squash(table.header[column]) not in GENE_ANNOTATIONS
    ]
    leading = [column for column in plain[:1] if len(set(text[column])) == len(table)]
    entrez = first_of(ENTREZ_NAMES)
    probes = [column for column in leading if column not in entrez and table.is_text(column)]
    if squash(table.header[(probes or labels)[0]]) in SYMBOL_NAMES:
        probes = []
    assayed = [] if classes is None else first_of(nanostring.NAME_HEADINGS)
    key = [*assayed, *probes, *ensembl, *first_of(GENE_ID_NAMES), *first_of(SYMBOL_NAMES), *plain, *labels][0]
    described = first_of(("description",)) if key in ensembl and table.label_columns else []  # GTEx's GCT
    named = [headed[heading] for heading in (*SYMBOL_NAMES, ASSIGNMENT_HEADING) if heading in headed]
    named += [column for heading, column in headed.items() if re.search("symbols?$|genename$", heading)]
    alike = [column for column in plain if share(column, _SYMBOL) > 0.6 and _varies(text[column])]
    alike = alike if key in (*ensembl, *entrez) else []
    symbol = [column for column in (*named, *described, *alike) if column not in (key, *ensembl)][:1]
    second = [column for column in (*ensembl, *entrez) if column != key][:1]
    if len(labels) > 1:
        titles = [table.header[column] or "the unnamed column" for column in (key, *symbol)]
        others = [table.header[column] for column in labels if column not in (key, *symbol)]
        rest = f"; not samples: {some(filter(None, others))}" if any(others) else ""
        notes.say(f"Gene names: {', with symbols from '.join(titles)}{rest}")
    second_ids = text[second[0]] if second else [""] * len(table)
    names = [name or other for name, other in zip(text[key], second_ids, strict=True)]
    symbols = [probe_symbols(cell) for cell in text[symbol[0]]] if symbol else []
    if entrez == [key] and not symbol:  # the heading settles what a few numbers could not
        symbols = [human_genes().by_entrez.get(name, "") for name in names]
    return GeneLabels(names, symbols, second_ids, [] if classes is None else table.text(classes))


def name_genes(
    table: Table, columns: list[int], labels: GeneLabels, wanted: Collection[str], notes: Notes
) -> NamedGenes:
    """Those of `columns` that are genes, with distinct ids, and why the others are not.

    A read counter or a control stays only if it is `wanted`: a stored model may cut one.
    """
    excluded: list[Exclusion] = []
    kept = []
    for column in columns:
        name = labels.names[column]
        if table.number_counts[column] == 0:
            excluded += [Exclusion(name, "no values")] if name else []
        elif not name:
            excluded.append(Exclusion(f"gene {column + 1}", "no name"))
        elif READ_COUNTER.fullmatch(name) and name not in wanted:
            excluded.append(Exclusion(name, "a read counter, not a gene"))
        elif (
            nanostring.is_control(name, labels.classes[column] if labels.classes else "")
            and name not in wanted
        ):
            excluded.append(Exclusion(name, _CONTROL))
        else:
            kept.append(column)
    ids = _undo_dates([labels.names[column] for column in kept], table.name, notes)
    given = _undo_dates([labels.symbols[c] for c in kept], table.name, notes) if labels.symbols else None
    symbols = [(given[at] if given else "") or symbol_of(name) for at, name in enumerate(ids)]

    copies: set[int] = set()
    repeated = repeats(ids)
    for name, own in repeated.items():
        distinct: dict[bytes, int] = {}
        for at in own:
            if distinct.setdefault((table.numbers[:, kept[at]] + 0.0).tobytes(), at) != at:
                copies.add(at)
                excluded.append(Exclusion(name, "an exact copy of another row or column"))
        if len(distinct) > 1:
            seconds = {
                at: labels.second_ids[kept[at]] if labels.second_ids else "" for at in distinct.values()
            }
            uses = Counter(seconds.values())
            for at, second in seconds.items():
                mark = f"|{second}" if second and uses[second] == 1 else ""
                ids[at] = name + (mark or f"#{fingerprint(table.numbers[:, kept[at]])[:4]}")
    if renamed := [ids[at] for name, own in repeated.items() for at in own if ids[at] != name]:
        notes.warn(f"{table.name}: genes with the same name are kept apart as {some(renamed, 4)}")
    for reason, number in Counter(gene.reason for gene in excluded).items():
        examples = some(
            (gene.name for gene in excluded if gene.reason == reason), 20 if reason == _CONTROL else 3
        )
        notes.say(f"Left out {count(number, 'gene')} ({reason}): {examples}")
    stay = [at for at in range(len(kept)) if at not in copies]
    return NamedGenes(
        [kept[a] for a in stay], numbered([ids[a] for a in stay]), [symbols[a] for a in stay], excluded
    )


def symbol_of(name: str) -> str:
    """The symbol within a compound name such as TP53|7157; any other name as it is."""
    if "///" in name:
        return probe_symbols(name)
    if not name.isalnum() and not ENSEMBL.fullmatch(name):
        for pattern in _COMPOUND:
            if found := pattern.fullmatch(name):
                return found[1]
    return name


def _undo_dates(names: list[str], file: str, notes: Notes) -> list[str]:
    restored, lost = {}, []
    numbers_are_odd = sum(name.isdigit() for name in names) < 0.01 * len(names)  # not Entrez ids
    for name in dict.fromkeys(names):
        if name.startswith("ENS"):
            continue
        if name.isalnum():
            if numbers_are_odd and re.fullmatch("(3[6-9]|4[0-9])[0-9]{3}", name):  # days since 1900
                lost.append(name)
        elif found := next(filter(None, (pattern.fullmatch(name) for pattern in _DATES)), None):
            month, day = found.groupdict().get("month", "").lower(), int(found.groupdict().get("day", 0))
            # 2002-09-01 is what is left of SEPT2 where the number was taken for a year.
            is_doubtful = month == "09" and day == 1
            symbol = None if is_doubtful else _RESTORED.get((_MONTH_NAMES.get(month, month), day))
            if symbol:
                restored[name] = symbol
            else:
                lost.append(name)
    if restored:
        pairs = some((f"{date} is {symbol}" for date, symbol in restored.items()), 4)
        notes.warn(f"{file}: symbols that a spreadsheet turned into dates are restored: {pairs}")
    if lost:
        notes.warn(
            f"{file}: these gene names look like symbols that a spreadsheet turned into dates, and are kept "
            f"as they are because the symbol is not certain: {some(lost)}"
        )
    return [restored.get(name, name) for name in names]


def _varies(cells: list[str]) -> bool:
    return len(set(cells)) > len(cells) / 2


def _filled(cells: list[str]) -> list[str]:
    return ["" if is_missing(cell) else cell for cell in cells]
