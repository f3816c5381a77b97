"""The panel: a few cuts, a point each, fitted to the score of a ridge model of all genes.

That score is far less noisy than the survival times, whose best few of 20,000 genes are mostly luck.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tcga_cuts.base.arrays import Floats, Ints
from tcga_cuts.methods.cutting.selection import finish
from tcga_cuts.methods.fitting.candidates import Candidates
from tcga_cuts.methods.fitting.fit import Fit, PerPoint
from tcga_cuts.methods.fitting.split import Split
from tcga_cuts.numerics.panel.greedy import IN_TRAINING, Imitation, choose_cuts
from tcga_cuts.numerics.panel.signal import SIGNAL_LEVEL
from tcga_cuts.numerics.refit import refit
from tcga_cuts.numerics.solver.candidates import Terms

_POOL = 300
_CANDIDATES = 7
_CUTS_PER_GENE = 2
_SHARE_APART = 0.25
_LEAST_PER_POINT = 0.01  # so that more points mean more risk even where held-out patients disagree


class PanelCuts(NamedTuple):
    genes: Ints  # the columns that the terms count
    terms: Terms
    points_by_size: Ints  # sizes × terms; the last row is the panel's


def fit_panel(split: Split) -> Fit:
    size = split.settings.panel_size if split.all_genes.signal_p <= SIGNAL_LEVEL else 0
    genes, terms, points_by_size = _choose(split, size)
    fit = replace(finish(split.of_genes(genes).sample, terms), genes=genes, points_by_size=points_by_size)
    if not len(terms):
        return fit
    # Training scores overstate what a point is worth, so each patient is scored by a panel fitted to others.
    inner_scores = tuple(_totals(inner) for inner in split.inner)
    design = np.column_stack([split.dataset.covariates[split.rows], _held_out(split, inner_scores)])
    worth = refit(design, split.dataset.outcome.take(split.rows))
    per_point = PerPoint(float(worth.coef[-1]), float(worth.se[-1]))
    coef = points_by_size[-1] * max(per_point.coef, _LEAST_PER_POINT)
    return replace(
        fit, coef=coef, covariate_coef=worth.coef[:-1], per_point=per_point, inner_scores=inner_scores
    )


def strongest_genes(z: Floats) -> Ints:
    """The places, ascending, of the genes among which a panel's cuts are sought."""
    return np.sort(np.argsort(-np.abs(z), kind="stable")[:_POOL])


def cut_to_score(
    candidates: Candidates, score: Floats, known: Floats, size: int, imitation: Imitation = IN_TRAINING
) -> PanelCuts:
    """Up to `size` cuts whose points imitate `score`, beyond the `known` directions. It needs no outcome."""
    settings = candidates.settings
    terms = candidates.usable(candidates.cuts(_middle_deciles, _CANDIDATES))
    chosen, points = choose_cuts(
        terms.indicators(candidates.values).T,
        terms.gene,
        score,
        known,
        min(size, len(terms)),
        min(settings.max_cuts or _CUTS_PER_GENE, _CUTS_PER_GENE),
        max(_SHARE_APART, settings.min_share),
        imitation,
    )
    terms = terms.take(np.sort(chosen))
    used, gene = np.unique(terms.gene, return_inverse=True)
    points = points[:, np.argsort(chosen)] if len(chosen) else np.zeros((1, 0), dtype=np.int64)
    return PanelCuts(candidates.genes[used], replace(terms, gene_count=len(used), gene=gene), points)


def _choose(split: Split, size: int) -> PanelCuts:
    all_genes = split.all_genes
    pool = all_genes.ranking.genes[strongest_genes(all_genes.z)]
    return cut_to_score(split.of_genes(pool).candidates, all_genes.ridge.score, all_genes.known, size)


def _middle_deciles(values: Floats, count: int) -> list[Floats]:
    """From 20% up. They are observed values, so taking logarithms moves no new patient across one."""
    return list(np.sort(values, axis=0)[np.arange(2, 2 + count) * len(values) // 10].T)


def _totals(inner: Split) -> Floats:
    """The total of every row, held out or not, under the panel of an inner fold."""
    genes, terms, points_by_size = _choose(inner, inner.settings.panel_size)
    return terms.indicators(inner.of_genes(genes).sample.values) @ points_by_size[-1]


def _held_out(split: Split, inner_scores: tuple[Floats, ...]) -> Floats:
    """Each row's total in the inner fold that held it out, less that fold's training mean."""
    totals = np.zeros(len(split.rows))
    for inner, own in zip(split.inner, inner_scores, strict=True):
        held_out = np.delete(np.arange(len(own)), inner.train)
        totals[held_out] = own[held_out] - own[inner.train].mean()
    return totals
