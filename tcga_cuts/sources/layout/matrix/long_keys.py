"""Recognises a long table: one with a row for each pair of sample and gene (or clinical variable)."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import permutations

from tcga_cuts.base.errors import InputError
from tcga_cuts.cohort.barcodes import parse_barcode
from tcga_cuts.sources.formats.table import Table
from tcga_cuts.sources.inputs import FileInput
from tcga_cuts.sources.layout.matrix.keys import Key, cells_at, key_of
from tcga_cuts.sources.layout.matrix.measures import is_expression_measure, measure_rank
from tcga_cuts.sources.layout.matrix.orientation import GENE_LIKE, SAMPLE_LIKE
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


@dataclass(frozen=True)
class LongKeys:
    gene: Key
    sample: Key
    of_genes: list[int]  # the columns that describe the genes, the key's own first
    of_samples: list[int]
    values: list[int]


def find_long_keys(
    table: Table, spec: FileInput, clinical: Sequence[Collection[str]], wanted: Collection[str]
) -> LongKeys | None:
    """Two columns must cross like the sides of a matrix, and the rest must be no matrix of its own."""
    if table.genes_in or not 3 <= len(table.header) <= _WIDEST or len(table) < 2:
        return None
    keys = {
        c: key_of(table, c)
        for c, title in enumerate(table.header)
        if table.is_text(c) or _names_a_key(title, spec)
    }
    if len(keys) < 2:
        return None
    known = SampleIndex([name for names in clinical for name in names])
    leanings = {
        column: _leaning(table, key, spec, known, wanted)
        for column, key in keys.items()
        if _could_be_key(table, column, key, spec)
    }
    likeliest = sorted(leanings, key=lambda column: (-abs(leanings[column]), -len(keys[column])))[:_MOST_KEYS]
    best: tuple[tuple[int, ...], int, int] | None = None
    for gene, sample in permutations(likeliest, 2):
        sizes = len(keys[gene]), len(keys[sample])
        if leanings[gene] < min(0, leanings[sample]) or leanings[sample] > max(0, leanings[gene]):
            continue
        if (
            leanings[gene] < leanings[sample]
            or sizes[0] < 2
            or not len(table) / 8 <= sizes[0] * sizes[1] <= 10 * len(table)
        ):
            continue
        pairs = len(keys[gene].crossed(keys[sample]))
        is_one_sample = sizes[1] == 1 and leanings[gene] > 1 and leanings[sample] < -1
        if pairs >= len(table) / 8 and (pairs >= 1.5 * max(sizes) or is_one_sample):
            merit = pairs, leanings[gene] - leanings[sample], -gene, -sample
            best = max(best or (merit, gene, sample), (merit, gene, sample))
    if best is None:
        return None
    (pairs, lead, *_), gene, sample = best
    every = [keys[c] if c in keys else key_of(table, c) for c in range(len(table.header))]
    found = _divide(table, every, keys[gene], keys[sample], pairs)
    titles = [table.header[column] for column in found.values if not table.is_text(column)]
    measures = sum(measure_rank(title) is not None for title in titles)
    is_grid = pairs > 0.9 * max(len(table), len(keys[gene]) * len(keys[sample]))
    is_named = measures == len(titles) and any(is_expression_measure(table.header[c]) for c in found.values)
    is_narrow = len(titles) <= 3 or measures >= len(titles) / 2
    shorter = min(len(keys[gene]), len(keys[sample]))
    if leanings[gene] >= 2:
        is_long = is_narrow or (is_grid and leanings[sample] <= -3 and shorter > 2)
    elif leanings[gene] == 1:
        is_long = is_named or (is_narrow and is_grid and shorter > 2)
    else:  # patients crossed with tissues or visits are a wide table
        is_long = is_narrow and is_grid and shorter > (4 if is_named else 9)
    if not is_long or not found.values:
        return None
    if lead == 0:
        one, other = (table.header[column] or str(column + 1) for column in (gene, sample))
        raise InputError(
            f"{table.name} has a row for each pair of {one} and {other}. Name the one that holds the samples "
            "with --id."
        )
    return found


def _names_a_key(title: str, spec: FileInput) -> bool:
    is_named = squash(title) in {*GENE_HEADINGS, *_VARIABLE_HEADINGS} or id_heading(title) in _ID_HEADINGS
    return is_named or bool(spec.id and find_name([title], spec.id) is not None)


def _could_be_key(table: Table, column: int, key: Key, spec: FileInput) -> bool:
    title = table.header[column]
    repeats = 1 < len(key) <= len(table) / 1.5
    return _names_a_key(title, spec) or (repeats and squash(title) not in GENE_ANNOTATIONS)


def _leaning(table: Table, key: Key, spec: FileInput, known: SampleIndex, wanted: Collection[str]) -> int:
    """Positive if the column seems to name genes or variables, negative if samples."""
    (column,) = key.columns
    title, heading = table.header[column], id_heading(table.header[column])
    if spec.id and find_name([title], spec.id) is not None:
        return -5
    if heading in GENE_HEADINGS or re.fullmatch("(feature|probe|transcript|protein)(name|s)?", heading):
        return 4
    names = cells_at(table, column, key.first_rows[:: len(key) // 1000 + 1])
    if sum(bool(GENE_LIKE.search(name)) or name in wanted for name in names) > 0.02 * len(names):
        return 3
    if heading in _ID_HEADINGS:
        return -4 if heading in SAMPLE_NAMES and heading != "id" else -3
    if sum(bool(parse_barcode(n) or SAMPLE_LIKE.match(n) or known.find(n)) for n in names) > len(names) / 2:
        return -1 if is_clinical_name(title, coded=False) and len(names) < 10 else -2
    if heading in _VARIABLE_HEADINGS:
        return (
            2
            if any(map(outcome_name, names))
            else int(not heading.startswith("var") or heading == "variable")
        )
    return -1 if is_clinical_name(title, coded=False) else 0


def _divide(table: Table, keys: list[Key], gene: Key, sample: Key, pairs: int) -> LongKeys:
    """Sorts the columns by what they describe. A third one, such as the tissue, may tell samples apart."""
    others = [c for c in range(len(keys)) if c not in (*gene.columns, *sample.columns) and len(keys[c])]
    if pairs < 0.95 * len(table):
        thirds = [
            c
            for c in others
            if 1 < len(keys[c]) <= len(table) / len(gene) * 2 and measure_rank(table.header[c]) is None
        ]
        for third in thirds:
            if len(gene.crossed(finer := sample.crossed(keys[third]))) >= 0.95 * len(table):
                sample = finer
                break
    of_samples = [column for column in others if sample.settles(keys[column])]
    of_genes = [column for column in others if column not in of_samples and gene.settles(keys[column])]
    values = [column for column in others if column not in (*of_samples, *of_genes)]
    if not values:  # with one sample, its values describe the genes too
        values = [column for column in of_genes if is_expression_measure(table.header[column])]
    values = [
        c for c in values if table.header[c] or len(keys[c]) < len(table) or len(values) == 1
    ]  # row numbers
    return LongKeys(
        gene, sample, [*gene.columns, *(c for c in of_genes if c not in values)], of_samples, values
    )
