"""The whole scan repeated on halves of the patients: the only check here that covers choosing the genes."""

from typing import TypedDict

import numpy as np

from tcga_cuts.base import seeds
from tcga_cuts.base.arrays import Floats
from tcga_cuts.methods.fitting.dataset import Dataset
from tcga_cuts.methods.fitting.folds import assign_folds
from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.numerics.scan.genome import log_hazard_ratios
from tcga_cuts.numerics.scan.scores import Scoring
from tcga_cuts.numerics.scan.search import best_cuts, sort_genes
from tcga_cuts.numerics.survival.refit import Z_95

_SPLITS = 5
_MOST_GENES = 30
_BEST_SHARE = 0.1  # of a short table's genes


class Halves(TypedDict):
    """Shares and medians over the best genes of every half. Effects point the way they did when chosen."""

    halves: int
    genes: int  # from each half
    same_direction: float
    confirmed: float  # the same direction, with a plain p below 0.05
    z_chosen: float
    z_other: float
    hazard_ratio_chosen: float
    hazard_ratio_other: float


def draw_halves(dataset: Dataset, outcome: Survival, seed: int) -> list[Scoring]:
    """Each half is followed or preceded by its complement: 0 and 1, 2 and 3, and so on."""
    streams = ((seed, seeds.SCAN_HALVES, split) for split in range(_SPLITS))
    folds = (assign_folds(outcome.marked, dataset.units, 2, stream) for stream in streams)
    return [Scoring(outcome, dataset.covariates, fold == side) for fold in folds for side in (0, 1)]


def repeat_on_halves(values: Floats, halves: list[Scoring], z_in_halves: Floats) -> Halves | None:
    """Carry the cuts of each half's best genes to the other half. None if none can be tested there."""
    cuttable = np.count_nonzero(~np.isnan(z_in_halves), axis=1).min()
    count = min(_MOST_GENES, int(np.ceil(cuttable * _BEST_SHARE)))
    if not count:
        return None
    tried = []
    for number, (half, z) in enumerate(zip(halves, z_in_halves, strict=True)):
        best = np.argsort(-z, kind="stable")[:count]
        complement = halves[number - 1 if number % 2 else number + 1]
        tried.append(_carried(values.take(best, axis=1), half, complement))
    figures = np.hstack(tried)
    z_chosen, z_other, coef_chosen, coef_other = figures[:, ~np.isnan(figures).any(axis=0)]
    if not len(z_chosen):
        return None
    return Halves(
        halves=len(halves),
        genes=count,
        same_direction=float(np.mean(z_other > 0)),
        confirmed=float(np.mean(z_other > Z_95)),
        z_chosen=_median(z_chosen),
        z_other=_median(z_other),
        hazard_ratio_chosen=float(np.exp(_median(coef_chosen))),
        hazard_ratio_other=float(np.exp(_median(coef_other))),
    )


def _carried(values: Floats, half: Scoring, other: Scoring) -> Floats:
    """4 × genes: z in the half and in the other, then the two log hazard ratios. The first is positive."""
    cuts = cuts_of_half(values, half)
    statistics = [_z_at(values, cuts, scoring) for scoring in (half, other)]
    coefs = [log_hazard_ratios(values, cuts, scoring)[0] for scoring in (half, other)]
    return np.sign(statistics[0]) * np.array([*statistics, *coefs])


def _median(figures: Floats) -> float:
    """One of the figures, as a mean of two could be of infinities."""
    return float(np.quantile(figures, 0.5, method="lower"))


def cuts_of_half(values: Floats, half: Scoring) -> Floats:
    """Each gene's best cut in the half. The other's values are hidden, so that a cut is one of its own."""
    cuts, hidden = np.full(values.shape[1], np.nan), np.where(half.rows[:, None], values, np.nan)
    for genes in sort_genes(hidden, np.arange(len(cuts))):
        best = best_cuts(genes.order, genes.rises, half.scores(genes.measured))
        cuts[genes.columns] = genes.values[np.arange(len(best.z)), best.place + 1]
    return cuts


def _z_at(values: Floats, cuts: Floats, half: Scoring) -> Floats:
    """Each gene's log-rank statistic at its cut; NaN if that divides nobody in the half."""
    z = np.full(len(cuts), np.nan)
    for gene, (column, cut) in enumerate(zip(values.T, cuts, strict=True)):
        missing, high = np.isnan(column), (column >= cut).astype(np.float64)
        scores = half.scores(~missing if missing.any() else None)
        if (variance := high @ scores.covariance(high[:, None])[:, 0]) > 1e-9:
            z[gene] = high @ scores.score / np.sqrt(variance)
    return z
