"""Training rows, with what all methods learn from them alike: the screen, the candidates, the inner folds."""

from collections.abc import Callable
from functools import cached_property, partial

import numpy as np

from tcga_cuts.base import seeds
from tcga_cuts.base.arrays import Bools, Floats, Ints
from tcga_cuts.methods.fitting.all_genes import AllGenes, learn_from_all_genes
from tcga_cuts.methods.fitting.candidates import Candidates
from tcga_cuts.methods.fitting.dataset import Dataset, Sample
from tcga_cuts.methods.fitting.filling import fill_evenly
from tcga_cuts.methods.fitting.fit import Comparator, Fit
from tcga_cuts.methods.fitting.screener import Screener
from tcga_cuts.methods.settings import Settings
from tcga_cuts.numerics.columns import GeneColumns
from tcga_cuts.numerics.screening.screen import Screen, Status
from tcga_cuts.numerics.solver.candidates import Terms

_GENES_PER_CHECK = 1024


class Split:
    """Uses no row of the dataset but `rows`, and learns only from those at the positions `train`.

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
        columns: GeneColumns | None = None,
    ) -> None:
        """`genes` takes the place of the screen, and `folds` that of the random inner folds.

        `columns` reads the dataset's values, and is shared by splits that want the same genes.
        """
        self.dataset, self.settings = dataset, settings
        self.rows = np.arange(len(dataset)) if rows is None else rows
        self.train = np.arange(len(self.rows)) if train is None else train
        self._label = label
        self._columns = columns = columns or GeneColumns(dataset.values)
        can_cut = partial(_can_cut, dataset, settings, columns)
        self._screener = Screener(
            dataset, settings, self.rows, self.train, genes, folds, label, threads, can_cut, columns
        )

    @property
    def screen(self) -> Screen:
        """Every gene's figures. Folds and resamples need only `genes`, which is far quicker."""
        return self._screener.screen

    @property
    def genes(self) -> Ints:
        """The dataset's columns that passed the screen."""
        return self._screener.genes

    @cached_property
    def uncut_genes(self) -> dict[int, str]:
        """Why, for each column that the screen kept or would have kept, but that cannot be cut."""
        refused = np.flatnonzero(self.screen.status == Status.NO_CUT)
        return self.candidates.why_none() | self.of_genes(refused).candidates.why_none()

    @cached_property
    def all_genes(self) -> AllGenes:
        """What the model of all genes and the signal test learn from the training rows."""
        is_inner = len(self.train) < len(self.rows)
        test_seed = None if is_inner else (self.settings.seed, *self._label, seeds.SIGNAL_TEST)
        return learn_from_all_genes(self.dataset, self.rows[self.train], test_seed)

    @cached_property
    def candidates(self) -> Candidates:
        """The rules for candidate cuts, applied to the training rows of `genes`."""
        return Candidates(self.training.values, self.genes, self.dataset.given, self.settings)

    @cached_property
    def candidate_terms(self) -> Terms:
        """The lassos' candidates."""
        return self.candidates.spaced()

    @cached_property
    def medians(self) -> Floats:
        """Of each of `genes`, over the training rows; 0 for one that is never measured there."""
        values = self._read(self.rows[self.train])
        values[:, np.isnan(values).all(axis=0)] = 0.0
        return np.nanmedian(values, axis=0) if np.isnan(values).any() else np.median(values, axis=0)

    @cached_property
    def sample(self) -> Sample:
        """The rows as they are fitted."""
        if not self.settings.nested:
            return self.sample_of(self.rows)
        values, outcome = self._read(self.rows), self.dataset.outcome.take(self.rows)
        missing = np.isnan(values)
        for place in np.flatnonzero(missing.any(axis=0)):
            seed = self.settings.seed, seeds.FILLING, self.genes[place]
            fill_evenly(values[:, place], self.train, outcome, self.dataset.units[self.rows], seed)
        _, first, repeated = np.unique(self.rows, return_index=True, return_inverse=True)
        # The copies of a row have their gaps filled differently.
        originals = np.where(missing.any(axis=1), np.arange(len(values)), first[repeated])
        return Sample(values, self.dataset.covariates[self.rows], outcome, originals)

    @cached_property
    def training(self) -> Sample:
        """The part of `sample` that is learnt from."""
        return self.sample if len(self.train) == len(self.rows) else self.sample.take(self.train)

    def sample_of(self, rows: Ints) -> Sample:
        """Any rows of the dataset, as a model predicts for them: a missing value is the training median."""
        values = self._read(rows)
        if (missing := np.isnan(values)).any():
            values = np.where(missing, self.medians, values)
        return Sample(values, self.dataset.covariates[rows], self.dataset.outcome.take(rows))

    def of_genes(self, genes: Ints) -> "Split":
        """The same rows with other genes, which take the place of the screen."""
        return self._part(self.train, genes, self._label)

    def for_fit(self, fit: Fit) -> "Split":
        """The split whose genes the fit's terms count."""
        return self if fit.genes is None else self.of_genes(fit.genes)

    def predict(self, fit: Fit | Comparator, rows: Ints) -> Floats:
        """The linear predictor of any `rows` of the dataset."""
        if isinstance(fit, Comparator):
            return fit.scores(rows)
        sample = self.for_fit(fit).sample_of(rows)
        return fit.linear_predictor(sample.values, sample.covariates)

    @cached_property
    def inner(self) -> list["Split"]:
        """A split for each inner fold, which holds that fold's rows out."""
        genes_of, trains = self._screener.inner_genes, self._screener.inner_train
        return [self._part(train, partial(genes_of, fold)) for fold, train in enumerate(trains)]

    def _part(self, train: Ints, genes: Ints | Callable[[], Ints], label: tuple[int, ...] = ()) -> "Split":
        dataset, settings, columns = self.dataset, self.settings, self._columns
        return Split(dataset, settings, self.rows, train=train, genes=genes, label=label, columns=columns)

    def _read(self, rows: Ints) -> Floats:
        values = self._columns.read(rows, self.genes).astype(np.float64, copy=False)
        values[np.isinf(values)] = np.nan
        return values


def _can_cut(dataset: Dataset, settings: Settings, columns: GeneColumns, rows: Ints, genes: Ints) -> Bools:
    parts = np.array_split(genes, 1 + len(genes) // _GENES_PER_CHECK)
    return np.concatenate(
        [Split(dataset, settings, rows, genes=part, columns=columns).candidates.cuttable() for part in parts]
    )
