"""Synthetic data with known thresholds."""

import numpy as np

from tcga_cuts.methods.cutting.lasso import Lasso
from tcga_cuts.methods.fitting.dataset import Dataset
from tcga_cuts.methods.fitting.split import Split
from tcga_cuts.methods.settings import Settings
from tcga_cuts.methods.table import METHODS
from tcga_cuts.numerics.outcomes import Response
from tests.numerics.survival.synthetic import outcome_from

FAMILIES = ("survival", "binary", "count", "continuous")


def outcome_of(eta, rng, family="survival", tied=False):
    if family == "survival":
        return outcome_from(eta, rng, censoring=0.5, tied=tied)
    draws = {
        "binary": lambda: rng.random(len(eta)) < 1 / (1 + np.exp(-eta)),
        "count": lambda: rng.poisson(np.exp(eta / 2)),
        "continuous": lambda: 50 + eta + rng.normal(size=len(eta)),
    }
    return Response(draws[family]().astype(float), family)


def stepped(seed=0, rows=300, genes=6, family="survival", covariates=0, tied=False):
    """Gene 0 steps up at 0.3, and gene 1 down at -0.5. Each covariate has a slope of 0.5."""
    rng = np.random.default_rng(seed)
    values, clinical = rng.normal(size=(rows, genes)), rng.normal(size=(rows, covariates))
    eta = 1.8 * (values[:, 0] >= 0.3) - 1.5 * (values[:, 1] >= -0.5) + 0.5 * clinical.sum(axis=1)
    return Dataset(values, outcome_of(eta, rng, family, tied), clinical, np.arange(rows))


def split_of(dataset, **settings):
    return Split(dataset, Settings(**{"top": None, **settings}))


def lasso_of(dataset, kind=Lasso, **settings):
    split = split_of(dataset, **settings)
    return kind(split.sample, split.train, split.candidate_terms, split.settings)


def fit_of(dataset, method="binilasso", **settings):
    return METHODS[method].fit(split_of(dataset, **settings))


def cuts_of(fit, gene):
    return fit.terms.cut[(fit.terms.gene == gene) & ~fit.terms.boundary]
