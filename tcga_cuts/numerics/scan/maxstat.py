"""The maximally selected log-rank statistic (Lausen and Schumacher, 1992; Hothorn and Lausen, 2003)."""

import math
from dataclasses import dataclass

import numpy as np

from tcga_cuts.base.arrays import Floats
from tcga_cuts.numerics.outcomes import Survival

_LEAST_SHARE = 0.1
_CELLS_PER_CHUNK = 1 << 18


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


def maximally_selected(x: Floats, outcome: Survival) -> MaxStat | None:
    """The best split of `x` (no NaN); None without events, or if no split leaves 10% on each side."""
    return maximally_selected_all(x[:, None], outcome)[0]


def maximally_selected_all(values: Floats, outcome: Survival) -> list[MaxStat | None]:
    """`maximally_selected` for every column of `values` (rows × genes)."""
    rows, genes = values.shape
    scores = _log_rank_scores(outcome)
    scores -= scores.mean()
    # Both bounds on the low group's size round down, as R's do.
    sizes = np.arange(max(1, math.floor(rows * _LEAST_SHARE)), math.floor(rows * (1 - _LEAST_SHARE)) + 1)
    if not len(sizes) or not scores.any():
        return [None] * genes
    sd = np.sqrt(sizes * (rows - sizes) / (rows * (rows - 1)) * (scores @ scores))
    last_low, first_high = slice(sizes[0] - 1, sizes[-1]), slice(sizes[0], sizes[-1] + 1)

    found: list[MaxStat | None] = []
    chunk = max(1, _CELLS_PER_CHUNK // rows)
    for first in range(0, genes, chunk):
        block = np.ascontiguousarray(values[:, first : first + chunk].T)
        order = np.argsort(block, axis=1)
        ordered = np.take_along_axis(block, order, axis=1)
        low, high = ordered[:, last_low], ordered[:, first_high]
        statistics = np.where(low < high, np.abs(np.cumsum(scores[order], axis=1)[:, last_low]) / sd, -1.0)
        for gene, best in enumerate(statistics.argmax(axis=1)):
            statistic = float(statistics[gene, best])
            split = float(low[gene, best]), float(high[gene, best])
            found.append(MaxStat(statistic, _corrected_p(statistic), *split) if statistic >= 0 else None)
    return found


def _log_rank_scores(outcome: Survival) -> Floats:
    """Hothorn and Lausen's scores, in which tied times all take their highest rank."""
    _, which, counts = np.unique(outcome.time, return_inverse=True, return_counts=True)
    hazard = np.bincount(which, outcome.event) / (len(outcome) - np.cumsum(counts) + 1)
    return outcome.event - np.cumsum(hazard)[which]


def _corrected_p(statistic: float) -> float:
    # The approximation is one of the upper tail; below 1 it turns down and ends negative.
    if statistic < 1:
        return 1.0
    density = math.exp(-(statistic**2) / 2) / math.sqrt(2 * math.pi)
    span = 2 * math.log((1 - _LEAST_SHARE) / _LEAST_SHARE)
    return density * ((statistic - 1 / statistic) * span + 4 / statistic)
