"""Which human genes a list of names stands for.

One name says little: 12 may be an Entrez id or a row, and G7 an alias or a made-up name. So the whole list
decides whether its numbers are Entrez ids and whether its words are human symbols.
"""

import math
import re
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from tcga_cuts.cohort.human_genes import human_genes

ENSEMBL_GENE = re.compile(r"ENS[A-Z]*G\d{11}(?:\.\d+)?(?P<pseudoautosomal>_PAR_Y)?", re.IGNORECASE)
PROBE_SEPARATOR = " /// "  # between the genes of a probe that measures several

_BARE_NUMBER = re.compile(r"X?([0-9]{1,12})")  # R puts an X before a number
_NUMBERED_SYMBOL = re.compile(r"([^|]+)\|([0-9]{1,12})")
_RODENT_SYMBOL = re.compile(r"[A-Z][a-z][a-z0-9.-]*")
_MEASURABLE_SHARE = 0.93  # of a platform's Entrez ids; the others were withdrawn, or are not in Ensembl
_NEIGHBOURHOOD = 500  # the numbers on either side, among which the share of Entrez ids is taken
_LIKELY, _CERTAIN = math.log(10), math.log(100_000)  # log odds


def ensembl_id(name: str) -> str:
    """The Ensembl gene id within a name, in capitals and without its version, or ""."""
    found = ENSEMBL_GENE.search(name) if len(name) >= 15 else None
    return found[0].split(".")[0].upper() + (found["pseudoautosomal"] or "") if found else ""


def current_symbol(name: str) -> str:
    """The name as the table spells it, if it is a gene's current symbol; otherwise ""."""
    by_symbol, capitals = human_genes().by_symbol, name.upper()
    return by_symbol.get(capitals) or by_symbol.get(capitals.replace(".", "-"), "")  # R writes HLA.A


def bearers_of_alias(name: str) -> tuple[str, ...]:
    """The current symbols of all the genes that have been called `name`."""
    table, capitals = human_genes(), name.upper()
    if capitals.startswith("LOC") and capitals[3:] in table.by_entrez:  # NCBI's name until there is a symbol
        return (table.by_entrez[capitals[3:]],)
    return table.by_alias.get(capitals) or table.by_alias.get(capitals.replace(".", "-"), ())


class GeneNames:
    """Identifiers with their labels. Each list that it gives has an entry per gene, "" where there is none.

    `typed`: a user chose these names, so a few numbers are Entrez ids unless they show otherwise.
    """

    def __init__(self, genes: Sequence[str], symbols: Sequence[str], *, typed: bool = False) -> None:
        self.genes, self.typed = genes, typed
        self.symbols = [symbol or gene for gene, symbol in zip(genes, symbols, strict=True)]

    @cached_property
    def ensembl_ids(self) -> list[str]:
        return [ensembl_id(gene) for gene in self.genes]

    @cached_property
    def entrez_odds(self) -> float:
        """The log odds that the numbers among the identifiers are Entrez ids, and not probes or rows."""
        found = (_BARE_NUMBER.fullmatch(gene.rpartition("|")[2]) for gene in self.genes)
        labels = {own[1]: label for own, label in zip(found, self.symbols, strict=True) if own}
        if not labels:
            return 0.0
        by_entrez = human_genes().by_entrez
        confirmed = sum(by_entrez.get(number) == label.partition("|")[0] for number, label in labels.items())
        return math.inf if confirmed > len(labels) / 4 else _entrez_odds([*map(int, labels)])

    def numbers_clash_with(self, other: "GeneNames") -> bool:
        """Whether the numbers of one list are surely Entrez ids, and those of the other surely not."""
        own = self.entrez_odds  # asked first, as the other list may be a whole genome
        return abs(own) > _CERTAIN and math.copysign(1, own) * other.entrez_odds < -_CERTAIN

    @cached_property
    def by_id(self) -> list[str]:
        """Current symbols, from an Ensembl or Entrez id."""
        return [
            human_genes().by_ensembl.get(ensembl, "") if ensembl else self._by_entrez_id(gene, symbol)
            for gene, symbol, ensembl in zip(self.genes, self.symbols, self.ensembl_ids, strict=True)
        ]

    @cached_property
    def current(self) -> list[str]:
        """Current symbols, from an id or from the label itself."""
        return [known or current_symbol(label) for known, label in zip(self.by_id, self.symbols, strict=True)]

    @cached_property
    def with_aliases(self) -> list[str]:
        """Current symbols, also from an alias that only one gene has had."""
        found = []
        for known, label in zip(self.current, self.symbols, strict=True):
            bearers = () if known else bearers_of_alias(label)
            found.append(bearers[0] if len(bearers) == 1 else known)
        return found if self._is_human(found) else self.current

    def _by_entrez_id(self, gene: str, label: str) -> str:
        if numbered := _NUMBERED_SYMBOL.fullmatch(gene):
            label, number = numbered.groups()
        elif (bare := _BARE_NUMBER.fullmatch(gene)) and self._has_entrez_ids:
            number = bare[1]
        else:
            return ""
        symbol = human_genes().by_entrez.get(number, "")
        label_agrees = current_symbol(label) in ("", symbol)
        return symbol if label_agrees else ""

    @property
    def _has_entrez_ids(self) -> bool:
        return self.entrez_odds > (-_LIKELY if self.typed else _LIKELY)

    def _is_human(self, with_aliases: list[str]) -> bool:
        """Other species, and made-up names, hit aliases by chance about as often as current symbols."""
        if any(ensembl and not ensembl.startswith("ENSG0") for ensembl in self.ensembl_ids):
            return False
        total = len(self.genes)
        in_rodent_case = sum(bool(_RODENT_SYMBOL.fullmatch(label)) for label in self.symbols)
        if total > 1 and in_rodent_case > total / 2:
            return False
        known, current = sum(map(bool, with_aliases)), sum(map(bool, self.current))
        mostly_current, nearly_all_known = current >= 2 * (known - current), known >= 0.75 * total
        return mostly_current or nearly_all_known or (self.typed and known >= total / 2)


def _entrez_odds(numbers: list[int]) -> float:
    """Weighs how many are Entrez ids against how many would be by chance: two in three below 10,000."""
    distinct = np.unique(np.array(numbers, dtype=np.int64))
    could_count = len(distinct) > 5 or (len(distinct) > 1 and distinct[0] <= 1)
    if could_count and np.mean(np.diff(distinct) == 1) > 0.9:
        return -math.inf
    ids = human_genes().measurable
    nearby = np.searchsorted(ids, distinct + _NEIGHBOURHOOD) - np.searchsorted(ids, distinct - _NEIGHBOURHOOD)
    span = _NEIGHBOURHOOD + np.minimum(distinct, _NEIGHBOURHOOD)
    by_chance = np.clip(nearby / span, 0.01, _MEASURABLE_SHARE)
    is_id = np.isin(distinct, ids)
    ratios = np.where(is_id, _MEASURABLE_SHARE / by_chance, (1 - _MEASURABLE_SHARE) / (1 - by_chance))
    return float(np.log(ratios).sum())
