"""Strata and delayed entry against coxph and glmnet, on make_designs.R's synthetic cohort."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from tcga_cuts.methods.cutting.lasso import Lasso
from tcga_cuts.methods.fitting.dataset import Dataset, Sample
from tcga_cuts.methods.settings import Settings
from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.numerics.smooth.gam import fit_gam
from tcga_cuts.numerics.smooth.ridge import ridge_path
from tcga_cuts.numerics.solver.candidates import Terms
from tcga_cuts.numerics.survival.partial_likelihood import PartialLikelihood
from tcga_cuts.numerics.survival.refit import refit_cox
from tests.methods.synthetic import fit_of
from tests.numerics.reference.values import r_table

each_design = pytest.mark.parametrize("design", ["strata", "entry", "both"])


def cohort(design):
    table = r_table("designs_cohort")
    entry = None if design == "strata" else table["entry"].to_numpy(dtype=float)
    stratum = None if design == "entry" else table["stratum"].to_numpy()
    outcome = Survival(table["time"].to_numpy(dtype=float), table["event"].to_numpy() == 1, entry, stratum)
    return table[["a", "b", "c"]].to_numpy(), outcome


def expected(design, what, ties="breslow"):
    return r_table("designs", design=design, ties=ties, what=what)["value"]


@each_design
@pytest.mark.parametrize("ties", ["efron", "breslow"])
def test_fits_equal_coxphs(design, ties):
    x, outcome = cohort(design)
    fit, likelihood = refit_cox(x, outcome, ties), PartialLikelihood(outcome, ties)
    strata = [None] if design == "entry" else range(3)
    ours = {
        "coef": fit.coef,
        "se": fit.se,
        "log_likelihood": fit.log_likelihood,
        "residual": likelihood.residuals(x @ fit.coef)[:10],
        "baseline": np.exp(np.concatenate([likelihood.baseline(x @ fit.coef, own)[1] for own in strata])),
    }
    for what, value in ours.items():
        assert_allclose(value, expected(design, what, ties), rtol=0, atol=1e-6, err_msg=what)


@each_design
def test_the_lassos_objective_equals_glmnets(design):
    x, outcome = cohort(design)
    terms, lambdas = Terms.of(3 * [np.linspace(-1, 1, 5)]), np.array([0.15, 0.08, 0.04, 0.01])
    path = Lasso(Sample(x, x[:, :0], outcome), np.arange(len(x)), terms, Settings()).path()
    steps = path.advance(lambdas)
    objective = steps.loss / len(x) + lambdas * (np.abs(steps.coef) @ path.weight)
    assert_allclose(objective, expected(design, "objective"), rtol=0, atol=1e-6)


@each_design
def test_ridge_and_the_gam_fit_covariates_as_coxph_does(design):
    x, outcome = cohort(design)
    ridge = ridge_path(x[:, :0], outcome, x, np.ones(1))
    assert_allclose(ridge.covariate_coef[0], expected(design, "coef"), atol=1e-5)
    gam = fit_gam(x[:, :0], outcome, x)
    assert gam.log_likelihood == pytest.approx(expected(design, "log_likelihood", "efron")[0], abs=1e-4)


def test_a_term_that_the_strata_determine_is_not_estimable():
    x, outcome = cohort("both")
    of_stratum = np.array([0.1, 0.7, 0.3])[outcome.stratum]
    covariates = np.column_stack([x[:, 0], of_stratum, x[:, 0] + of_stratum])
    assert refit_cox(covariates, outcome).status == ("ok", "constant", "collinear")
    dataset = Dataset(np.column_stack([x[:, 1], outcome.stratum]), outcome, covariates[:, :2], np.arange(150))
    for method in ("binilasso", "minilasso", "ridge"):
        fit = fit_of(dataset, method)
        assert fit.covariate_coef[0] > 0.3 and fit.covariate_coef[1] == 0
        assert 1 not in fit.terms.gene


@pytest.mark.parametrize("method", ["binilasso", "minilasso", "ridge", "cgam"])
def test_one_stratum_and_entry_at_zero_give_exactly_the_plain_result(method):
    x, outcome = cohort("both")
    plain, dressed = (
        fit_of(Dataset.of(x, replace(outcome, entry=entry, stratum=stratum)), method)
        for entry, stratum in [(None, None), (np.zeros(150), np.ones(150, dtype=np.int64))]
    )
    assert plain.aic == dressed.aic
    if method != "cgam":
        assert_array_equal(plain.curve.mean, dressed.curve.mean)
