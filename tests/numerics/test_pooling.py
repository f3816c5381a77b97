import numpy as np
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
    assert found == pytest.approx((-0.7141, 0.1787, 0.3088, 0.9212, 0), abs=5e-5)


def test_estimates_that_agree_are_weighted_by_their_precision():
    assert pool(np.array([1.0, 1.5]), np.array([1.0, 2.0]))[:4] == pytest.approx((1.1, 0.8**0.5, 0, 0))
