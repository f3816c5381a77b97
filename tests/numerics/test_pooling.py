from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from tcga_cuts.numerics.pooling import pool


def test_the_bcg_trials_pool_as_in_metafor():
    """Colditz et al. (1994); the figures are those of metafor's rma(method = "DL") on the log risk ratios."""
    cases = np.array(
        [
            [4, 6, 3, 62, 33, 180, 8, 505, 29, 17, 186, 5, 27],
            [11, 29, 11, 248, 47, 372, 10, 499, 45, 65, 141, 3, 29],
        ]
    )
    well = np.array(
        [
            [119, 300, 228, 13536, 5036, 1361, 2537, 87886, 7470, 1699, 50448, 2493, 16886],
            [128, 274, 209, 12619, 5761, 1079, 619, 87892, 7232, 1600, 27197, 2338, 17825],
        ]
    )
    vaccinated, control = np.log(cases / (cases + well))
    found = pool(vaccinated - control, np.sqrt((1 / cases - 1 / (cases + well)).sum(axis=0)))
    assert (found.value, found.tau_squared, found.i_squared) == pytest.approx(
        (-0.7141, 0.3088, 0.9212), abs=5e-5
    )


def test_estimates_that_agree_are_weighted_by_their_precision():
    found = pool(np.array([1.0, 1.5]), np.array([1.0, 2.0]))
    assert (found.value, found.tau_squared, found.i_squared) == pytest.approx((1.1, 0, 0))


def test_every_figure_is_metafors():
    folder = Path(__file__).with_name("pooling_in_r")
    expected = pd.read_csv(folder / "pooled.csv", index_col="case")
    for case, own in pd.read_csv(folder / "studies.csv").groupby("case"):
        found = pool(own["value"].to_numpy(), own["se"].to_numpy())
        assert found._asdict() == pytest.approx(expected.loc[case].to_dict(), abs=1e-10)


def test_the_interval_holds_its_level_with_three_cohorts_that_disagree():
    rng, se = np.random.default_rng(0), np.array([0.1, 0.15, 0.2])
    found = [pool(rng.normal(0, np.hypot(se, 0.3)), se) for _ in range(2000)]
    assert 0.93 < np.mean([own.low < 0 < own.high for own in found]) < 0.97
