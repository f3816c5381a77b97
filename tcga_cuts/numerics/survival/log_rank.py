"""The log-rank test of groups that were fixed beforehand."""

import math

import numpy as np
from scipy.special import chdtrc

from tcga_cuts.base.arrays import Ints
from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.numerics.survival.product_limit import number_at_risk, rows_by_stratum


def log_rank_p(outcome: Survival, group: Ints) -> float:
    """Within strata, and cause-specific where events compete. NaN if no two groups are at risk together."""
    codes = np.unique(group)
    excess, variance = np.zeros(len(codes)), np.zeros((len(codes), len(codes)))
    for rows in rows_by_stratum(outcome.stratum, len(outcome)).values():
        own, members = outcome.take(rows), group[rows] == codes[:, None]
        times, deaths = np.unique(own.time[own.event], return_counts=True)
        at_risk = np.array([number_at_risk(own.take(member), times) for member in members])
        total = at_risk.sum(axis=0)
        share, spread = at_risk / total, deaths * (total - deaths) / np.maximum(total - 1, 1)
        excess += (members & own.event).sum(axis=1) - share @ deaths
        variance += np.diag(share @ spread) - (share * spread) @ share.T
    sizes, directions = np.linalg.eigh(variance)
    kept = sizes > 1e-9
    statistic = np.sum((excess @ directions[:, kept]) ** 2 / sizes[kept])
    return float(chdtrc(kept.sum(), statistic)) if kept.any() else math.nan
