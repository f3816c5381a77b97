"""The candidate terms of some genes: spaced or given cuts, less those that leave a group too small."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from tcga_cuts.base.arrays import Bools, Floats, Ints
from tcga_cuts.methods.fitting.dataset import GivenTerms
from tcga_cuts.methods.settings import Settings
from tcga_cuts.numerics.solver.candidates import (
    Terms,
    count_above,
    equal_width_cuts,
    informative,
    quantile_cuts,
)


def smallest_group(settings: Settings, rows: int) -> int:
    """The fewest of so many rows that a gene's cuts may leave in a group."""
    return max(1, math.ceil(round(settings.min_share * rows, 9)))


@dataclass(frozen=True)
class Candidates:
    values: Floats  # training rows × genes
    genes: Ints  # the dataset's columns
    given: GivenTerms
    settings: Settings

    def cuts(self, quantiles: Callable[[Floats, int], Sequence[Floats]], count: int) -> list[Floats]:
        """Each gene's `count` quantiles, unless the user asked for equal widths or gave a table."""
        if (listed := self.given.cuts) is not None:
            return [listed.get(gene, np.empty(0)) for gene in self.genes.tolist()]
        spacing = equal_width_cuts if self.settings.candidates == "equal-width" else quantiles
        return list(spacing(self.values, count))

    def spaced(self) -> Terms:
        """The lassos' terms: the usable ones of `bins` cuts for each gene, and of the cuts given weights."""
        cuts = self.cuts(quantile_cuts, self.settings.bins)
        for place, gene in enumerate(self.genes.tolist()):
            if gene in self.given.cut_weights:
                cuts[place] = np.union1d(cuts[place], list(self.given.cut_weights[gene]))
        terms = self.usable(cuts)
        if self.settings.boundary_terms:
            ends = np.isin(np.arange(len(terms)), np.concatenate([terms.starts[:-1], terms.starts[1:] - 1]))
            terms = replace(terms, weight=np.where(ends, 0.0, terms.weight), boundary=ends)
        has_forced = not terms.weight.all()
        return self._clear_of_forced(terms) if self.settings.min_share and has_forced else terms

    def usable(self, cuts: Sequence[Floats]) -> Terms:
        """Weigh the cuts, and keep one for each way of dividing the rows into large enough groups."""
        terms, given = Terms.of(cuts), self.given
        named = np.zeros(len(terms), dtype=bool)
        weighted = [*given.gene_weights, *given.cut_weights]
        for place in np.flatnonzero(np.isin(self.genes, weighted)).tolist():
            gene = int(self.genes[place])
            own = slice(terms.starts[place], terms.starts[place + 1])
            if gene in given.gene_weights:
                terms.weight[own] = given.gene_weights[gene]
            for cut, weight in given.cut_weights.get(gene, {}).items():
                named[own] |= terms.cut[own] == cut
                terms.weight[own][terms.cut[own] == cut] = weight

        rows, counts = len(self.values), self.rows_above(terms)
        kept = informative(counts, terms.gene, rows)
        # A cut that the user named stands in for the others that divide the rows as it does.
        division = terms.gene * (rows + 1) + counts
        kept = np.where(np.isin(division, division[named]), named, kept)
        kept &= (np.minimum(counts, rows - counts) >= self.least) & np.isfinite(terms.weight)
        return terms.take(kept).renumbered()

    def cuttable(self) -> Bools:
        """A gene of two values has no inner quantile, but the single-cut methods can cut it."""
        found = np.diff(self.spaced().starts) > 0
        if found.all() or self.given.cuts is not None:
            return found
        highest = self.values.max(axis=0)
        two_valued = ((self.values == highest) | (self.values == self.values.min(axis=0))).all(axis=0)
        parts_in_two = np.diff(self.usable(list(highest[:, None])).starts) > 0
        return found | (two_valued & parts_in_two)

    def rows_above(self, terms: Terms) -> Floats:
        """For each term, how many training rows are at or above its cut."""
        return count_above(terms.bins(self.values), terms.starts)

    @property
    def least(self) -> int:
        return smallest_group(self.settings, len(self.values))

    def why_none(self) -> dict[int, str]:
        """For each of the dataset's columns that cannot be cut."""
        reasons = {}
        for place in np.flatnonzero(np.diff(self.spaced().starts) == 0):
            distinct = len(np.unique(self.values[:, place]))
            reasons[int(self.genes[place])] = (
                f"no candidate cut: only {distinct} distinct values"
                if distinct < 3 and self.settings.candidates == "quantile"
                else f"no candidate cut leaves {self.least} patients on each side"
            )
        return reasons

    def _clear_of_forced(self, terms: Terms) -> Terms:
        """An unpenalised term is in every model, so no candidate may leave a sliver beside it."""
        counts, kept = self.rows_above(terms), np.ones(len(terms), dtype=bool)
        for forced in np.flatnonzero(terms.weight == 0):
            kept &= (terms.gene != terms.gene[forced]) | (np.abs(counts - counts[forced]) >= self.least)
        return terms.take(kept | (terms.weight == 0))
