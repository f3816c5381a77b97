"""binacox (Bussy et al., 2022). Its total-variation penalty on bins is a plain lasso on their differences."""

from functools import cache

import numpy as np

from tcga_cuts.base.arrays import Bools, Floats, Ints
from tcga_cuts.methods.cutting.lasso import Lasso
from tcga_cuts.methods.cutting.selection import finish, tune
from tcga_cuts.methods.fitting.fit import Fit
from tcga_cuts.methods.fitting.split import Split
from tcga_cuts.methods.fitting.tuning import Fold
from tcga_cuts.numerics.refit import refit
from tcga_cuts.numerics.solver.likelihoods import Likelihood
from tcga_cuts.numerics.solver.neighbours import largest_per_gene
from tcga_cuts.numerics.solver.path import Path

_LONGEST_MERGED_RUN = 2


class TotalVariation(Lasso):
    def scaling(self, share_above: Floats) -> Floats:
        return np.ones(len(share_above))


def fit_binacox(split: Split) -> Fit:
    """The cuts that binacox chooses on the split, with their coefficients."""

    def formulate(part: Split) -> Lasso:
        return TotalVariation(part.sample, part.train, part.candidate_terms, part.settings)

    lasso, coef, curve = tune(split, formulate, _refit_fold, "1se")
    return finish(split.sample, lasso.terms.take(_cuts(lasso, coef.terms)), curve=curve)


def merge_short_runs(jumps: Floats) -> Floats:
    """Give each run of one or two bins the level of the closer neighbour, shortest runs first."""
    jumps = jumps.copy()
    while len(at := np.flatnonzero(jumps)):
        lengths = np.diff(np.concatenate([[-1], at, [len(jumps)]]))
        run = int(lengths.argmin())
        if lengths[run] > _LONGEST_MERGED_RUN:
            break
        nearer, *other = sorted(at[max(run - 1, 0) : run + 1], key=lambda border: abs(jumps[border]))
        jumps[other] += jumps[nearer]
        jumps[nearer] = 0.0
    return jumps


def _cuts(lasso: Lasso, coef: Floats) -> Bools:
    terms = lasso.terms
    jumps = np.where(terms.weight == 0, 0.0, coef)
    for gene in np.unique(terms.gene[jumps != 0]):
        own = slice(*terms.starts[gene : gene + 2])
        jumps[own] = merge_short_runs(jumps[own])
    jumps[terms.weight > 0] = lasso.spread_out(jumps[terms.weight > 0])
    return largest_per_gene(jumps, terms.gene, lasso.settings.max_cuts or len(terms)) | (terms.weight == 0)


def _refit_fold(lasso: Lasso, path: Path, train: Ints) -> Fold:
    """The held-out rows' own deviance, at an unpenalised refit of the cuts."""
    sample = lasso.sample
    training = sample.outcome.take(train)
    held_out = Likelihood(sample.outcome, np.setdiff1d(np.arange(len(sample)), train))

    @cache
    def loss(kept: tuple[int, ...]) -> float:
        terms = lasso.terms.take(np.array(kept, dtype=np.int64))
        design = np.hstack([sample.covariates, terms.indicators(sample.values)])
        return held_out.deviance(design @ refit(design[train], training).coef)

    def losses(penalties: Floats, then: float) -> Floats:
        cuts = [
            _cuts(lasso, lasso.coefficients(solved).terms) for solved in path.advance(penalties, then).coef
        ]
        return np.array([loss(tuple(np.flatnonzero(kept))) for kept in cuts])

    return Fold(losses, held_out.weight)
