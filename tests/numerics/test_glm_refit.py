import numpy as np
import pytest
from scipy import stats
from sklearn.linear_model import LogisticRegression, PoissonRegressor

from tcga_cuts.numerics.outcomes import Response
from tcga_cuts.numerics.refit import refit
from tests.methods.synthetic import stepped


@pytest.mark.parametrize("family", ["binary", "count"])
def test_coefficients_and_aic_equal_scikit_learns(family):
    dataset = stepped(family=family, genes=3)
    design, y = (dataset.values > 0).astype(float), dataset.outcome.value
    if family == "binary":
        peer = LogisticRegression(C=1e12, tol=1e-12, solver="newton-cholesky").fit(design, y)
        log_likelihood = stats.bernoulli.logpmf(y, peer.predict_proba(design)[:, 1]).sum()
    else:
        peer = PoissonRegressor(alpha=0, tol=1e-12, solver="newton-cholesky").fit(design, y)
        log_likelihood = stats.poisson.logpmf(y, peer.predict(design)).sum()
    ours = refit(design, dataset.outcome)
    np.testing.assert_allclose(ours.coef, peer.coef_.ravel(), atol=1e-6)
    assert ours.aic == pytest.approx(8 - 2 * log_likelihood)


def test_a_continuous_refit_is_least_squares():
    dataset = stepped(family="continuous", genes=2)
    peer = stats.linregress(dataset.values[:, 0], dataset.outcome.value)
    ours = refit(dataset.values[:, :1], dataset.outcome)
    assert (ours.coef[0], ours.se[0]) == pytest.approx((peer.slope, peer.stderr), rel=1e-5)


def test_a_two_by_two_table_has_woolfs_standard_error():
    x, y = np.repeat([0.0, 0, 1, 1], [30, 10, 15, 25]), np.repeat([0.0, 1, 0, 1], [30, 10, 15, 25])
    ours = refit(x[:, None], Response(y, "binary"))
    assert (ours.coef[0], ours.se[0] ** 2) == pytest.approx((np.log(5), 1 / 30 + 1 / 10 + 1 / 15 + 1 / 25))


def test_constant_collinear_and_separating_terms_are_flagged():
    rows = np.arange(60)
    design = np.column_stack([rows % 2, np.ones(60), rows % 2, rows < 8]).astype(float)
    outcome = Response(((rows < 8) | (rows % 3 == 0)).astype(float), "binary")
    assert refit(design, outcome).status == ("ok", "constant", "collinear", "infinite")
