"""Training rows, with what all methods learn from them alike: the screen, the candidates, the inner folds."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from tcga_cuts.base.arrays import Bools, Floats, Ints
from tcga_cuts.methods.fitting.candidates import Candidates
from tcga_cuts.methods.fitting.dataset import Dataset, Sample
from tcga_cuts.methods.fitting.filling import fill_evenly
from tcga_cuts.methods.fitting.fit import Fit, Yardstick
from tcga_cuts.methods.fitting.folds import assign_folds
from tcga_cuts.methods.fitting.guidance import Guidance, take_guidance
from tcga_cuts.methods.settings import Settings
from tcga_cuts.numerics.screening.screen import Screen, Status, best_genes, filter_genes, screen_genes
from tcga_cuts.numerics.solver.candidates import Terms

_GENES_PER_CHECK = 1024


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
        genes: Ints | Callable[[], Ints] | None = None,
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
        """Every gene's figures. Folds and resamples need only `genes`, which is far quicker."""
        values, outcome = self.dataset.values, self.dataset.outcome
        return screen_genes(values, outcome, rows=self.rows[self.train], **self._screening)

    @cached_property
    def genes(self) -> Ints:
        """The dataset's columns that passed the screen."""
        if self._genes is not None:
            return self._genes() if callable(self._genes) else self._genes
        if "screen" in vars(self) and self.settings.top:
            return self._with_forced(np.flatnonzero(self.screen.kept), self.rows[self.train])
        return self._screened[0]

    @cached_property
    def uncut_genes(self) -> dict[int, str]:
        """Why, for each column that the screen kept or would have kept, but that cannot be cut."""
        refused = np.flatnonzero(self.screen.status == Status.NO_CUT)
        return self.candidates.why_none() | self.of_genes(refused).candidates.why_none()

    @cached_property
    def guidance(self) -> Guidance:
        test_seed = (self.settings.seed, *self._label, 4) if len(self.train) == len(self.rows) else None
        return take_guidance(self.dataset, self.rows[self.train], test_seed)

    @cached_property
    def candidates(self) -> Candidates:
        return Candidates(self.training.values, self.genes, self.dataset.given, self.settings)

    @cached_property
    def candidate_terms(self) -> Terms:
        return self.candidates.spaced()

    @cached_property
    def medians(self) -> Floats:
        values = self._read(self.rows[self.train])
        values[:, np.isnan(values).all(axis=0)] = 0.0
        return np.nanmedian(values, axis=0) if np.isnan(values).any() else np.median(values, axis=0)

    @cached_property
    def sample(self) -> Sample:
        """The rows as they are fitted."""
        if not self.settings.nested:
            return self.sample_of(self.rows)
        values, outcome = self._read(self.rows), self.dataset.outcome.take(self.rows)
        for place in np.flatnonzero(np.isnan(values).any(axis=0)):
            seed = self.settings.seed, 5, self.genes[place]
            fill_evenly(values[:, place], self.train, outcome, self.dataset.units[self.rows], seed)
        return Sample(values, self.dataset.covariates[self.rows], outcome)

    @cached_property
    def training(self) -> Sample:
        return self.sample if len(self.train) == len(self.rows) else self.sample.take(self.train)

    def sample_of(self, rows: Ints) -> Sample:
        """Any rows of the dataset, as a model predicts for them: a missing value is the training median."""
        values = self._read(rows)
        if (missing := np.isnan(values)).any():
            values = np.where(missing, self.medians, values)
        return Sample(values, self.dataset.covariates[rows], self.dataset.outcome.take(rows))

    def of_genes(self, genes: Ints) -> "Split":
        return Split(self.dataset, self.settings, self.rows, train=self.train, genes=genes, label=self._label)

    def for_fit(self, fit: Fit) -> "Split":
        """The split whose genes the fit's terms count."""
        return self if fit.genes is None else self.of_genes(fit.genes)

    def predict(self, fit: Fit | Yardstick, rows: Ints) -> Floats:
        if isinstance(fit, Yardstick):
            return fit.scores(rows)
        sample = self.for_fit(fit).sample_of(rows)
        return fit.linear_predictor(sample.values, sample.covariates)

    @cached_property
    def inner(self) -> list["Split"]:
        def genes_of(fold: int) -> Callable[[], Ints]:
            screens_again = self.settings.nested and self._genes is None
            return lambda: self._screened[fold - len(self._inner_train)] if screens_again else self.genes

        return [
            Split(self.dataset, self.settings, self.rows, train=train, genes=genes_of(fold))
            for fold, train in enumerate(self._inner_train)
        ]

    @cached_property
    def _inner_train(self) -> list[Ints]:
        folds = self._folds
        if folds is None:
            marked, units = self.dataset.outcome.take(self.rows).marked, self.dataset.units[self.rows]
            folds = assign_folds(
                marked, units, self.settings.inner_folds, (self.settings.seed, *self._label, 1)
            )
        return [np.flatnonzero(folds != fold) for fold in np.unique(folds)]

    @cached_property
    def _screened(self) -> list[Ints]:
        """The genes of this split and then of its inner ones, from one pass over the matrix."""
        trains = [self.train, *(self._inner_train if self.settings.nested else ())]
        row_sets = [self.rows[train] for train in trains]
        if self.settings.top is None:
            return [self._all_usable(rows) for rows in row_sets]
        best = best_genes(self.dataset.values, self.dataset.outcome, row_sets, **self._screening)
        return list(map(self._with_forced, best, row_sets))

    @property
    def _screening(self) -> dict[str, Any]:
        nested = self.settings.nested
        return {
            "top": self.settings.top or self.dataset.values.shape[1],
            "scale": self.settings.screen_on,
            "threads": self._threads,
            "covariates": self.dataset.covariates if nested else None,
            "usable": self._can_cut if nested else None,
        }

    def _can_cut(self, rows: Ints, genes: Ints) -> Bools:
        parts = np.array_split(genes, 1 + len(genes) // _GENES_PER_CHECK)
        splits = (Split(self.dataset, self.settings, rows, genes=part) for part in parts)
        return np.concatenate([split.candidates.cuttable() for split in splits])

    def _all_usable(self, rows: Ints) -> Ints:
        genes = np.flatnonzero(filter_genes(self.dataset.values, rows, threads=self._threads) == Status.OK)
        return genes[self._can_cut(rows, genes)] if self.settings.nested else genes

    def _with_forced(self, genes: Ints, rows: Ints) -> Ints:
        if not len(forced := np.array(self.dataset.given.unpenalised_genes, dtype=np.int64)):
            return genes
        return np.union1d(genes, forced[filter_genes(self.dataset.values[:, forced], rows) == Status.OK])

    def _read(self, rows: Ints) -> Floats:
        values = self.dataset.values[np.ix_(rows, self.genes)].astype(np.float64, copy=False)
        values[np.isinf(values)] = np.nan
        return values
