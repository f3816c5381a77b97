"""A long table as a matrix with the genes (or clinical variables) in rows."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from tcga_cuts.base.arrays import Ints
from tcga_cuts.base.errors import InputError
from tcga_cuts.base.notes import Notes
from tcga_cuts.base.phrasing import count, some
from tcga_cuts.cohort.cohort import Exclusion
from tcga_cuts.sources.formats.limits import check_cells
from tcga_cuts.sources.formats.measures import is_expression_measure, unit_of
from tcga_cuts.sources.formats.table import Column, Table
from tcga_cuts.sources.layout.matrix.keys import Key, cells_at, key_of
from tcga_cuts.sources.layout.matrix.long_keys import LongKeys
from tcga_cuts.sources.layout.matrix.measures import pick_measure
from tcga_cuts.sources.layout.matrix.wells import has_cycles

_MOST_DISPUTED = 0.1  # the share of genes that may have several values, as repeated symbols do


@dataclass(frozen=True)
class Pivoted:
    table: Table
    columns: list[Column]  # what the table says of each sample
    id_title: str
    excluded: list[Exclusion]
    has_wells: bool  # whether the columns of one name are replicate wells


def pivot(table: Table, keys: LongKeys, unit: str | None, notes: Notes) -> Pivoted:
    """A row for each gene, and a column for each sample or well. `unit` chooses among several measures."""
    gene, sample = keys.gene, keys.sample
    gene_title, id_title = (table.header[key.columns[0]] for key in (gene, sample))
    notes.say(f"{table.name}: a row for each pair of {id_title} and {gene_title}, read as a matrix")
    offered = [c for c in keys.values if not table.is_text(c) or is_expression_measure(table.header[c])]
    offered = offered or keys.values
    value = offered[pick_measure([table.header[column] for column in offered], table.name, unit, notes)]
    names = cells_at(table, sample.columns[0], sample.first_rows)
    rows, disputed = _rows_of_cells(table, keys, value, names, notes)

    genes = np.setdiff1d(np.arange(len(gene)), disputed)
    labels = _some_rows(table, keys.of_genes, gene, genes)
    numbers = np.where(rows >= 0, table.numbers[:, value][rows], np.nan)[genes]
    stored = slice(*table.typed.indptr[value : value + 2])
    is_word = table.typed.data[stored] > 0
    words = np.zeros(len(table) + 1, dtype=np.int64)  # the last stands for a pair that has no row
    words[table.typed.indices[stored][is_word]] = table.typed.data[stored][is_word]
    measure = table.header[value]
    names_unit = len(offered) > 1 or has_cycles([measure])
    matrix = replace(
        table,
        header=[*labels.header, *names],
        numbers=np.hstack([labels.numbers, numbers]),
        typed=sparse.csc_array(sparse.hstack([labels.typed, sparse.csc_array(words[rows[genes]])])),
        genes_in="rows",
        label_columns=len(labels.header),
        unit=(unit_of(measure) or measure) if names_unit else table.unit,
    )
    about = _some_rows(table, keys.of_samples, sample, np.arange(len(sample)))
    columns = [about.column(at) for at, title in enumerate(about.header) if title]
    left_out = cells_at(table, gene.columns[0], gene.first_rows[disputed])
    excluded = [Exclusion(name, "several values for a sample") for name in left_out]
    return Pivoted(matrix, columns, id_title, excluded, keys.has_wells)


def _rows_of_cells(
    table: Table, keys: LongKeys, value: int, names: list[str], notes: Notes
) -> tuple[Ints, Ints]:
    """The table's row for each gene and sample, or -1; and the genes for which rows disagree."""
    gene, sample = keys.gene, keys.sample
    check_cells(table.name, len(gene) * len(sample))
    named = (gene.codes >= 0) & (sample.codes >= 0)
    values = key_of(table, value).codes if table.word_counts[value] else table.numbers[:, value]
    given = values >= 0 if table.word_counts[value] else ~np.isnan(values)
    if nameless := int((given & ~named).sum()):
        notes.warn(
            f"{table.name}: left out {count(nameless, 'row')} in which the sample or the gene has no name"
        )
    used = np.flatnonzero(named & given)
    rows = np.full((len(gene), len(sample)), -1, dtype=np.int64)
    rows[gene.codes[used], sample.codes[used]] = used
    differing = used[values[rows[gene.codes[used], sample.codes[used]]] != values[used]]
    disputed = np.unique(gene.codes[differing])
    if len(disputed) > max(1, _MOST_DISPUTED * len(gene)):
        row = differing[:1]
        raise InputError(
            f"{table.name} has several values of {table.header[value]} for {names[sample.codes[row[0]]]} and "
            f"{cells_at(table, gene.columns[0], row)[0]}, among others. Keep one row for each pair, or add a "
            "column that tells the samples apart. If they are qPCR's replicate wells, pass --unit Ct."
        )
    if len(disputed):
        listed = some(cells_at(table, gene.columns[0], gene.first_rows[disputed]))
        notes.warn(f"{table.name}: left out, as they have several values for a sample: {listed}")
    absent = rows.size - len(gene.crossed(sample))
    if absent and not keys.has_wells:
        notes.warn(f"{table.name}: pairs without a row are missing, not zero ({absent:,} of {rows.size:,})")
    return rows, disputed


def _some_rows(table: Table, columns: list[int], key: Key, groups: Ints) -> Table:
    """A row for each group, with a cell that is filled if any of the group's is."""
    numbers = np.empty((len(groups), len(columns)))
    typed = np.zeros(numbers.shape, dtype=np.int64)
    for at, column in enumerate(columns):
        filled = np.flatnonzero((key_of(table, column).codes >= 0) & (key.codes >= 0))
        rows = key.first_rows.copy()
        rows[key.codes[filled]] = filled
        numbers[:, at] = table.numbers[rows[groups], column]
        typed[:, at] = table.typed[:, [column]].toarray()[rows[groups], 0]
    header = [table.header[column] for column in columns]
    return replace(table, header=header, numbers=numbers, typed=sparse.csc_array(typed))
