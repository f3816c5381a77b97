"""The user's own candidate cuts and penalty weights, from tables or mappings, tied to a cohort's columns."""

import math
from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from tcga_cuts.base.errors import InputError
from tcga_cuts.cohort.gene_choices import TermRow
from tcga_cuts.cohort.matching import GeneIndex
from tcga_cuts.methods.fitting.dataset import GivenTerms


def given_terms(index: GeneIndex, cuts: Iterable[TermRow] | None, weights: Iterable[TermRow]) -> GivenTerms:
    own_cuts = defaultdict(list)
    for row in cuts or ():
        own_cuts[_column(index, row)].append(row.cut)
    gene_weights: dict[int, float] = {}
    cut_weights: dict[int, dict[float, float]] = {}
    for row in weights:
        column = _column(index, row)
        if row.weight is None or not row.weight >= 0:
            raise InputError(f"{row.source}: the weight of {row.gene} is {row.weight}; it must be 0 or more.")
        if row.cut is None:
            first = gene_weights.setdefault(column, row.weight)
        else:
            first = cut_weights.setdefault(column, {}).setdefault(row.cut, row.weight)
        if first != row.weight:
            raise InputError(
                f"{row.source} gives {row.gene} two weights, {first:g} and {row.weight:g}. Keep one."
            )
    sorted_cuts = {gene: np.unique(np.array(own, dtype=np.float64)) for gene, own in own_cuts.items()}
    return GivenTerms(None if cuts is None else sorted_cuts, gene_weights, cut_weights)


def _column(index: GeneIndex, row: TermRow) -> int:
    if row.cut is not None and not math.isfinite(row.cut):
        raise InputError(f"{row.source}: a cut of {row.gene} is {row.cut}; it must be a finite number.")
    column = index.find(row.gene)
    if column is None:
        raise InputError(
            f"{row.source} names the gene '{row.gene}', which is not in the data. Check or remove it."
        )
    return column
