"""Does a screen of straight-line Cox models miss genes that act through a threshold?

The check ranks the same genes by their maximally selected log-rank statistic, and compares the rankings.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import stats

from tcga_cuts.base.arrays import Bools, Floats
from tcga_cuts.base.errors import InputError
from tcga_cuts.methods.fitting.dataset import Dataset
from tcga_cuts.methods.fitting.split import Split
from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.numerics.scan.maxstat import maximally_selected_all
from tcga_cuts.numerics.screening.screen import Screen
from tcga_cuts.study.preparation import Study


@dataclass(frozen=True)
class LogRanks:
    """One entry per gene; NaN for one that the screen did not score or that cannot be split."""

    statistic: Floats
    p_value: Floats
    cut: Floats


class Agreement(NamedTuple):
    """Among the genes that both rankings cover. A correlation is NaN where it is undefined."""

    genes_compared: int
    spearman_aic: float
    spearman_ibs: float
    kept: int
    leaders: int  # the best `top` by log-rank
    leaders_kept: int
    leaders_kept_by_chance: float


class ScreenCheck(NamedTuple):
    screen: Screen
    ranks: LogRanks
    leaders: Bools  # the best genes by the log-rank statistic
    agreement: Agreement


def check_screen(study: Study, threads: int) -> ScreenCheck:
    """Both rankings of the study's genes, and how well they agree."""
    cohort, settings = study.cohort, study.settings
    screen = Split(study.dataset, settings, threads=threads).screen
    top = settings.top or len(cohort.expression.genes)
    ranks = log_ranks(study.dataset, cohort.survival, screen, threads)
    found = agreement(screen, ranks, top)
    if not found.genes_compared:
        raise InputError(f"{cohort.name}: no gene can be both screened and split in two. Check the values.")
    return ScreenCheck(screen, ranks, leaders(ranks, top), found)


def log_ranks(dataset: Dataset, outcome: Survival, screen: Screen, threads: int = 1) -> LogRanks:
    figures = np.full((3, len(screen.aic)), np.nan)
    for gene, best in enumerate(maximally_selected_all(dataset.values, outcome, dataset.covariates, threads)):
        if best and np.isfinite(screen.aic[gene]):
            figures[:, gene] = best.statistic, best.p_value, best.cut
    return LogRanks(*figures)


def leaders(ranks: LogRanks, top: int) -> Bools:
    """The `top` genes by log-rank; of equal ones, the earlier."""
    best = np.zeros(len(ranks.statistic), dtype=bool)
    best[np.argsort(-ranks.statistic, kind="stable")[:top]] = True
    return best & np.isfinite(ranks.statistic)


def agreement(screen: Screen, ranks: LogRanks, top: int) -> Agreement:
    compared, best = np.isfinite(ranks.statistic), leaders(ranks, top)
    genes, kept = int(compared.sum()), int(screen.kept[compared].sum())
    return Agreement(
        genes_compared=genes,
        spearman_aic=_spearman(-screen.aic, ranks.statistic),
        spearman_ibs=_spearman(-screen.ibs, ranks.statistic),
        kept=kept,
        leaders=int(best.sum()),
        leaders_kept=int(screen.kept[best].sum()),
        leaders_kept_by_chance=int(best.sum()) * kept / max(genes, 1),
    )


def _spearman(first: Floats, second: Floats) -> float:
    known = np.isfinite(first) & np.isfinite(second)
    if min(len(np.unique(first[known])), len(np.unique(second[known]))) < 2:
        return math.nan
    return float(stats.spearmanr(first[known], second[known]).statistic)
