"""The time-dependent ROC curve: those who had the event by a time, against those who did not."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tcga_cuts.base.arrays import Floats
from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.numerics.survival.pairs import TIED
from tcga_cuts.numerics.survival.product_limit import ended, enters_late, product_limit, rows_by_stratum
from tcga_cuts.numerics.survival.scores import brier_horizon

FALSE_POSITIVES = np.linspace(0, 1, 101)
_YEARS = (1, 3, 5)
_FEWEST = 10  # events by a time, and patients still followed at it


class Roc(NamedTuple):
    """All NaN where it is undefined."""

    auc: float
    se: float  # the infinitesimal jackknife's, with the censoring weights held fixed
    sensitivity: Floats  # at FALSE_POSITIVES


def auc_times(outcome: Survival, per_year: float) -> dict[int, float]:
    """Which of 1, 3 and 5 years follow-up supports, each with its time in the outcome's unit.

    Ten events must have happened, and ten patients, and a tenth of all, be followed still.
    """
    if enters_late(outcome):
        return {}
    return {
        years: time
        for years in _YEARS
        if (time := years * per_year) <= brier_horizon(outcome)
        and min(np.sum(outcome.event & (outcome.time <= time)), np.sum(outcome.time >= time)) >= _FEWEST
    }


def time_dependent_roc(test: Survival, censoring_from: Survival, risk: Floats, time: float) -> Roc:
    """Cumulative cases and dynamic controls, weighted for censoring as in scikit-survival.

    A row that a competing event ended is a control. Cases meet only the controls of their own stratum, so
    the curve is the mean of the strata's, each weighted by its pairs. Undefined under delayed entry.
    """
    undefined = Roc(math.nan, math.nan, np.full(len(FALSE_POSITIVES), np.nan))
    if enters_late(test) or enters_late(censoring_from):
        return undefined
    if max(test.time.max(), censoring_from.time.max()) == time:  # follow-up was cut off here
        test, censoring_from = _outliving(test, time), _outliving(censoring_from, time)
    known = ended(test) | (test.time > time)
    uncensored = product_limit(censoring_from, censoring=True).at(np.minimum(test.time, time))
    if (uncensored[known] <= 0).any():
        return undefined
    weight = known / np.where(known, uncensored, 1)
    case = test.event & (test.time <= time)

    # For each row, the weight of its stratum's other side: in all, with a higher risk, and with no lower one.
    facing, higher, no_lower = np.zeros((3, len(test)))
    for rows in rows_by_stratum(test.stratum, len(test)).values():
        rows = rows[np.argsort(-risk[rows])]
        cases, controls = rows[case[rows]], rows[~case[rows]]
        for own, others in ((cases, controls), (controls, cases)):
            running = np.append(0.0, np.cumsum(weight[others]))
            facing[own] = running[-1]
            higher[own] = running[np.searchsorted(-risk[others], -risk[own] - TIED, side="left")]
            no_lower[own] = running[np.searchsorted(-risk[others], -risk[own] + TIED, side="right")]
    if not (cases := np.flatnonzero(case & (facing > 0))).size:
        return undefined
    right = np.where(case, facing - (higher + no_lower) / 2, (higher + no_lower) / 2)
    pairs = weight[cases] * facing[cases]
    auc = float(weight[cases] @ right[cases] / pairs.sum())
    se = float(np.linalg.norm(weight * (right - auc * facing)) / pairs.sum())

    # A case is caught as the false-positive rate passes from `start` to `end`, at once unless it is tied.
    start, end = higher[cases] / facing[cases], no_lower[cases] / facing[cases]
    caught = np.clip(1 - (end - FALSE_POSITIVES[:, None]) / np.maximum(end - start, 1e-12), 0, 1)
    return Roc(auc, se, caught @ pairs / pairs.sum())


def _outliving(outcome: Survival, time: float) -> Survival:
    return replace(outcome, time=np.where((outcome.time == time) & ~ended(outcome), np.inf, outcome.time))
