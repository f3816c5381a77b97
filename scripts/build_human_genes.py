"""Builds tcga_cuts/cohort/human_genes.tsv.gz from Bioconductor's org.Hs.eg.db.

    sudo apt install r-bioc-org.hs.eg.db
    python scripts/build_human_genes.py [path of org.Hs.eg.sqlite]

The same database always gives the same table.
"""

import gzip
import sqlite3
import sys
from collections import defaultdict
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

DEBIAN_DATABASE = Path("/usr/lib/R/site-library/org.Hs.eg.db/extdata/org.Hs.eg.sqlite")
TABLE = Path(__file__).parents[1] / "tcga_cuts" / "cohort" / "human_genes.tsv.gz"
CREDIT = """\
# Human genes from NCBI's Entrez Gene ({EGSOURCEDATE}; public domain) and Ensembl ({ENSOURCEDATE}),
# as gathered in Bioconductor's org.Hs.eg.db by Marc Carlson (Artistic License 2.0),
# https://bioconductor.org/packages/org.Hs.eg.db/. This extract is not that package: it is
# made by scripts/build_human_genes.py, and keeps one gene for each symbol and each Ensembl id.
# entrez\tsymbol\tensembl\taliases
"""


class Gene(NamedTuple):
    entrez: int
    symbol: str
    is_coding: bool


def read_genes(database: sqlite3.Connection) -> dict[int, Gene]:
    """Genes by the database's key. Of those that share a symbol, the coding one or else the oldest."""
    rows = database.execute(
        "SELECT _id, CAST(gene_id AS INTEGER) AS entrez, symbol, gene_type = 'protein-coding' AS coding "
        "FROM genes JOIN gene_info USING (_id) JOIN genetype USING (_id) "
        "WHERE gene_type != 'biological-region' ORDER BY coding DESC, entrez"
    )
    by_symbol: dict[str, tuple[int, Gene]] = {}
    for key, entrez, symbol, is_coding in rows:
        by_symbol.setdefault(symbol.upper(), (key, Gene(entrez, symbol, bool(is_coding))))
    return dict(by_symbol.values())


def read_ensembl_ids(database: sqlite3.Connection, genes: dict[int, Gene]) -> dict[int, list[str]]:
    """Each gene's ids. An id that several genes claim goes to the one that is likeliest to be measured."""
    links = [link for link in database.execute("SELECT _id, ensembl_id FROM ensembl") if link[0] in genes]
    stated_by_ncbi = set(database.execute("SELECT _id, ensembl_id FROM ncbi2ensembl"))
    stated_by_ensembl = set(database.execute("SELECT _id, ensembl_id FROM ensembl2ncbi"))
    claimants, id_counts = defaultdict(list), defaultdict(int)
    for key, ensembl in links:
        claimants[ensembl].append(key)
        id_counts[key] += 1

    def doubts(key: int, ensembl: str) -> tuple[int, ...]:
        gene = genes[key]
        is_unnamed, is_read_through = gene.symbol.startswith("LOC"), "-" in gene.symbol
        agreement = ((key, ensembl) in stated_by_ncbi) + ((key, ensembl) in stated_by_ensembl)
        return is_unnamed, -agreement, not gene.is_coding, is_read_through, id_counts[key], gene.entrez

    ids = defaultdict(list)
    for ensembl, keys in sorted(claimants.items()):
        ids[min(keys, key=lambda key: doubts(key, ensembl))].append(ensembl)
    return ids


def read_aliases(database: sqlite3.Connection, genes: dict[int, Gene]) -> dict[int, set[str]]:
    """Each gene's aliases in capitals, without those that are some gene's current symbol."""
    current = {gene.symbol.upper() for gene in genes.values()}
    aliases = defaultdict(set)
    for key, alias in database.execute("SELECT _id, UPPER(alias_symbol) FROM alias"):
        is_word = " " not in alias and any(letter.isalpha() for letter in alias)
        if is_word and alias not in current:
            aliases[key].add(alias)
    return aliases


def main(path: Path) -> None:
    with closing(sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro", uri=True)) as database:
        genes = read_genes(database)
        ids, aliases = read_ensembl_ids(database, genes), read_aliases(database, genes)
        lines = [CREDIT.format_map(dict(database.execute("SELECT name, value FROM metadata")))]
    for key, gene in sorted(genes.items(), key=lambda item: item[1].entrez):
        lines.append(
            f"{gene.entrez}\t{gene.symbol}\t{' '.join(ids[key])}\t{' '.join(sorted(aliases[key]))}\n"
        )
    TABLE.write_bytes(gzip.compress("".join(lines).encode(), mtime=0))


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else DEBIAN_DATABASE)
