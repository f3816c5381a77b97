"""The maximally selected log-rank statistic as R's maxstat gives it (Hothorn and Lausen, 2003)."""

import math
from dataclasses import dataclass

import numpy as np

from tcga_cuts.base.arrays import Floats
from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.numerics.scan.scores import Scoring
from tcga_cuts.numerics.scan.search import LEAST_SHARE, SortedGenes, best_cuts, visit_genes


@dataclass(frozen=True)
class MaxStat:
    statistic: float
    """The largest absolute standardised log-rank statistic over the allowed splits."""
    p_value: float
    """Corrected for the search by the Brownian-bridge approximation: R maxstat's pmethod "Lau92"."""
    last_low: float
    """The low group is x <= last_low. This is R's estimate."""
    cut: float
    """The next distinct value: the high group is x >= cut."""


def maximally_selected_all(
    values: Floats, outcome: Survival, covariates: Floats | None = None, threads: int = 1
) -> list[MaxStat | None]:
    """Each column's best split; None without events, or if no split leaves 10% on each side."""
    scoring = Scoring(outcome, covariates, as_maxstat=True)
    found: list[MaxStat | None] = [None] * values.shape[1]

    def split(genes: SortedGenes) -> None:
        best = best_cuts(genes.order, genes.rises, scoring.scores(genes.measured))
        for gene in np.flatnonzero(~np.isnan(best.z)):
            statistic, place = abs(float(best.z[gene])), best.place[gene]
            last_low, cut = genes.values[gene, place : place + 2].tolist()
            found[genes.columns[gene]] = MaxStat(statistic, _corrected_p(statistic), last_low, cut)

    visit_genes(values, split, threads)
    return found


def _corrected_p(statistic: float) -> float:
    # The approximation is one of the upper tail; below 1 it turns down and ends negative.
    if statistic < 1:
        return 1.0
    density = math.exp(-(statistic**2) / 2) / math.sqrt(2 * math.pi)
    span = 2 * math.log((1 - LEAST_SHARE) / LEAST_SHARE)
    return density * ((statistic - 1 / statistic) * span + 4 / statistic)
