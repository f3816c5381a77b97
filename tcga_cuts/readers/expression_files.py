"""The expression file in any layout, as a matrix of samples × genes and the columns that are not genes."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from tcga_cuts.barcodes import parse_barcode
from tcga_cuts.cohort import Expression
from tcga_cuts.errors import InputError
from tcga_cuts.inputs import FileInput
from tcga_cuts.readers.cells import number_text
from tcga_cuts.readers.framing import without_units
from tcga_cuts.readers.gene_columns import choose_genes, require_numbers
from tcga_cuts.readers.gene_names import GeneLabels, labels_of_rows, name_genes
from tcga_cuts.readers.names import SampleIndex, fingerprint, is_counter, is_unnamed, numbered, repeats
from tcga_cuts.readers.notes import Notes, count, some
from tcga_cuts.readers.orientation import find_orientation, label_columns
from tcga_cuts.readers.outcome_columns import find_name, no_such_column
from tcga_cuts.readers.table import Column, Table
from tcga_cuts.readers.vocabulary import PATIENT_NAMES, SAMPLE_NAMES, squash

LARGE_MATRIX = 20_000_000  # cells, from which float32 is used


@dataclass(frozen=True)
class ExpressionFile:
    expression: Expression
    names: list[str]  # of the samples as typed, so perhaps repeated
    columns: list[Column]


def read_expression(
    table: Table, spec: FileInput, clinical: Sequence[Collection[str]], wanted: Collection[str], notes: Notes
) -> ExpressionFile:
    if len(table.header) < 2:
        raise InputError(
            f"{table.name} has a single column ({some(table.header)}). Save it with commas, semicolons or "
            "tabs between the cells."
        )
    orientation = find_orientation(table, spec, clinical, wanted)
    id_column = None
    if orientation == "rows":
        table, labels, names = _turned(table, notes)
    else:
        table = without_units(table, notes)
        labels = GeneLabels(table.header)
        id_column = _id_column(table, spec, clinical)
        names = [""] * len(table) if id_column is None else table.column(id_column).text
    samples = _distinct_samples(names, table, notes)

    flags = (spec.id, spec.patient, spec.time, spec.event, spec.outcome)
    named = {find_name(table.header, flag) for flag in flags if flag} | {id_column}
    columns = choose_genes(table, labels, {column for column in named if column is not None}, spec.genes)
    require_numbers(table, columns, samples)
    genes = name_genes(table, columns, labels, notes)
    if not genes.columns:
        raise InputError(
            f"{table.name}: none of the {orientation} ({some(table.header, 8)}) looks like a gene. Check "
            "that --expression is the right file, or name the genes with --genes."
        )
    is_large = len(table) * len(genes.columns) > LARGE_MATRIX
    values = table.matrix(genes.columns, np.float32 if is_large else np.float64)
    expression = Expression(
        tuple(samples), tuple(genes.ids), values, tuple(genes.symbols), spec.unit or "", tuple(genes.excluded)
    )
    _require_finite(expression, table.name)

    others = sorted(set(range(len(table.header))) - {*columns, id_column})
    others = [column for column in others if table.header[column] or not is_counter(table, column)]
    where = f"genes in {orientation}"
    if orientation == "columns":
        where += (
            "; samples numbered"
            if id_column is None
            else f"; samples in {table.header[id_column] or 'row names'}"
        )
    notes.say(
        f"{table.name}: {count(len(samples), 'sample')}, {count(len(genes.ids), 'gene')} "
        f"({some(genes.ids, 3)}); {where}"
    )
    if others:
        notes.say(f"Not genes: {some((table.header[column] or 'unnamed' for column in others), 20)}")
    if gaps := sum(len(table) - int(table.number_counts[column]) for column in genes.columns):
        notes.say(f"Missing expression: {count(gaps, 'value')} ({gaps / values.size:.1%})")
    return ExpressionFile(expression, names, [table.column(column) for column in others])


def _turned(table: Table, notes: Notes) -> tuple[Table, GeneLabels, list[str]]:
    described = label_columns(table)
    labels = labels_of_rows(table, described, notes)
    is_used = [
        bool(title or numbers) for title, numbers in zip(table.header, table.number_counts, strict=True)
    ]
    samples = sorted(set(np.flatnonzero(is_used).tolist()) - set(described))
    if not samples:
        raise InputError(
            f"{table.name}: none of the columns ({some(table.header)}) holds numbers for a sample. "
            "Check that --expression is the right file."
        )
    return table.transposed(labels.names, samples), labels, [table.header[column] for column in samples]


def _id_column(table: Table, spec: FileInput, clinical: Sequence[Collection[str]]) -> int | None:
    if spec.id:
        column = find_name(table.header, spec.id)
        if column is None and not clinical:
            raise no_such_column(table.name, "--id", spec.id, table.header)
        if column is not None:
            return column
    headed = {squash(title): column for column, title in reversed(list(enumerate(table.header)))}
    worded = [column for column in range(len(table.header)) if table.is_text(column)][:200]
    distinct = [column for column in worded if len(set(table.text(column))) > 0.9 * len(table)]
    candidates = [
        *(headed[heading] for heading in SAMPLE_NAMES if heading in headed),
        *(column for column in worded if is_unnamed(table.header[column])),
        *(column for column in distinct if parse_barcode(table.text(column)[0])),
        *(headed[heading] for heading in PATIENT_NAMES if heading in headed),
        *(
            column
            for column in distinct
            if column == 0 or squash(table.header[column]).endswith(("id", "name"))
        ),
        *([0] if is_counter(table, 0) else []),
        *(column for column in distinct if len(table) > 10),
    ]
    # A `sample` column of Tumor and Normal names nobody.
    candidates = [c for c in candidates if len(set(table.column(c).text) - {""}) > len(table) / 10]
    if clinical:
        known = SampleIndex([name for names in clinical for name in names])
        joined = [c for c in (*candidates, 0) if any(map(known.find, table.column(c).text))]
        return next(iter(candidates if set(candidates) & set(joined) else joined or candidates), None)
    return next(iter(candidates), None)


def _distinct_samples(names: list[str], table: Table, notes: Notes) -> list[str]:
    """Repeats of a name are numbered in an order that their values decide, not their place in the file."""
    samples = [name or f"row {row + 1}" for row, name in enumerate(names)]
    order = list(range(len(samples)))
    repeated = repeats(samples)
    for own in repeated.values():
        for place, row in zip(own, sorted(own, key=lambda row: fingerprint(table.numbers[row])), strict=True):
            order[place] = row
    if repeated:
        notes.warn(f"{table.name}: repeated samples count as one patient and are numbered: {some(repeated)}")
    by_row = dict(zip(order, numbered([samples[row] for row in order]), strict=True))
    return [by_row[row] for row in range(len(samples))]


def _require_finite(expression: Expression, file: str) -> None:
    for sample, values in zip(expression.samples, expression.values, strict=True):
        if len(infinite := np.flatnonzero(np.isinf(values))):
            raise InputError(
                f"{file}: gene {expression.genes[infinite[0]]} is {values[infinite[0]]} in sample {sample}. "
                "If that is the logarithm of zero, use log(x + 1); if it is missing, leave it empty."
            )


def without_genes(read: ExpressionFile, dropped: Sequence[int], file: str) -> ExpressionFile:
    """Moves columns that were taken for genes to the clinical ones."""
    old = read.expression
    kept = sorted(set(range(len(old.genes))) - set(dropped))
    if not kept:
        raise InputError(f"{file}: every numeric column repeats the outcome, so there are no genes.")
    moved = [old.values[:, gene].astype(np.float64) for gene in dropped]
    columns = [
        Column(old.genes[gene], file, [number_text(value) for value in values], values)
        for gene, values in zip(dropped, moved, strict=True)
    ]
    genes, symbols = (tuple(labels[gene] for gene in kept) for labels in (old.genes, old.symbols))
    expression = replace(old, genes=genes, symbols=symbols, values=old.values.take(kept, axis=1))
    return ExpressionFile(expression, read.names, [*read.columns, *columns])
