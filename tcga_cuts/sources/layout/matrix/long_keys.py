"""Recognises a long table: one with a row for each pair of sample and gene (or clinical variable)."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from enum import IntEnum
from itertools import permutations

from tcga_cuts.base.errors import InputError
from tcga_cuts.cohort.barcodes import parse_barcode
from tcga_cuts.cohort.units import runs_backwards
from tcga_cuts.sources.formats.measures import is_expression_measure, measure_rank
from tcga_cuts.sources.formats.table import Table
from tcga_cuts.sources.inputs import FileInput
from tcga_cuts.sources.layout.matrix.keys import Key, cells_at, key_of
from tcga_cuts.sources.layout.matrix.orientation import GENE_LIKE, SAMPLE_LIKE
from tcga_cuts.sources.layout.matrix.wells import (
    describes_sample,
    has_cycles,
    names_a_well,
    tells_wells_apart,
)
from tcga_cuts.sources.layout.names import SampleIndex, find_name
from tcga_cuts.sources.layout.vocabulary import (
    GENE_ANNOTATIONS,
    GENE_HEADINGS,
    PATIENT_NAMES,
    SAMPLE_NAMES,
    id_heading,
    is_clinical_name,
    outcome_name,
    squash,
    word_set,
)

_WIDEST = 200  # columns
_MOST_KEYS = 12
_VARIABLE_HEADINGS = word_set(
    "variable name key attribute clinicalattributeid field target marker assay var1 var2"
)
_ID_HEADINGS = (*SAMPLE_NAMES, *PATIENT_NAMES)
_FEATURE_HEADING = re.compile("(feature|probe|transcript|protein)(name|s)?")
_ASSAY_HEADING = re.compile("(target|detector|assay|primer|amplicon)(name|id|s)?")  # in a table of Ct


class _Leaning(IntEnum):
    """What a column seems to name, and how surely: positive for genes or variables, negative for samples."""

    GIVEN_AS_ID = -5
    HEADED_SAMPLE = -4
    HEADED_PATIENT = -3
    HOLDS_SAMPLES = -2
    CLINICAL = -1
    UNKNOWN = 0
    HEADED_VARIABLE = 1
    HOLDS_OUTCOMES = 2
    HOLDS_GENES = 3
    HEADED_GENE = 4


@dataclass(frozen=True)
class LongKeys:
    gene: Key
    sample: Key
    of_genes: list[int]  # the columns that describe the genes, the key's own first
    of_samples: list[int]
    values: list[int]
    has_wells: bool = False  # if so, `sample` has a group for each replicate well of a sample


@dataclass(frozen=True)
class _Side:
    """A column as one side of the matrix."""

    column: int
    key: Key
    leaning: _Leaning


@dataclass(frozen=True)
class _Crossing:
    gene: _Side
    sample: _Side
    pairs: int  # that occur

    @property
    def merit(self) -> tuple[int, ...]:
        return self.pairs, self.gene.leaning - self.sample.leaning, -self.gene.column, -self.sample.column


def find_long_keys(
    table: Table, spec: FileInput, clinical: Sequence[Collection[str]], wanted: Collection[str]
) -> LongKeys | None:
    """The roles of a long table's columns, or None if the table is not long.

    Two columns must cross like the sides of a matrix, and the rest must be no matrix of its own.
    """
    if table.genes_in or not 3 <= len(table.header) <= _WIDEST or len(table) < 2:
        return None
    keys = {
        column: key_of(table, column)
        for column, title in enumerate(table.header)
        if table.is_text(column) or _names_a_key(title, spec)
    }
    if len(keys) < 2:
        return None
    known = SampleIndex([name for names in clinical for name in names])
    sides = [
        _Side(column, key, _leaning(table, key, spec, known, wanted))
        for column, key in keys.items()
        if _could_be_key(table, column, key, spec)
    ]
    likeliest = sorted(sides, key=lambda side: (-abs(side.leaning), -len(side.key)))[:_MOST_KEYS]
    crossings = (_crossing(gene, sample, len(table)) for gene, sample in permutations(likeliest, 2))
    best = max(filter(None, crossings), key=lambda crossing: crossing.merit, default=None)
    if best is None:
        return None
    every = [keys[column] if column in keys else key_of(table, column) for column in range(len(table.header))]
    is_plate = _is_plate(table, spec, every, best)
    found = _divide(table, every, best, is_plate)
    has_column_of_cycles = is_plate and has_cycles(table.header[column] for column in found.values)
    if not found.values or not (has_column_of_cycles or _is_long(table, best, found.values)):
        return None
    if best.gene.leaning == best.sample.leaning:
        one, other = (table.header[side.column] or str(side.column + 1) for side in (best.gene, best.sample))
        raise InputError(
            f"{table.name} has a row for each pair of {one} and {other}. Name the one that holds the samples "
            "with --id."
        )
    return found


def _crossing(gene: _Side, sample: _Side, rows: int) -> _Crossing | None:
    """None unless the two could be the genes and the samples of a table with so many rows."""
    genes, samples = len(gene.key), len(sample.key)
    if gene.leaning < sample.leaning or genes < 2:
        return None
    if not rows / 8 <= genes * samples <= 10 * rows:
        return None
    pairs = len(gene.key.crossed(sample.key))
    are_clear = gene.leaning > _Leaning.HEADED_VARIABLE and sample.leaning < _Leaning.CLINICAL
    cross = pairs >= 1.5 * max(genes, samples) or (samples == 1 and are_clear)
    return _Crossing(gene, sample, pairs) if cross and pairs >= rows / 8 else None


def _is_long(table: Table, crossing: _Crossing, values: list[int]) -> bool:
    """The less a column looks like genes, the more the rest of the table must look long."""
    gene, sample = crossing.gene, crossing.sample
    numeric = [table.header[column] for column in values if not table.is_text(column)]
    measures = sum(measure_rank(title) is not None for title in numeric)
    names_expression = any(is_expression_measure(table.header[column]) for column in values)
    is_named = names_expression and measures == len(numeric)
    is_narrow = len(numeric) <= 3 or measures >= len(numeric) / 2
    is_grid = crossing.pairs > 0.9 * max(len(table), len(gene.key) * len(sample.key))
    shorter = min(len(gene.key), len(sample.key))
    is_matrix = is_grid and shorter > 2
    if gene.leaning >= _Leaning.HOLDS_OUTCOMES:
        return is_narrow or (is_matrix and sample.leaning <= _Leaning.HEADED_PATIENT)
    if gene.leaning == _Leaning.HEADED_VARIABLE:
        return is_named or (is_narrow and is_matrix)
    has_many_levels = shorter > (4 if is_named else 9)  # unlike patients crossed with tissues or visits
    return is_narrow and is_matrix and has_many_levels


def _is_plate(table: Table, spec: FileInput, keys: list[Key], crossing: _Crossing) -> bool:
    """Whether the rows are qPCR's wells. A column cT, or one of wells, that a sample settles is clinical."""
    if crossing.gene.leaning <= _Leaning.UNKNOWN:
        return False
    signs = [at for at, title in enumerate(table.header) if has_cycles([title]) or squash(title) == "well"]
    return runs_backwards(spec.unit or "") or not all(crossing.sample.key.settles(keys[at]) for at in signs)


