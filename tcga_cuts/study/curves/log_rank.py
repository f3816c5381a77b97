"""The log-rank test that stands beside the curves of groups that were fixed beforehand."""

import warnings

import numpy as np

from tcga_cuts.base.arrays import Ints
from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.numerics.survival.log_rank import log_rank_p
from tcga_cuts.numerics.survival.product_limit import enters_late


def log_rank_test(outcome: Survival, group: Ints) -> float:
    """The p-value: within strata, and cause-specific where events compete. NaN if there is no test.

    It is lifelines', except in the designs that lifelines' test lacks.
    """
    from lifelines.statistics import multivariate_logrank_test

    if outcome.stratum is not None or enters_late(outcome) or not _all_compared(outcome, group):
        return log_rank_p(outcome, group)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Starting with pandas version 4")  # of lifelines' own calls
        return float(multivariate_logrank_test(outcome.time, group, outcome.event).p_value)


def _all_compared(outcome: Survival, group: Ints) -> bool:
    """lifelines would count a degree of freedom for a group that is gone before the first event."""
    at_risk = outcome.time >= outcome.time[outcome.event].min(initial=np.inf)
    return 1 < len(np.unique(group[at_risk])) == len(np.unique(group))
