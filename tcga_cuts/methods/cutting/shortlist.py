"""The candidate terms of a split: spaced or given cuts, less those that leave a group too small."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tcga_cuts.base.arrays import Floats
from tcga_cuts.methods.fitting.split import Split
from tcga_cuts.methods.settings import Settings
from tcga_cuts.numerics.solver.candidates import (
    Terms,
    count_above,
    equal_width_cuts,
    informative,
    quantile_cuts,
)


def smallest_group(settings: Settings, rows: int) -> int:
    return max(1, math.ceil(round(settings.min_share * rows, 9)))


def candidate_terms(split: Split) -> Terms:
    settings, given = split.settings, split.dataset.given
    if given.cuts is not None:
        cuts = [given.cuts.get(int(gene), np.empty(0)) for gene in split.genes]
    else:
        spaced = equal_width_cuts if settings.candidates == "equal-width" else quantile_cuts
        cuts = spaced(split.training.values, settings.bins)
    for place, gene in enumerate(split.genes.tolist()):
        if gene in given.cut_weights:
            cuts[place] = np.union1d(cuts[place], list(given.cut_weights[gene]))
    terms = usable_terms(split, cuts)
    if not settings.boundary_terms:
        return terms
    ends = np.isin(np.arange(len(terms)), np.concatenate([terms.starts[:-1], terms.starts[1:] - 1]))
    return replace(terms, weight=np.where(ends, 0.0, terms.weight), boundary=ends)


def usable_terms(split: Split, cuts: Sequence[Floats]) -> Terms:
    """Weigh the cuts, and keep one for each way of dividing the training rows into large enough groups."""
    terms = Terms.of(cuts)
    given = split.dataset.given
    named = np.zeros(len(terms), dtype=bool)
    for place, gene in enumerate(split.genes.tolist() if given.gene_weights or given.cut_weights else ()):
        own = slice(terms.starts[place], terms.starts[place + 1])
        if gene in given.gene_weights:
            terms.weight[own] = given.gene_weights[gene]
        for cut, weight in given.cut_weights.get(gene, {}).items():
            named[own] |= terms.cut[own] == cut
            terms.weight[own][terms.cut[own] == cut] = weight

    rows, least = len(split.train), smallest_group(split.settings, len(split.train))
    counts = count_above(terms.bins(split.training.values), terms.starts)
    kept = informative(counts, terms.gene, rows)
    # A cut that the user named stands in for the others that divide the rows as it does.
    division = terms.gene * (rows + 1) + counts
    kept = np.where(np.isin(division, division[named]), named, kept)
    kept &= (counts >= least) & (counts <= rows - least) & np.isfinite(terms.weight)
    return terms.take(kept).renumbered()


def genes_without_candidates(split: Split) -> dict[int, str]:
    """Why, for each of the dataset's columns that passed the screen and yet cannot be cut."""
    reasons, least = {}, smallest_group(split.settings, len(split.train))
    for place in np.flatnonzero(np.diff(candidate_terms(split).starts) == 0):
        distinct = len(np.unique(split.training.values[:, place]))
        reasons[int(split.genes[place])] = (
            f"no candidate cut: only {distinct} distinct values"
            if distinct < 3 and split.settings.candidates == "quantile"
            else f"no candidate cut leaves {least} patients on each side"
        )
    return reasons
