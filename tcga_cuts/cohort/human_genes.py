"""The shipped table of human genes. Its first lines credit its source; scripts/ has what builds it."""

import gzip
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from tcga_cuts.base.arrays import Ints


@dataclass(frozen=True)
class HumanGenes:
    """Current symbols, by each kind of name in capitals."""

    by_entrez: dict[str, str]
    by_ensembl: dict[str, str]
    by_symbol: dict[str, str]
    by_alias: dict[str, tuple[str, ...]]  # every gene that has had it; no alias is a current symbol
    measurable: Ints  # the Entrez ids, ascending, of the genes that Ensembl also has


@cache
def human_genes() -> HumanGenes:
    """The table, read on first use."""
    by_entrez, by_ensembl, measurable = {}, {}, []
    by_alias: dict[str, tuple[str, ...]] = {}
    text = gzip.decompress(Path(__file__).with_name("human_genes.tsv.gz").read_bytes()).decode()
    for line in text.splitlines():
        if line.startswith("#"):
            continue
        entrez, symbol, ensembl_ids, aliases = line.split("\t")
        by_entrez[entrez] = symbol
        if ensembl_ids:
            measurable.append(int(entrez))
        for ensembl in ensembl_ids.split():
            by_ensembl[ensembl] = symbol
        for alias in aliases.split():
            by_alias[alias] = (*by_alias.get(alias, ()), symbol)
    by_symbol = {symbol.upper(): symbol for symbol in by_entrez.values()}
    return HumanGenes(by_entrez, by_ensembl, by_symbol, by_alias, np.array(measurable, dtype=np.int64))
