"""Finding a gene among a cohort's, whatever annotation or program has written its name."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from difflib import get_close_matches

from tcga_cuts.base.errors import InputError
from tcga_cuts.base.phrasing import shorten, some

HOW_TO_GET_SYMBOLS = (
    "The genes have Ensembl ids and no symbols. To name them, give --annotation a GTF (gencodegenes.org), "
    "Xena's gencode.v36.annotation.gtf.gene.probemap, or any table of id and symbol."
)
_ENSEMBL = re.compile(r"ENS[A-Z]*G\d{11}(?:\.\d+)?(?P<pseudoautosomal>_PAR_Y)?", re.IGNORECASE)
_VERSIONED = re.compile(r"(ENS[A-Z]*\d{11}|[NX][MR]_\d+)\.\d+")  # AC000061.1 and AC000061.2 are two genes


def unversioned(name: str) -> str:
    """An identifier in capitals, without the version that differs between releases of an annotation."""
    return _VERSIONED.sub(r"\1", name.upper())


def ensembl_id(name: str) -> str:
    found = _ENSEMBL.search(name)
    return found[0].split(".")[0].upper() + (found["pseudoautosomal"] or "") if found else ""


def lacks_symbols(symbols: Sequence[str]) -> bool:
    """Whether most of the labels are bare Ensembl ids."""
    judged = symbols[:: len(symbols) // 500 + 1]
    return sum(bool(_ENSEMBL.fullmatch(symbol)) for symbol in judged) > len(judged) / 2


def _as_r_writes(name: str) -> str:
    mangled = re.sub(r"[^\w.]", ".", name)
    return (mangled if re.match(r"[^\W\d_]|\.(?!\d)", mangled) else f"X{mangled}").casefold()


# From the surest to the loosest. Each gives the keys of a gene, from its identifier and its symbol.
_RULES: tuple[Callable[[str, str], set[str]], ...] = (
    lambda gene, symbol: {gene},
    lambda gene, symbol: {ensembl_id(gene)},
    lambda gene, symbol: {gene, symbol},
    lambda gene, symbol: {gene.casefold(), symbol.casefold()},
    lambda gene, symbol: {_as_r_writes(gene), _as_r_writes(symbol)},
    lambda gene, symbol: {*unversioned(gene).split("|"), symbol.upper()} - {"?"},  # SYMBOL|entrez
)


class GeneIndex:
    def __init__(self, genes: Sequence[str], symbols: Sequence[str]) -> None:
        self._genes, self._symbols = genes, symbols
        self._columns: list[dict[str, list[int]]] = []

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
        """The columns that fit best. One with another Ensembl id is another gene, whatever its symbol."""
        own_id = ensembl_id(gene)
        for found in self._alike(gene, symbol):
            if found := [at for at in found if not own_id or ensembl_id(self._genes[at]) in ("", own_id)]:
                return found
        return []

    def require(self, gene: str, flag: str) -> int:
        """The column of a gene that the user named with `flag`, or an error with the nearest names."""
        if (column := self.find(gene)) is not None:
            return column
        if not ensembl_id(gene) and lacks_symbols(self._symbols):
            hint = HOW_TO_GET_SYMBOLS
        elif close := self.near_misses(gene):
            hint = f"Did you mean {' or '.join(close)}?"
        else:
            hint = f"The genes are {some(self._symbols, 3)}."
        raise InputError(f"{flag}: there is no gene '{shorten(gene)}'. {hint}")

    def near_misses(self, gene: str) -> list[str]:
        """Up to three names. Only those that start or end alike, at about the same length, are compared."""
        typed = unversioned(gene)[:60]
        names = {
            name.upper(): name
            for name in (map(ensembl_id, self._genes) if ensembl_id(gene) else {*self._symbols, *self._genes})
            if abs(len(name) - len(typed)) <= 2
            and (name[:1].upper() == typed[:1] or name[-2:].upper() == typed[-2:])
            and len(set(name.upper()) ^ set(typed)) <= 3
            and (len(typed) < 10 or name[-6:-3].upper() == typed[-6:-3] or name[-3:].upper() == typed[-3:])
        }
        close = get_close_matches(typed, names, n=20)
        return [names[name] for name in sorted(close, key=lambda name: sorted(name) != sorted(typed))[:3]]

    def namesakes(self, gene: str, symbol: str = "") -> list[str]:
        """For a gene that was not found: those that have its symbol under another Ensembl id."""
        return [self._genes[at] for at in next(filter(None, self._alike(gene, symbol)), [])]

    def _alike(self, gene: str, symbol: str) -> Iterator[list[int]]:
        for depth, rule in enumerate(_RULES):
            keys = rule(gene, symbol or gene) - {""}
            yield sorted({column for key in keys for column in self._by_key(depth).get(key, ())})

    def _by_key(self, depth: int) -> dict[str, list[int]]:
        while depth >= len(self._columns):
            columns = defaultdict(list)
            for column, names in enumerate(zip(self._genes, self._symbols, strict=True)):
                for key in _RULES[len(self._columns)](*names):
                    columns[key].append(column)
            self._columns.append(columns)
        return self._columns[depth]
