import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from scipy.special import expit, log_expit
from sklearn.linear_model import LinearRegression, LogisticRegression, PoissonRegressor

from tcga_cuts.numerics.outcomes import Response
from tcga_cuts.numerics.screening.screen import Status, screen_genes
from tests.numerics.screening import synthetic
from tests.numerics.screening.plain import best

TIGHT = {"solver": "newton-cholesky", "tol": 1e-12}


def response(rng, risk, family):
    if family == "continuous":
        return risk + rng.normal(size=len(risk))
    return (rng.binomial(1, expit(risk)) if family == "binary" else rng.poisson(np.exp(risk))).astype(float)


def peer_figures(x, y, family):
    """Coefficient, standard error and AIC, from scikit-learn's fit on the standardised gene."""
    z = stats.zscore(x - np.median(x))[:, None]
    if family == "binary":
        fit = LogisticRegression(C=1e300, **TIGHT).fit(z, y)
        eta = fit.decision_function(z)
        weight, aic = expit(eta) * expit(-eta), 4 - 2 * log_expit((2 * y - 1) * eta).sum()
    elif family == "count":
        fit = PoissonRegressor(alpha=0, **TIGHT).fit(z, y)
        weight = fit.predict(z)
        aic = 4 - 2 * stats.poisson.logpmf(y, weight).sum()
    else:
        fit = LinearRegression().fit(z, y)
        error = y - fit.predict(z)
        weight = np.full(len(y), 1 / error.var(ddof=2))
        aic = 6 - 2 * stats.norm.logpdf(error, scale=error.std()).sum()
    information = weight @ (z[:, 0] - np.average(z[:, 0], weights=weight)) ** 2
    return fit.coef_.item() / x.std(), information**-0.5 / x.std(), aic


@pytest.mark.parametrize("family", ["binary", "count", "continuous"])
def test_genes_rank_by_the_aic_of_scikit_learns_fits(family):
    rng = np.random.default_rng(0)
    risk = rng.normal(size=600)
    y = response(rng, risk, family)
    kinds = ["normal", "zero-inflated", "few values", "huge or tiny", "far from zero"]
    values = np.hstack([synthetic.genes(rng, risk, kind, 4) for kind in kinds])
    coef, se, aic = np.array([peer_figures(x, y, family) for x in values.T]).T
    screen = screen_genes(values, Response(y, family), top=6)
    assert_allclose([screen.coef, screen.se], [coef, se], rtol=1e-6)
    assert_allclose(screen.aic, aic, rtol=0, atol=1e-6)
    assert np.isnan(screen.ibs).all()
    assert np.flatnonzero(screen.kept).tolist() == best(6, aic)


@pytest.mark.parametrize("family", ["binary", "count"])
@pytest.mark.parametrize("outlier", [1e3, 1e9, 1e30])
def test_an_outlier_that_is_fitted_perfectly_leaves_the_fit_of_the_rest(family, outlier):
    rng = np.random.default_rng(1)
    x = rng.normal(size=100)
    y = response(rng, x, family)
    screen = screen_genes(np.append(-outlier, x)[:, None], Response(np.append(0, y), family))
    assert_allclose([screen.coef[0], screen.se[0], screen.aic[0]], peer_figures(x, y, family), rtol=1e-7)


@pytest.mark.parametrize(
    ("family", "x", "y", "log_likelihood"),
    [
        ("binary", [1, 2, 3, 4], [0, 0, 1, 1], 0),
        ("binary", [1, 2, 2, 4], [0, 0, 1, 1], 2 * np.log(0.5)),
        ("count", [1, 2, 4, 4], [0, 0, 1, 3], stats.poisson.logpmf([1, 3], 2).sum()),
    ],
)
def test_separating_genes_are_scored_at_their_limit(family, x, y, log_likelihood):
    screen = screen_genes(np.outer(x, [1, -1]), Response(np.array(y, dtype=float), family))
    assert (screen.status == Status.INFINITE_COEFFICIENT).all()
    assert screen.coef.tolist() == [np.inf, -np.inf]
    assert_allclose(screen.aic, 4 - 2 * log_likelihood)
