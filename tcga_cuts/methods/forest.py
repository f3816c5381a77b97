"""The comparator `forest`: scikit-survival's random survival forest on the screened genes and covariates.

A forest predicts a number of events. Its logarithm, times what a unit of it was worth on patients held out in
the inner folds, serves as a linear predictor, so that the forest is scored exactly as the other methods are.
"""

from typing import NamedTuple, cast

import numpy as np
from sksurv.ensemble import RandomSurvivalForest
from sksurv.util import Surv

from tcga_cuts.base import seeds
from tcga_cuts.base.arrays import Floats, Ints
from tcga_cuts.methods.fitting.dataset import Sample
from tcga_cuts.methods.fitting.fit import Comparator
from tcga_cuts.methods.fitting.split import Split
from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.numerics.survival.refit import refit_cox
from tcga_cuts.numerics.survival.scores import harrell_c

LEAF_SIZES = (5, 20)  # the least patients in a leaf
TREES = 200
TREES_TO_TUNE = 40
_LEAST_SLOPE = 0.01  # so that the forest's order stands even where held-out patients disagree
_MOST_SLOPE = 5.0  # a score that separates the held-out outcomes would have an infinite one
_LEAST_EVENTS = 1e-3  # a leaf with no events predicts 0, which has no logarithm


class _Forest(NamedTuple):
    split: Split
    trees: RandomSurvivalForest

    def scores(self, rows: Ints) -> Floats:
        """The log of the predicted events, less its training mean. A training row's is out of bag."""
        events = self.trees.predict(_columns(self.split, self.split.sample_of(rows)))
        trained_on = self.split.rows[self.split.train]
        out_of_bag = dict(zip(trained_on.tolist(), self.trees.oob_prediction_, strict=True))
        events = np.array([out_of_bag.get(row, own) for row, own in zip(rows.tolist(), events, strict=True)])
        return _log(events) - _log(self.trees.oob_prediction_).mean()


def fit_forest(split: Split) -> Comparator:
    """The forest whose leaf size had the best C-index in the inner folds. It has no AIC."""
    outcome = cast(Survival, split.dataset.outcome.take(split.rows))
    tried = {leaf: _inner_scores(split, leaf) for leaf in LEAF_SIZES}
    held_out = {leaf: _held_out(split, scores) for leaf, scores in tried.items()}
    leaf = max(LEAF_SIZES, key=lambda leaf: harrell_c(outcome, held_out[leaf]))
    worth = refit_cox(held_out[leaf][:, None], outcome).coef[0]
    slope = float(np.clip(worth, _LEAST_SLOPE, _MOST_SLOPE))
    forest = _grow(split, leaf, TREES)
    return Comparator(np.nan, lambda rows: slope * forest.scores(rows), inner_scores=tried[leaf])


def _grow(split: Split, leaf: int, trees: int) -> _Forest:
    sample = split.training
    outcome = cast(Survival, sample.outcome)
    seed = np.random.SeedSequence([split.settings.seed, seeds.FOREST]).generate_state(1)[0]
    forest = RandomSurvivalForest(
        trees, min_samples_leaf=leaf, oob_score=True, low_memory=True, random_state=int(seed)
    )
    return _Forest(split, forest.fit(_columns(split, sample), Surv.from_arrays(outcome.event, outcome.time)))


def _inner_scores(split: Split, leaf: int) -> tuple[Floats, ...]:
    return tuple(_grow(inner, leaf, TREES_TO_TUNE).scores(split.rows) for inner in split.inner)


def _held_out(split: Split, inner_scores: tuple[Floats, ...]) -> Floats:
    """Each row's score in the inner fold that held it out."""
    scores = np.zeros(len(split.rows))
    for inner, own in zip(split.inner, inner_scores, strict=True):
        left_out = np.delete(np.arange(len(own)), inner.train)
        scores[left_out] = own[left_out]
    return scores


def _columns(split: Split, sample: Sample) -> Floats:
    barred = np.isin(split.genes, split.dataset.given.barred_genes)
    return np.hstack([sample.values * ~barred, sample.covariates])


def _log(events: Floats) -> Floats:
    return np.log(np.maximum(events, _LEAST_EVENTS))
