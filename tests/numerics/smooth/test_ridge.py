import numpy as np
import pytest
from numpy.testing import assert_allclose
from sksurv.linear_model import CoxPHSurvivalAnalysis

from tcga_cuts.numerics.smooth.ridge import ridge_path, ridge_penalties
from tcga_cuts.numerics.survival.refit import refit_cox
from tests.numerics.survival.synthetic import linear_cohort, structured


@pytest.mark.parametrize(("rows", "genes", "covariates"), [(120, 10, 0), (120, 10, 2), (40, 60, 1)])
@pytest.mark.parametrize("ties", ["breslow", "efron"])
def test_matches_scikit_survival(rows, genes, covariates, ties):
    design, outcome = linear_cohort(1, rows, genes + covariates, tied=True)
    design = design * np.geomspace(0.01, 100, genes + covariates) + 5
    penalties = ridge_penalties()
    path = ridge_path(design[:, :genes], outcome, design[:, genes:], penalties, ties)
    assert path.converged
    sd = design.std(axis=0)
    for step in (0, 9, len(penalties) - 1):
        alpha = rows * penalties[step] * (np.arange(len(sd)) < genes)
        peer = CoxPHSurvivalAnalysis(alpha, ties=ties, tol=1e-14)
        peer.fit((design - design.mean(axis=0)) / sd, structured(outcome))
        assert_allclose(np.append(path.coef[step], path.covariate_coef[step]) * sd, peer.coef_, atol=2e-4)
        eta = path.linear_predictors(design[:, :genes], design[:, genes:])[:, step]
        assert_allclose(eta - eta.mean(), (design - design.mean(axis=0)) / sd @ peer.coef_, atol=1e-3)


def test_edf_runs_from_the_covariates_to_every_term():
    design, outcome = linear_cohort(2, 200, 7)
    path = ridge_path(design[:, :5], outcome, design[:, 5:], np.array([1e6, 0.3, 1e-8]))
    assert_allclose([path.edf(0), path.edf(2)], [2, 7], atol=1e-4)
    assert 3 < path.edf(1) < 6


def test_constant_genes_and_redundant_covariates_get_zero():
    design, outcome = linear_cohort(3)
    constant = np.full((80, 1), 0.1)
    covariates = np.hstack([design[:, 2:], constant, 2 * design[:, 2:]])
    path = ridge_path(np.hstack([design[:, :2], constant]), outcome, covariates, ridge_penalties())
    plain = ridge_path(design[:, :2], outcome, design[:, 2:], ridge_penalties())
    assert_allclose(path.coef, np.pad(plain.coef, [(0, 0), (0, 1)]), atol=1e-8)
    assert_allclose(path.covariate_coef, np.pad(plain.covariate_coef, [(0, 0), (0, 2)]), atol=1e-8)


def test_a_separating_covariate_stays_finite():
    design, outcome = linear_cohort(4)
    path = ridge_path(design, outcome, 1.0 * ~outcome.event[:, None], ridge_penalties())
    assert path.converged
    assert ((path.covariate_coef > -60) & (path.covariate_coef < -10)).all()


@pytest.mark.parametrize("covariates", [0, 3])
def test_without_genes_it_is_the_plain_fit(covariates):
    design, outcome = linear_cohort(5)
    design = design[:, :covariates]
    path = ridge_path(design[:, :0], outcome, design, ridge_penalties())
    assert_allclose(path.covariate_coef[-1], refit_cox(design, outcome).coef, atol=1e-5)
    assert path.edf(0) == pytest.approx(covariates, abs=1e-5)
