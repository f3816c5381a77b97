"""The expression file in any layout, as a matrix of samples × genes and the columns that are not genes."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from tcga_cuts.base.arrays import Floats
from tcga_cuts.base.errors import InputError
from tcga_cuts.base.notes import Notes
from tcga_cuts.base.phrasing import count, ends, some
from tcga_cuts.cohort.barcodes import parse_barcode
from tcga_cuts.cohort.cohort import Expression
from tcga_cuts.cohort.units import runs_backwards
from tcga_cuts.sources.formats.cells import is_date, number_text
from tcga_cuts.sources.formats.framing import without_units
from tcga_cuts.sources.formats.table import Column, Orientation, Table
from tcga_cuts.sources.inputs import FileInput
from tcga_cuts.sources.layout.gene_names import GeneLabels, labels_of_rows, name_genes
from tcga_cuts.sources.layout.matrix import wells
from tcga_cuts.sources.layout.matrix.detection import (
    MOST_ASSAYS,
    Undetected,
    explain_direction,
    looks_like_cycles,
)
from tcga_cuts.sources.layout.matrix.gene_columns import choose_genes, require_numbers
from tcga_cuts.sources.layout.matrix.long_form import Pivoted, pivot
from tcga_cuts.sources.layout.matrix.long_keys import find_long_keys
from tcga_cuts.sources.layout.matrix.measures import (
    require_one_measure,
    with_one_measure,
    with_rows_of_one_measure,
)
from tcga_cuts.sources.layout.matrix.orientation import find_orientation, label_columns
from tcga_cuts.sources.layout.names import (
    SampleIndex,
    find_name,
    fingerprint,
    is_counter,
    is_unnamed,
    numbered,
    repeats,
    without_paths,
)
from tcga_cuts.sources.layout.vocabulary import PATIENT_NAMES, SAMPLE_NAMES, id_heading, squash

_WIDEST_EXPORT = 60  # columns, in a qPCR instrument's table of wells
_PLACEHOLDERS = (-999, -9999, -99999)  # what SPSS users and some instruments write for missing
_FAR_BELOW_ZERO = -100


@dataclass(frozen=True)
class ExpressionFile:
    expression: Expression
    names: list[str]  # of the samples as typed, so perhaps repeated
    columns: list[Column]
    id_title: str  # the heading of `names`, if they have one


@dataclass(frozen=True)
class _BySample:
    """The file with a row for each sample, whichever way it lay."""

    table: Table
    labels: GeneLabels  # of the table's columns
    names: list[str]  # of its rows
    orientation: Orientation
    id_column: int | None = None
    long: Pivoted | None = None


def read_expression(
    table: Table, spec: FileInput, clinical: Sequence[Collection[str]], wanted: Collection[str], notes: Notes
) -> ExpressionFile:
    """The matrix in a table of any layout, and the columns that are not genes.

    `clinical` holds the names in each clinical file that could be samples; `wanted`, a saved model's genes.
    """
    laid = _by_sample(table, spec, clinical, wanted, notes)
    table, labels = wells.with_unit_from_names(laid.table, laid.labels)
    names, id_column, long = laid.names, laid.id_column, laid.long
    undetected = Undetected.of(table)
    columns = choose_genes(undetected.blanked(), labels, _named_columns(laid, spec), spec.genes, wanted)
    others = [*(long.columns if long else ()), *_other_columns(table, {*columns, id_column})]
    table, unit, lowest = undetected.filled(columns, table.unit or spec.unit or "", notes)
    require_numbers(table, columns, [name or f"row {row + 1}" for row, name in enumerate(names)])
    may_be_cycles = not unit and len(columns) <= MOST_ASSAYS and looks_like_cycles(table.matrix(columns))
    if runs_backwards(unit) or may_be_cycles or (long and long.has_wells):
        replicates = wells.Replicates(lowest, {name for own in clinical for name in own}, notes)
        table, names, others = replicates.of_samples(table, names, columns, others)
        table, labels, columns = replicates.of_genes(table, labels, columns)
    samples = _distinct_samples(names, table, notes)

    genes = name_genes(table, columns, labels, wanted, notes)
    if not genes.columns:
        raise InputError(
            f"{table.name}: none of the {laid.orientation} ({some(table.header, 8)}) looks like a gene. "
            "Check that --expression is the right file, or name the genes with --genes."
        )
    values = table.matrix(genes.columns)
    _blank_placeholders(values, table.name, notes)
    excluded = (*(long.excluded if long else ()), *genes.excluded)
    expression = Expression(tuple(samples), tuple(genes.ids), values, tuple(genes.symbols), unit, excluded)
    _require_finite(expression, table.name)

    own_title = "" if id_column is None else table.header[id_column]
    read = ExpressionFile(expression, names, others, long.id_title if long else own_title)
    if laid.orientation == "rows" and not others:
        require_one_measure(values, names, table.name)
    _announce(read, table.name, laid.orientation, notes)
    explain_direction(values, unit, table.name, notes)
    return read


def _by_sample(
    table: Table, spec: FileInput, clinical: Sequence[Collection[str]], wanted: Collection[str], notes: Notes
) -> _BySample:
    if len(table.header) < 2:
        raise InputError(
            f"{table.name} has a single column ({some(table.header)}). Save it with commas, semicolons or "
            "tabs between the cells."
        )
    if len(table.header) <= _WIDEST_EXPORT:
        table = wells.without_control_wells(wells.with_a_row_per_well(table), notes)
    table = with_rows_of_one_measure(table, spec.unit, notes)
    keys = find_long_keys(table, spec, clinical, wanted)
    long = pivot(table, keys, spec.unit, notes) if keys else None
    if long and spec.genes_in:
        notes.warn(f"--genes-in has no effect: {table.name} has a row for each pair of sample and gene")
    if long:
        table = long.table
    elif spec.genes_in != "columns":
        table = with_one_measure(table, spec.unit, notes)
    if long or find_orientation(table, spec, clinical, wanted) == "rows":
        table, labels, names = _turned(table, notes)
        return _BySample(table, labels, without_paths(names, clinical, notes), "rows", long=long)
    table = without_units(table, notes)
    id_column = _id_column(table, spec, clinical, notes)
    names = [""] * len(table) if id_column is None else table.column(id_column).text
    names = without_paths(names, clinical, notes)
    return _BySample(table, GeneLabels(table.header), names, "columns", id_column)


def _named_columns(laid: _BySample, spec: FileInput) -> set[int]:
    """Those that have a role already: the samples' names, and what the options name."""
    flags = [spec.id, spec.patient, spec.time, spec.event, spec.outcome, spec.start, spec.entry]
    flags += (spec.time or "").split(",")
    named = {find_name(laid.table.header, flag) for flag in flags if flag} | {laid.id_column}
    if laid.orientation == "columns":
        leading = enumerate(laid.table.header[:_WIDEST_EXPORT])
        named |= {column for column, title in leading if wells.tells_wells_apart(title)}
    return {column for column in named if column is not None}