def _names_a_key(title: str, spec: FileInput) -> bool:
    is_named = squash(title) in {*GENE_HEADINGS, *_VARIABLE_HEADINGS} or id_heading(title) in _ID_HEADINGS
    return is_named or bool(spec.id and find_name([title], spec.id) is not None)


def _could_be_key(table: Table, column: int, key: Key, spec: FileInput) -> bool:
    title = table.header[column]
    if _names_a_key(title, spec):
        return True
    is_incidental = squash(title) in GENE_ANNOTATIONS or tells_wells_apart(title)
    holds_cycles = has_cycles([title])  # as words, where most wells are Undetermined
    return 1 < len(key) <= len(table) / 1.5 and not is_incidental and not holds_cycles


def _leaning(
    table: Table, key: Key, spec: FileInput, known: SampleIndex, wanted: Collection[str]
) -> _Leaning:
    (column,) = key.columns
    title, heading = table.header[column], id_heading(table.header[column])
    if spec.id and find_name([title], spec.id) is not None:
        return _Leaning.GIVEN_AS_ID
    names_assays = _ASSAY_HEADING.fullmatch(heading) and has_cycles([*table.header, spec.unit or ""])
    if heading in GENE_HEADINGS or _FEATURE_HEADING.fullmatch(heading) or names_assays:
        return _Leaning.HEADED_GENE
    names = cells_at(table, column, key.first_rows[:: len(key) // 1000 + 1])
    genes = sum(bool(GENE_LIKE.search(name)) or name in wanted for name in names)
    if genes > 0.02 * len(names):
        return _Leaning.HOLDS_GENES
    if heading in SAMPLE_NAMES and heading != "id":
        return _Leaning.HEADED_SAMPLE
    if heading in _ID_HEADINGS:
        return _Leaning.HEADED_PATIENT
    is_clinical = is_clinical_name(title, coded=False)
    samples = sum(bool(parse_barcode(name) or SAMPLE_LIKE.match(name) or known.find(name)) for name in names)
    if samples > len(names) / 2:
        return _Leaning.CLINICAL if is_clinical and len(names) < 10 else _Leaning.HOLDS_SAMPLES
    if heading in _VARIABLE_HEADINGS:
        if any(map(outcome_name, names)):
            return _Leaning.HOLDS_OUTCOMES
        is_either_side = heading in ("var1", "var2")  # from R's melt() of a matrix
        return _Leaning.UNKNOWN if is_either_side else _Leaning.HEADED_VARIABLE
    return _Leaning.CLINICAL if is_clinical else _Leaning.UNKNOWN


def _divide(table: Table, keys: list[Key], crossing: _Crossing, is_plate: bool) -> LongKeys:
    """Sorts the columns by what they describe."""
    gene, sample = crossing.gene.key, crossing.sample.key
    sides = (crossing.gene.column, crossing.sample.column)
    others = [column for column, key in enumerate(keys) if column not in sides and len(key)]
    if is_plate:
        others = [column for column in others if not names_a_well(table.header[column])]
        sample = _split_by_kind(table, sample, [keys[column] for column in others])
    elif crossing.pairs < 0.95 * len(table):
        sample = _split_by_third(table, gene, sample, [keys[column] for column in others])
    of_samples = [column for column in others if sample.settles(keys[column])]
    varying = [column for column in others if column not in of_samples]
    of_genes = [column for column in varying if gene.settles(keys[column])]
    values = [column for column in varying if column not in of_genes]
    if not values:  # with one sample, its values describe the genes too
        values = [column for column in of_genes if is_expression_measure(table.header[column])]
    if is_plate:
        cycles = [column for column in varying if has_cycles([table.header[column]])]
        values = cycles or [column for column in values if not tells_wells_apart(table.header[column])]
    row_numbers = [
        column for column in values if not table.header[column] and len(keys[column]) == len(table)
    ]
    if len(values) > 1:
        values = [column for column in values if column not in row_numbers]
    describing = [*gene.columns, *(column for column in of_genes if column not in values)]
    if is_plate:
        sample = sample.crossed(gene.crossed(sample).repeats())
    return LongKeys(gene, sample, describing, of_samples, values, has_wells=is_plate)


def _split_by_third(table: Table, gene: Key, sample: Key, others: list[Key]) -> Key:
    """Where pairs repeat, a third column such as the tissue may tell the samples apart."""
    for third in others:
        has_few_values = 1 < len(third) <= len(table) / len(gene) * 2
        if has_few_values and measure_rank(table.header[third.columns[0]]) is None:
            finer = sample.crossed(third)
            if len(gene.crossed(finer)) >= 0.95 * len(table):
                return finer
    return sample


def _split_by_kind(table: Table, sample: Key, others: list[Key]) -> Key:
    """Pairs repeat on every plate, so there a column tells samples apart if its name is a clinical one."""
    for third in others:
        if describes_sample(table.header[third.columns[0]]) and not sample.settles(third):
            sample = sample.crossed(third)
    return sample
