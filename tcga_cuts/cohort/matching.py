"""Finding a gene among a cohort's, whatever annotation or program has written its name."""

import logging
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from difflib import get_close_matches
from typing import NamedTuple

from tcga_cuts.base.errors import InputError
from tcga_cuts.base.phrasing import shorten, some
from tcga_cuts.cohort.gene_identity import (
    ENSEMBL_GENE,
    PROBE_SEPARATOR,
    GeneNames,
    bearers_of_alias,
    current_symbol,
    ensembl_id,
)

log = logging.getLogger(__name__)

HOW_TO_GET_SYMBOLS = (
    "The genes have Ensembl ids and no symbols. To name them, give --annotation a GTF (gencodegenes.org), "
    "Xena's gencode.v36.annotation.gtf.gene.probemap, or any table of id and symbol."
)
_VERSIONED = re.compile(r"(ENS[A-Z]*\d{11}|[NX][MR]_\d+)\.\d+")  # AC000061.1 and AC000061.2 are two genes
_NOT_IN_R_NAMES = re.compile(r"[^\w.]")
_STARTS_R_NAME = re.compile(r"[^\W\d_]|\.(?!\d)")


class Match(NamedTuple):
    """Where a cohort has a gene. No columns: it lacks the gene. Several: they are probes of it."""

    columns: tuple[int, ...] = ()
    by_alias: bool = False


def unversioned(name: str) -> str:
    """An identifier in capitals, without the version that differs between releases of an annotation."""
    return _VERSIONED.sub(lambda found: found[1], name.upper()) if "." in name else name.upper()


