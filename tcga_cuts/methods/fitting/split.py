"""Training rows, with what all methods learn from them alike: the screen, the medians, the inner folds."""

from functools import cached_property
from typing import cast

import numpy as np

from tcga_cuts.base.arrays import Floats, Ints
from tcga_cuts.methods.fitting.dataset import Dataset, Sample
from tcga_cuts.methods.fitting.folds import assign_folds
from tcga_cuts.methods.settings import Settings
from tcga_cuts.numerics.screening.screen import Scale, Screen, screen_genes


class Split:
    """Reads no row of the dataset but `rows`, and learns only from those at the positions `train`.

    Methods are given a split whose rows are all for training. Its `inner` splits hold some of them out.
    """

    def __init__(
        self,
        dataset: Dataset,
        settings: Settings,
        rows: Ints | None = None,
        *,
        train: Ints | None = None,
        genes: Ints | None = None,
        folds: Ints | None = None,
        label: tuple[int, ...] = (),
        threads: int = 1,
    ) -> None:
        """`genes` takes the place of the screen, and `folds` that of the random inner folds."""
        self.dataset, self.settings = dataset, settings
        self.rows = np.arange(len(dataset)) if rows is None else rows
        self.train = np.arange(len(self.rows)) if train is None else train
        self._genes, self._folds, self._label, self._threads = genes, folds, label, threads

    @cached_property
    def screen(self) -> Screen:
        return screen_genes(
            self.dataset.values,
            self.dataset.outcome,
            rows=self.rows[self.train],
            top=self.settings.top or self.dataset.values.shape[1],
            scale=cast(Scale, self.settings.screen_on),
            threads=self._threads,
        )

    @cached_property
    def genes(self) -> Ints:
        """The dataset's columns that models may use."""
        if self._genes is not None:
            return self._genes
        if self.settings.top is None:
            usable = ~np.isinf(self.dataset.values[self.rows[self.train]]).any(axis=0)
            return np.flatnonzero(usable)
        forced = [gene for gene in self.dataset.given.unpenalised_genes if np.isfinite(self.screen.aic[gene])]
        return np.union1d(np.flatnonzero(self.screen.kept), np.array(forced, dtype=np.int64))

    @cached_property
    def medians(self) -> Floats:
        values = self._read(self.rows[self.train])
        values[:, np.isnan(values).all(axis=0)] = 0.0
        return np.nanmedian(values, axis=0) if np.isnan(values).any() else np.median(values, axis=0)

    @cached_property
    def sample(self) -> Sample:
        return self.sample_of(self.rows)

    @cached_property
    def training(self) -> Sample:
        return self.sample if len(self.train) == len(self.rows) else self.sample.take(self.train)

    def sample_of(self, rows: Ints) -> Sample:
        """Any rows of the dataset, as a model fitted on this split sees them."""
        values = self._read(rows)
        if not (known := np.isfinite(values)).all():
            values = np.where(known, values, self.medians)
        return Sample(values, self.dataset.covariates[rows], self.dataset.outcome.take(rows))

    @cached_property
    def inner(self) -> list["Split"]:
        folds = self._folds
        if folds is None:
            marked, units = self.sample.outcome.marked, self.dataset.units[self.rows]
            seed = (self.settings.seed, *self._label, 1)
            folds = assign_folds(marked, units, self.settings.inner_folds, seed)
        genes = self._genes if self.settings.nested else self.genes
        return [
            Split(
                self.dataset,
                self.settings,
                self.rows,
                train=np.flatnonzero(folds != fold),
                genes=genes,
                threads=self._threads,
            )
            for fold in np.unique(folds)
        ]

    def _read(self, rows: Ints) -> Floats:
        return self.dataset.values[np.ix_(rows, self.genes)].astype(np.float64)
