"""Which genes a split and its inner splits may use."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from tcga_cuts.base import seeds
from tcga_cuts.base.arrays import Bools, Ints
from tcga_cuts.methods.fitting.dataset import Dataset
from tcga_cuts.methods.fitting.folds import assign_folds
from tcga_cuts.methods.settings import Settings
from tcga_cuts.numerics.columns import GeneColumns
from tcga_cuts.numerics.screening.screen import Screen, Status, best_genes, filter_genes, screen_genes


@dataclass(eq=False)
class Screener:
    """Inner splits refer to this and not to their outer split, which is thus freed as soon as it is done."""

    dataset: Dataset
    settings: Settings
    rows: Ints
    train: Ints
    given_genes: Ints | Callable[[], Ints] | None
    given_folds: Ints | None
    label: tuple[int, ...]
    threads: int
    can_cut: Callable[[Ints, Ints], Bools]  # of rows and genes
    columns: GeneColumns

    @cached_property
    def screen(self) -> Screen:
        """Every gene's exact figures on the training rows."""
        values, outcome = self.dataset.values, self.dataset.outcome
        return screen_genes(values, outcome, rows=self.rows[self.train], **self._options)

    @cached_property
    def genes(self) -> Ints:
        """The dataset's columns that the split may use."""
        if self.given_genes is not None:
            return self.given_genes() if callable(self.given_genes) else self.given_genes
        if "screen" in vars(self) and self.settings.top:
            return self._with_forced(np.flatnonzero(self.screen.kept), self.rows[self.train])
        return self._screened[0]

    def inner_genes(self, fold: int) -> Ints:
        """The dataset's columns that an inner fold may use."""
        screens_again = self.settings.nested and self.given_genes is None
        return self._screened[1 + fold] if screens_again else self.genes

    @cached_property
    def inner_train(self) -> list[Ints]:
        """Each inner fold's training rows, as positions in `rows`."""
        folds = self.given_folds
        if folds is None:
            marked, units = self.dataset.outcome.take(self.rows).marked, self.dataset.units[self.rows]
            seed = self.settings.seed, *self.label, seeds.INNER_FOLDS
            folds = assign_folds(marked, units, self.settings.inner_folds, seed)
        return [np.flatnonzero(folds != fold) for fold in np.unique(folds)]

    @cached_property
    def _screened(self) -> list[Ints]:
        """The genes of the split and then of its inner ones, from one pass over the matrix."""
        trains = [self.train, *(self.inner_train if self.settings.nested else ())]
        row_sets = [self.rows[train] for train in trains]
        if self.settings.top is None:
            return [self._all_usable(rows) for rows in row_sets]
        values, outcome = self.dataset.values, self.dataset.outcome
        best = best_genes(values, outcome, row_sets, columns=self.columns, **self._options)
        return list(map(self._with_forced, best, row_sets))

    @property
    def _options(self) -> dict[str, Any]:
        nested = self.settings.nested
        return {
            "top": self.settings.top or self.dataset.values.shape[1],
            "scale": self.settings.screen_on,
            "threads": self.threads,
            "covariates": self.dataset.covariates if nested else None,
            "usable": self.can_cut if nested else None,
        }

    def _all_usable(self, rows: Ints) -> Ints:
        genes = np.flatnonzero(filter_genes(self.dataset.values, rows, threads=self.threads) == Status.OK)
        return genes[self.can_cut(rows, genes)] if self.settings.nested else genes

    def _with_forced(self, genes: Ints, rows: Ints) -> Ints:
        if not len(forced := np.array(self.dataset.given.unpenalised_genes, dtype=np.int64)):
            return genes
        return np.union1d(genes, forced[filter_genes(self.dataset.values[:, forced], rows) == Status.OK])
