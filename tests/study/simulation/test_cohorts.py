import numpy as np
import pandas as pd
import pytest
from lifelines import WeibullAFTFitter
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from tcga_cuts.study.simulation.cohorts import Truth, draw_patients, draw_replicate, draw_truth
from tcga_cuts.study.simulation.studies import Recipe


def test_predictors_are_standard_normal_with_a_decaying_correlation():
    _, (values, _), _ = draw_replicate(Recipe(40_000, 5), 0, 1)
    assert_allclose(values.mean(axis=0), 0, atol=0.02)
    assert_allclose(np.cov(values.T), 0.5 ** np.abs(np.subtract.outer(range(5), range(5))), atol=0.025)


def test_cuts_and_levels():
    truth = draw_truth(Recipe(100, 5000, inert_share=0.2), np.random.default_rng(0))
    assert len(set(truth.active)) == 4000
    assert_allclose(stats.norm.cdf(np.unique(truth.cuts)), np.linspace(0.1, 0.9, 10))
    assert (np.diff(truth.cuts) > 0).all()
    assert_allclose(truth.levels.sum(axis=1), 0, atol=1e-12)
    jumps = np.diff(truth.levels)
    assert (np.sign(jumps) == [1, -1]).all()
    assert np.abs(jumps).mean() == pytest.approx(2 * stats.foldnorm(2, scale=0.5).mean(), abs=0.03)


@pytest.mark.parametrize(
    ("width", "expected"), [(0, [-1, -1, 2, 2, 2, 0.5, 0.5]), (0.5, [-1, -1, 0.5, 1.25, 2, 1.25, 0.5])]
)
def test_steps_and_ramps(width, expected):
    truth = Truth(2, np.array([1]), np.array([[0.0, 1.0]]), np.array([[-1, 2, 0.5]]), width)
    x = np.array([-3, -0.25, 0, 0.125, 0.5, 1, 1.25])
    assert_allclose(truth.log_hazard(np.column_stack([-x, x])), expected)


def test_lifelines_recovers_the_times_and_the_censoring():
    rng = np.random.default_rng(1)
    truth = draw_truth(Recipe(0), rng)
    values, outcome = draw_patients(truth, 10_000, rng)
    eta = truth.log_hazard(values)
    table = pd.DataFrame({"eta": eta, "time": outcome.time, "event": outcome.event})
    fitted = WeibullAFTFitter().fit(table, "time", "event").params_
    shape = np.exp(fitted["rho_", "Intercept"])
    assert shape == pytest.approx(2, rel=0.03)
    assert np.exp(fitted["lambda_", "Intercept"]) == pytest.approx(0.1, rel=0.03)
    assert -shape * fitted["lambda_", "eta"] == pytest.approx(1, rel=0.03)
    mean_death = np.mean(0.1 * np.exp(-eta / 2)) * stats.weibull_min(2).mean()
    assert outcome.time.sum() / (~outcome.event).sum() == pytest.approx(2 * mean_death, rel=0.05)


def test_a_replicate_keeps_its_truth_across_sizes_and_shapes():
    truth, training, fresh = draw_replicate(Recipe(100), 0, 7)
    same, _, same_fresh = draw_replicate(Recipe(300, ramp_width=0.5), 0, 7)
    assert_array_equal(truth.levels, same.levels)
    assert_array_equal(fresh.values, same_fresh.values)
    assert not np.isin(fresh.values, training.values).any()
    for seed, number in (1, 7), (0, 8), (7, 0):
        assert not np.isin(draw_replicate(Recipe(100), seed, number)[0].levels, truth.levels).any()
