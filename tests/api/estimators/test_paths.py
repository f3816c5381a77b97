"""What `lasso_path` returns, against the definitions. tests/reference compares it with glmnet."""

import numpy as np
import pytest

from tcga_cuts import InputError, lasso_path, quantile_candidates
from tests.api.estimators.synthetic import synthetic_cohort, synthetic_outcome

GENES, CLINICAL, ETA = synthetic_cohort(120)
X, Y = GENES.to_numpy(), synthetic_outcome(ETA)
CANDIDATES, LAMBDAS = quantile_candidates(X, 6), [0.2, 0.1, 0.02]


def mean_loss(eta, y, family):
    if family == "survival":
        at_risk = (y["time"] >= y["time"][:, None]) @ np.exp(eta)
        return np.mean(y["event"] * (np.log(at_risk) - eta))
    losses = {"binary": np.logaddexp(0, eta) - y * eta, "count": np.exp(eta) - y * eta}
    return losses.get(family, (y - eta) ** 2 / 2).mean()


@pytest.mark.parametrize("family", ["survival", "binary", "count", "continuous"])
def test_the_objective_is_that_of_the_coefficients(family):
    y, age = synthetic_outcome(ETA, family), CLINICAL["age"].to_numpy()
    weights = np.random.default_rng(0).choice([0, 0.5, 1, 1, 2], 36)
    path = lasso_path(X, y, CANDIDATES, LAMBDAS, covariates=age, weights=weights, family=family)
    assert path.coef.shape == (36, 3)
    indicators = X[:, path.gene] >= path.cut
    eta = indicators @ path.coef + age[:, None] @ path.covariate_coef + path.intercept
    penalty = path.lambdas * ((weights * indicators.std(axis=0)) @ np.abs(path.coef))
    np.testing.assert_allclose(path.objective, [mean_loss(own, y, family) for own in eta.T] + penalty)


@pytest.mark.parametrize("method", ["binilasso", "minilasso", "binacox"])
def test_constant_repeated_and_unordered_candidates_keep_their_places(method):
    plain = lasso_path(X, Y, CANDIDATES, LAMBDAS, method)
    awkward = [[99.0, *own[::-1], own[2], -99.0] for own in CANDIDATES]
    path = lasso_path(X, Y, awkward, LAMBDAS[::-1], method)
    np.testing.assert_allclose(path.objective[::-1], plain.objective)
    coef = path.coef[:, ::-1].reshape(6, 9, 3)
    np.testing.assert_allclose(coef[:, 6:0:-1].reshape(36, 3), plain.coef)
    assert plain.coef.any()
    assert not coef[:, [0, 7, 8]].any()


def test_of_two_equal_candidates_the_cheaper_is_used():
    coef = lasso_path(X[:, :1], Y, [[5.0, 5.0]], [0.05], weights=[[2.0, 1.0]]).coef[:, 0]
    assert coef[0] == 0 < coef[1]


def test_minilasso_keeps_each_indicators_own_sign():
    path = lasso_path(X, Y, CANDIDATES, LAMBDAS, "minilasso")
    assert (path.coef * path.stage_one[:, None] >= 0).all()
    assert path.coef.min() < 0 < path.coef.max()


def test_candidates_pass_over_missing_values_and_the_extremes():
    columns = np.array([[1, 2, np.nan, 3, 4, 5], [0, 0, 0, 1, 1, 1], [np.nan] * 6]).T
    assert [list(own) for own in quantile_candidates(columns)] == [[2.5, 3, 3.5], [], []]
    assert lasso_path(X[:, :2], Y, [[], []], [0.1]).coef.shape == (0, 1)


def test_missing_values_get_the_median_and_stay_missing_in_the_callers_array():
    gaps = np.where(X > 6.5, np.nan, X)
    filled = np.where(X > 6.5, np.nanmedian(gaps, axis=0), X)
    np.testing.assert_array_equal(*(lasso_path(own, Y, CANDIDATES, LAMBDAS).coef for own in (gaps, filled)))
    assert np.isnan(gaps).any()


@pytest.mark.parametrize("family", ["binary", "continuous"])
def test_an_evident_family_need_not_be_named(family):
    problem = X, synthetic_outcome(ETA, family), CANDIDATES, LAMBDAS
    np.testing.assert_array_equal(lasso_path(*problem).coef, lasso_path(*problem, family=family).coef)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"y": synthetic_outcome(ETA, "count")}, "Set family"),
        ({"method": "minilaso"}, "Did you mean 'minilasso'"),
        ({"candidates": CANDIDATES[1:]}, "5 entries for 6 columns"),
        ({"lambdas": [-1.0]}, "negative"),
        ({"weights": [1.0]}, "each of the 36 candidates"),
        ({"covariates": np.ones(5)}, "covariates needs a row"),
    ],
)
def test_bad_arguments_are_named(change, message):
    with pytest.raises(InputError, match=message):
        lasso_path(**{"X": X, "y": Y, "candidates": CANDIDATES, "lambdas": LAMBDAS} | change)
