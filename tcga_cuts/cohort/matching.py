"""Finding a gene among a cohort's, whatever annotation or program has written its name."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence

from tcga_cuts.base.errors import InputError

_ENSEMBL = re.compile(r"ENS[A-Z]*G\d{11}(?:\.\d+)?(?P<pseudoautosomal>_PAR_Y)?", re.IGNORECASE)


def _ensembl_id(name: str) -> str:
    found = _ENSEMBL.search(name)
    return found[0].split(".")[0].upper() + (found["pseudoautosomal"] or "") if found else ""


def _as_r_writes(name: str) -> str:
    mangled = re.sub(r"[^\w.]", ".", name)
    return (mangled if re.match(r"[^\W\d_]|\.(?!\d)", mangled) else f"X{mangled}").casefold()


# From the surest to the loosest. Each gives the keys of a gene, from its identifier and its symbol.
_RULES: tuple[Callable[[str, str], set[str]], ...] = (
    lambda gene, symbol: {gene},
    lambda gene, symbol: {_ensembl_id(gene)},
    lambda gene, symbol: {gene, symbol},
    lambda gene, symbol: {gene.casefold(), symbol.casefold()},
    lambda gene, symbol: {_as_r_writes(gene), _as_r_writes(symbol)},
)


class GeneIndex:
    def __init__(self, genes: Sequence[str], symbols: Sequence[str]) -> None:
        self._genes, self._symbols = genes, symbols
        self._columns: list[dict[str, list[int]]] = []

    def find(self, gene: str, symbol: str = "") -> int | None:
        """The gene's column, or None. A name that fits several is an error.

        A column with another Ensembl id is another gene, whatever its symbol.
        """
        own_id = _ensembl_id(gene)
        for found in self._alike(gene, symbol):
            found = [at for at in found if not own_id or _ensembl_id(self._genes[at]) in ("", own_id)]
            if len(found) > 1:
                raise InputError(
                    f"The gene '{gene}' could be any of {', '.join(self._genes[at] for at in found[:5])}. "
                    "Use an identifier that tells them apart, or keep only the one that is meant."
                )
            if found:
                return found[0]
        return None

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
