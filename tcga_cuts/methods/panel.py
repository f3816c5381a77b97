"""The panel: a few cuts, a point each, fitted to the score of a ridge model of all genes.

That score is far less noisy than the survival times, whose best few of 20,000 genes are mostly luck.
"""

from dataclasses import replace
from typing import NamedTuple, cast

import numpy as np

from tcga_cuts.base.arrays import Floats, Ints
from tcga_cuts.methods.cutting.selection import finish
from tcga_cuts.methods.fitting.fit import Comparator, Fit, PerPoint
from tcga_cuts.methods.fitting.split import Split
from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.numerics.panel.greedy import choose_cuts
from tcga_cuts.numerics.refit import refit
from tcga_cuts.numerics.solver.candidates import Terms
from tcga_cuts.numerics.survival.partial_likelihood import PartialLikelihood

SIGNAL_LEVEL = 0.10  # stricter levels empty the panel in folds of cohorts whose signal is real
_POOL = 300
_CANDIDATES = 7
_CUTS_PER_GENE = 2
_SHARE_APART = 0.25
_LEAST_PER_POINT = 0.01  # so that more points mean more risk even where held-out patients disagree


class _Cuts(NamedTuple):
    genes: Ints
    terms: Terms
    points_by_size: Ints


def fit_ridge_all(split: Split) -> Comparator:
    all_genes, dataset = split.all_genes, split.dataset

    def scores(rows: Ints) -> Floats:
        clinical = (dataset.covariates[rows] * all_genes.ridge.covariate_coef).sum(axis=1)
        return all_genes.gene_scores(rows) + clinical

    likelihood = PartialLikelihood(cast(Survival, dataset.outcome.take(split.rows)), "efron")
    return Comparator(2 * (all_genes.ridge.edf - likelihood.log_likelihood(scores(split.rows))), scores)


def fit_panel(split: Split) -> Fit:
    size = split.settings.panel_size if split.all_genes.signal_p <= SIGNAL_LEVEL else 0
    genes, terms, points_by_size = _choose(split, size)
    fit = replace(finish(split.of_genes(genes).sample, terms), genes=genes, points_by_size=points_by_size)
    if not len(terms):
        return fit
    # Training scores overstate what a point is worth, so each patient is scored by a panel fitted to others.
    design = np.column_stack([split.dataset.covariates[split.rows], _held_out_points(split)])
    worth = refit(design, split.dataset.outcome.take(split.rows))
    per_point = PerPoint(float(worth.coef[-1]), float(worth.se[-1]))
    coef = points_by_size[-1] * max(per_point.coef, _LEAST_PER_POINT)
    return replace(fit, coef=coef, covariate_coef=worth.coef[:-1], per_point=per_point)


def _choose(split: Split, size: int) -> _Cuts:
    all_genes, settings = split.all_genes, split.settings
    pool = np.sort(all_genes.ranking.genes[np.argsort(-np.abs(all_genes.z), kind="stable")[:_POOL]])
    candidates = split.of_genes(pool).candidates
    terms = candidates.usable(candidates.cuts(_middle_deciles, _CANDIDATES))
    chosen, points = choose_cuts(
        terms.indicators(candidates.values).T,
        terms.gene,
        all_genes.ridge.score,
        all_genes.known,
        min(size, len(terms)),
        min(settings.max_cuts or _CUTS_PER_GENE, _CUTS_PER_GENE),
        max(_SHARE_APART, settings.min_share),
    )
    terms = terms.take(np.sort(chosen))
    used, gene = np.unique(terms.gene, return_inverse=True)
    points = points[:, np.argsort(chosen)] if len(chosen) else np.zeros((1, 0), dtype=np.int64)
    return _Cuts(pool[used], replace(terms, gene_count=len(used), gene=gene), points)


def _middle_deciles(values: Floats, count: int) -> list[Floats]:
    """From 20% up. They are observed values, so taking logarithms moves no new patient across one."""
    return list(np.sort(values, axis=0)[np.arange(2, 2 + count) * len(values) // 10].T)


def _held_out_points(split: Split) -> Floats:
    """Each row's total under the panel of the inner fold that held it out, less that fold's training mean."""
    totals = np.zeros(len(split.rows))
    for inner in split.inner:
        genes, terms, points_by_size = _choose(inner, split.settings.panel_size)
        own = terms.indicators(inner.of_genes(genes).sample.values) @ points_by_size[-1]
        held_out = np.delete(np.arange(len(own)), inner.train)
        totals[held_out] = own[held_out] - own[inner.train].mean()
    return totals