def _other_columns(table: Table, taken: set[int | None]) -> list[Column]:
    def says_something(column: int) -> bool:
        return len(set(table.text(column))) > 1 and not is_counter(table, column)

    left = (column for column in range(len(table.header)) if column not in taken)
    return [table.column(column) for column in left if table.header[column] or says_something(column)]


def _announce(read: ExpressionFile, file: str, orientation: Orientation, notes: Notes) -> None:
    samples, genes, values = read.expression.samples, read.expression.genes, read.expression.values
    notes.say(f"{file}: {count(len(samples), 'sample')}, {count(len(genes), 'gene')} in {orientation}")
    notes.say(f"Samples{f' (column {read.id_title})' if read.id_title else ''}: {ends(samples)}")
    notes.say(f"Genes: {ends(genes)}")
    if read.columns:
        notes.say(f"Not genes: {some((column.name or 'unnamed' for column in read.columns), 20)}")
    if gaps := sum(int(np.isnan(row).sum()) for row in values):
        notes.say(f"Missing expression: {count(gaps, 'value')} ({gaps / values.size:.1%})")


def _blank_placeholders(values: Floats, file: str, notes: Notes) -> None:
    """-999 is missing, unless the file has other numbers of that size."""
    if not np.fmin.reduce(values, axis=None) < _FAR_BELOW_ZERO:
        return
    low = np.flatnonzero(values < _FAR_BELOW_ZERO)
    if np.isin(values.flat[low], _PLACEHOLDERS).all():
        notes.warn(f"{file}: {values.flat[low[0]]:g} is read as missing ({count(len(low), 'value')})")
        values.flat[low] = np.nan


def _turned(table: Table, notes: Notes) -> tuple[Table, GeneLabels, list[str]]:
    described = label_columns(table)
    labels = labels_of_rows(table, described, notes)
    if not any(labels.names) or _are_measurements(table, described):
        raise InputError(f"{table.name}: no column names the genes. Add their names as the first column.")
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


def _are_measurements(table: Table, labels: list[int]) -> bool:
    """Entrez ids are numbers too, but whole ones, and no sample's barcode stands above them."""
    if len(labels) > 1 or table.word_counts[labels[0]]:
        return False
    numbers = table.numbers[:, labels[0]]
    return bool((numbers > np.floor(numbers)).any() or parse_barcode(table.header[labels[0]]))


def _id_column(
    table: Table, spec: FileInput, clinical: Sequence[Collection[str]], notes: Notes
) -> int | None:
    if spec.id and (chosen := find_name(table.header, spec.id)) is not None:
        return chosen
    headed = {squash(title): column for column, title in reversed(list(enumerate(table.header)))}
    headed = {id_heading(title): column for column, title in enumerate(table.header[:50])} | headed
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
        *(column for column in distinct if len(table) > 10 and not is_date(table.text(column)[0])),
        *([0] if is_counter(table, 0) else []),
    ]
    # A `sample` column of Tumor and Normal names nobody.
    candidates = [c for c in candidates if len(set(table.column(c).text) - {""}) > len(table) / 10]
    if not clinical:
        return next(iter(candidates), None)
    known = SampleIndex([name for names in clinical for name in names])
    joined = [c for c in dict.fromkeys([*candidates, 0]) if any(map(known.find, table.column(c).text))]
    if joined == [0] and 0 not in candidates and not _are_whole_and_distinct(table.numbers[:, 0]):
        joined = []  # a gene whose count happens to be a sample's number
    column = next(iter(candidates if set(candidates) & set(joined) else joined or candidates), None)
    if column == 0 and is_counter(table, 0):
        # Rows numbered from 0 against patients numbered from 1 would match all but one, wrongly.
        if not all(map(known.find, table.text(0))):
            return None
        notes.warn(f"{table.name}: the samples have only row numbers, which are taken for their names")
    return column


def _are_whole_and_distinct(numbers: Floats) -> bool:
    return bool((numbers == np.floor(numbers)).all()) and len(np.unique(numbers)) == len(numbers)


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
    moved = [old.values[:, gene].copy() for gene in dropped]
    columns = [
        Column(old.genes[gene], file, [number_text(value) for value in values], values)
        for gene, values in zip(dropped, moved, strict=True)
    ]
    genes, symbols = (tuple(labels[gene] for gene in kept) for labels in (old.genes, old.symbols))
    expression = replace(old, genes=genes, symbols=symbols, values=old.values.take(kept, axis=1))
    return replace(read, expression=expression, columns=[*read.columns, *columns])
