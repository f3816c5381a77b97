import numpy as np
import pandas as pd
import pytest
from lifelines import CoxPHFitter

from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.study.scan.drift import drift_of

ROWS = 600


def synthetic(early, late):
    """The high group's hazard is `early` times the low group's until time 0.5, and then `late` times."""
    rng = np.random.default_rng(3)
    high, exposure = rng.random(ROWS) < 0.5, rng.exponential(size=ROWS)
    first, second = np.where(high, early, 1.0), np.where(high, late, 1.0)
    time = np.where(exposure < 0.5 * first, exposure / first, 0.5 + (exposure - 0.5 * first) / second)
    return high.astype(float), rng.normal(size=(ROWS, 1)), Survival(time, rng.random(ROWS) < 0.9)


def test_a_steady_effect_is_not_divided():
    drift = drift_of(*synthetic(2, 2))
    assert drift.p_value > 0.05
    assert (drift.fails, drift.divided_at, drift.early, drift.late) == (False, None, None, None)


def test_an_effect_that_turns_is_given_early_and_late_as_lifelines_fits_the_two_periods():
    high, age, outcome = synthetic(2, 0.5)
    drift = drift_of(high, age, outcome)
    assert drift.p_value < 1e-6
    assert drift.early.low > 1 > drift.late.high
    table = pd.DataFrame({"high": high, "age": age[:, 0], "time": outcome.time, "event": outcome.event})
    later = table["time"] > drift.divided_at
    assert abs(table["event"][later].sum() - table["event"][~later].sum()) <= 1
    censored = table.assign(time=table["time"].clip(upper=drift.divided_at), event=table["event"] & ~later)
    for found, rows in (drift.early, censored), (drift.late, table[later]):
        fit = CoxPHFitter().fit(rows, "time", "event")
        assert found.value == pytest.approx(fit.hazard_ratios_["high"], rel=1e-4)