def lacks_symbols(symbols: Sequence[str]) -> bool:
    """Whether most of the labels are bare Ensembl ids."""
    judged = symbols[:: len(symbols) // 500 + 1]
    return sum(bool(ENSEMBL_GENE.fullmatch(symbol)) for symbol in judged) > len(judged) / 2


def gene_keys(genes: Sequence[str], symbols: Sequence[str]) -> list[str]:
    """For each gene of a cohort, the name that it has in every cohort. The probes of a gene share one.

    It is the current human symbol if there is one, and else the label in capitals, without a version.
    An alias keeps its own name where the cohort also has the gene under a surer one.
    """
    names = GeneNames(genes, symbols)
    surely_present = set(names.current)
    keys = []
    for current, by_alias, label in zip(names.current, names.with_aliases, names.symbols, strict=True):
        known = current if by_alias in surely_present else by_alias
        keys.append(known or unversioned(label))
    return keys


def _as_r_writes(name: str) -> str:
    mangled = name if name.isalnum() else _NOT_IN_R_NAMES.sub(".", name)
    return (mangled if _STARTS_R_NAME.match(mangled) else f"X{mangled}").casefold()


_Keys = Iterable[Sequence[str]]  # for each gene, the keys under which a rule files it


def _spelt(spell: Callable[[str], str]) -> Callable[[GeneNames], _Keys]:
    return lambda names: zip(map(spell, names.genes), map(spell, names.symbols), strict=True)


def _parts_of_name(names: GeneNames) -> _Keys:
    """Both halves of SYMBOL|entrez, and an accession without its version."""
    for gene, symbol in zip(names.genes, names.symbols, strict=True):
        yield *unversioned(gene).split("|"), symbol.upper()


def _genes_of_probe(names: GeneNames) -> _Keys:
    for known, symbol in zip(names.with_aliases, names.symbols, strict=True):
        if PROBE_SEPARATOR in symbol:
            yield [current_symbol(part) or part.upper() for part in symbol.split(PROBE_SEPARATOR)]
        else:
            yield [known or symbol.upper()]


class _Rule(NamedTuple):
    keys: Callable[[GeneNames], _Keys]
    is_alias: bool = False


# From the surest to the loosest. Two genes are alike by a rule if it gives them a key in common.
_RULES = (
    _Rule(lambda names: zip(names.genes)),
    _Rule(lambda names: zip(names.ensembl_ids)),
    _Rule(lambda names: zip(names.by_id)),
    _Rule(_spelt(str)),
    _Rule(_spelt(str.casefold)),
    _Rule(_spelt(_as_r_writes)),
    _Rule(_parts_of_name),
    _Rule(lambda names: zip(names.current)),
    _Rule(lambda names: zip(names.with_aliases), is_alias=True),
    _Rule(_genes_of_probe),
)


class GeneIndex:
    """A cohort's genes, to be found by id, symbol or alias."""

    def __init__(self, genes: Sequence[str], symbols: Sequence[str]) -> None:
        self._genes, self._symbols = genes, symbols
        self._names = GeneNames(genes, symbols)
        self._columns: dict[_Rule, dict[str, list[int]]] = {}

    def match(self, genes: Sequence[str], symbols: Sequence[str]) -> list[Match]:
        """A match for each gene of a model or of another cohort.

        A column that one gene has by a surer rule goes to no other by a looser one. Genes that are equally
        sure of a column, as two probes of one gene are, share it.
        """
        return self._search(GeneNames(genes, symbols))

    def look_up(self, names: Sequence[str], symbols: Sequence[str]) -> list[Match]:
        """A match for each name that a user listed. Two of them may well mean the same gene."""
        return self._search(GeneNames(names, symbols, typed=True))

    def find(self, gene: str, symbol: str = "") -> int | None:
        """The gene's column, or None. A name that fits several is an error."""
        found = self.find_all(gene, symbol)
        if len(found) > 1:
            raise InputError(
                f"The gene '{gene}' could be any of {', '.join(self._genes[at] for at in found[:5])}. "
                "Use an identifier that tells them apart, or keep only the one that is meant."
            )
        return found[0] if found else None

    def find_all(self, gene: str, symbol: str = "") -> list[int]:
        """The columns that fit one gene best. A match by alias is logged."""
        (found,) = self._search(GeneNames([gene], [symbol], typed=not symbol))
        if found.by_alias:
            taken = some(dict.fromkeys(self._symbols[at] for at in found.columns))
            log.info("%s is matched by alias to %s.", shorten(symbol or gene), taken)
        return list(found.columns)

    def require(self, gene: str, flag: str) -> int:
        """The column of a gene that the user named with `flag`, or an error with the nearest names."""
        if (column := self.find(gene)) is not None:
            return column
        if len(bearers := bearers_of_alias(gene)) > 1:
            hint = f"Several genes have been called that: {some(bearers)}. Name the one that you mean."
        elif not ensembl_id(gene) and lacks_symbols(self._names.symbols):
            hint = HOW_TO_GET_SYMBOLS
        elif close := self.near_misses(gene):
            hint = f"Did you mean {' or '.join(close)}?"
        else:
            hint = f"The genes are {some(self._symbols, 3)}."
        raise InputError(f"{flag}: there is no gene '{shorten(gene)}'. {hint}")

    def near_misses(self, gene: str) -> list[str]:
        """Up to three of the cohort's names that may have been meant, the nearest first."""
        typed = unversioned(gene)[:60]
        known = self._names.ensembl_ids if ensembl_id(gene) else {*self._symbols, *self._genes}
        names = {name.upper(): name for name in known if _roughly_alike(name.upper(), typed)}
        close = get_close_matches(typed, names, n=20)
        anagrams_first = sorted(close, key=lambda name: sorted(name) != sorted(typed))
        return [names[name] for name in anagrams_first[:3]]

    def namesakes(self, gene: str, symbol: str = "") -> list[str]:
        """For a gene that was not found: those that have its symbol under another Ensembl id."""
        (found,) = self.match([symbol or gene], [""])
        return [self._genes[at] for at in found.columns if self._names.ensembl_ids[at]]

    def _search(self, asked: GeneNames) -> list[Match]:
        matches = [Match()] * len(asked.genes)
        taken: set[int] = set()
        numbers_clash = asked.numbers_clash_with(self._names)
        for rule in _RULES:
            if all(match.columns for match in matches):
                break
            for place, keys in enumerate(rule.keys(asked)):
                if matches[place].columns:
                    continue
                if numbers_clash:  # row 7157 is not Entrez's 7157
                    keys = [key for key in keys if not key.lstrip("Xx").isdigit()]
                # A rule's index is slow to build, and is not needed for a name that it gives no key.
                if alike := {at for key in keys if key for at in self._by_key(rule).get(key, ())} - taken:
                    columns = self._without_other_ids(alike, asked.ensembl_ids[place])
                    matches[place] = Match(columns, by_alias=rule.is_alias and bool(columns))
            if not asked.typed:
                taken = {column for match in matches for column in match.columns}
        return matches

    def _without_other_ids(self, columns: set[int], own_id: str) -> tuple[int, ...]:
        """A column with another Ensembl id is another gene, whatever its symbol."""
        return tuple(
            sorted(at for at in columns if not own_id or ensembl_id(self._genes[at]) in ("", own_id))
        )

    def _by_key(self, rule: _Rule) -> dict[str, list[int]]:
        if rule not in self._columns:
            columns = defaultdict(list)
            for column, keys in enumerate(rule.keys(self._names)):
                for key in keys:
                    columns[key].append(column)
            for no_name in ("", "?"):
                columns.pop(no_name, None)
            self._columns[rule] = columns
        return self._columns[rule]


def _roughly_alike(name: str, typed: str) -> bool:
    """A quick test that spares most names the slow comparison."""
    if abs(len(name) - len(typed)) > 2:
        return False
    starts_or_ends_alike = name[:1] == typed[:1] or name[-2:] == typed[-2:]
    has_like_letters = len(set(name) ^ set(typed)) <= 3
    # Long ids all start alike, so their last digits must show the likeness.
    has_like_digits = len(typed) < 10 or name[-6:-3] == typed[-6:-3] or name[-3:] == typed[-3:]
    return starts_or_ends_alike and has_like_letters and has_like_digits
