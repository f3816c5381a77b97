import numpy as np
import pytest
from scipy.stats import rankdata

from tcga_cuts.numerics.panel.quantiles import observed_quantiles, share_below, shortened


def test_with_every_value_kept_the_shares_are_mid_ranks():
    values = np.random.default_rng(0).poisson(2, (21, 30)).astype(float)
    found = share_below(values, observed_quantiles(values, 21))
    np.testing.assert_allclose(found, (rankdata(values, axis=0) - 1) / 20)


@pytest.mark.parametrize("scale", [1e-200, 1e-3, 1, 1e9, 1e290])
def test_short_quantiles_keep_their_order_and_their_ties(scale):
    rng = np.random.default_rng(1)
    values = np.log2(rng.poisson(1.5, (200, 20)) + 0.1) * scale
    values[:, 10:] = (100 + rng.normal(0, 0.01, (200, 10))) * scale
    quantiles = observed_quantiles(values, 21)
    short = shortened(quantiles)
    assert (np.diff(short) >= 0).all()
    is_tied = values == values.min(axis=0)
    assert (share_below(values, short) == share_below(values, quantiles))[:, :10][is_tied[:, :10]].all()
    assert np.abs(share_below(values, short) - share_below(values, quantiles)).mean() < 0.02


def test_a_missing_value_is_average_and_has_no_say_in_the_quantiles():
    values = np.array([[1.0], [np.nan], [3.0], [np.inf], [2.0]])
    quantiles = observed_quantiles(values, 3)
    assert quantiles.tolist() == [[1, 2, 3]]
    assert share_below(values, quantiles)[:, 0].tolist() == [0, 0.5, 1, 0.5, 0.5]


@pytest.mark.parametrize("shape", [(101, 2000), (70_001, 1), (5, 0)])
def test_a_large_matrix_is_worked_through_in_blocks_and_loses_no_gene(shape):
    values = np.random.default_rng(2).normal(size=shape)
    expected = np.quantile(values, [0, 0.25, 0.5, 0.75, 1], axis=0).T
    np.testing.assert_array_equal(observed_quantiles(values, 5), expected)
