"""Small versions of benchmarks/scan_accuracy.py, on synthetic genes."""

import numpy as np

from tcga_cuts.numerics.scan.maxstat import maximally_selected_all
from tcga_cuts.numerics.scan.scores import Scoring
from tcga_cuts.numerics.survival.refit import Z_95
from tests.numerics.scan.synthetic import drawn_outcome, examined

ROWS, EVENTS, RUNS = 300, 200, 100
X = np.random.default_rng(0).normal(size=ROWS)


def runs(risk):
    rng = np.random.default_rng(1)
    return [examined(X, drawn_outcome(risk, EVENTS, rng)) for _ in range(RUNS)]


def test_without_an_effect_only_the_corrected_interval_covers():
    found = runs(np.zeros(ROWS))
    assert np.mean([effect.low <= 0 <= effect.high for *_, effect in found]) >= 0.9
    assert np.mean([abs(fit.coef[0]) <= Z_95 * fit.se[0] for _, fit, _ in found]) < 0.7


def test_a_step_is_called_one_and_keeps_its_size():
    effects = [effect for *_, effect in runs(np.log(2.5) * (X >= 0.3))]
    assert np.mean([effect.shape == "step" for effect in effects]) >= 0.7
    assert np.mean([effect.low <= np.log(2.5) <= effect.high for effect in effects]) >= 0.9


def test_a_slope_is_seldom_called_a_step():
    shapes = np.array([effect.shape for *_, effect in runs(0.5 * X)])
    assert np.mean(shapes == "step") <= 0.1
    assert np.mean(shapes == "slope") >= 0.6


def test_a_gene_that_barely_cleared_the_bar_is_not_called_a_step():
    outcome = drawn_outcome(1.2 * (X >= 0), EVENTS, np.random.default_rng(4))
    z = maximally_selected_all(X[:, None], outcome)[0].statistic
    assert [examined(X, outcome, bar)[2].shape for bar in (3, z - 0.05)] == ["step", "unclear"]


def test_a_group_without_events_gets_a_finite_corrected_ratio():
    _, fit, effect = examined(np.sign(X), drawn_outcome(-30.0 * (X > 0), 60, np.random.default_rng(2)))
    assert fit.status == ("infinite",)
    assert -np.inf < effect.low < effect.corrected < effect.high < 0


def test_the_noise_has_the_scores_covariance():
    rng = np.random.default_rng(3)
    outcome = drawn_outcome(X, EVENTS, rng, rng.exponential(0.3, ROWS), rng.integers(0, 3, ROWS))
    scores = Scoring(outcome, X[:, None]).scores()
    root = scores.noise(np.eye(ROWS))
    np.testing.assert_allclose(root @ root.T, scores.covariance(np.eye(ROWS)), atol=1e-8)
