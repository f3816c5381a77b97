"""`quantile_candidates` and `lasso_path` against glmnet and uniLasso."""

import numpy as np
import pandas as pd
import pytest
from sksurv.util import Surv

from tcga_cuts import lasso_path, quantile_candidates
from tests.numerics.reference.values import demo_cohort, paper_table, penalty_weights, r_candidates, r_table

COHORTS = pytest.mark.parametrize("cohort", ["brca", "gbm", "kirc"])


def assert_close(found, expected, within):
    np.testing.assert_allclose(found, expected, rtol=0, atol=within)


def test_demo_candidates_are_rs():
    for found, expected in zip(quantile_candidates(demo_cohort().values), r_candidates(), strict=True):
        assert_close(found, expected, 1e-12)


@pytest.mark.parametrize("model", ["plain", "covariates", "weighted"])
def test_demo_cox_paths_are_glmnets(model):
    demo, candidates, expected = demo_cohort(), r_candidates(), r_table("paths", model=model)
    covariates = demo.covariates if model == "covariates" else None
    weights = penalty_weights(sum(map(len, candidates))) if model == "weighted" else None
    path = lasso_path(
        demo.values, demo.y, candidates, expected["lambda"], covariates=covariates, weights=weights
    )
    assert_close(path.objective, expected["objective"], 1e-6)


@pytest.mark.parametrize(("family", "column"), [("binary", "er"), ("count", "grade"), ("continuous", "size")])
def test_demo_paths_of_other_outcomes_are_glmnets(family, column):
    demo, expected = demo_cohort(), r_table("paths", model=family)
    y = demo.clinical[column]
    path = lasso_path(demo.values[:, :20], y, r_candidates()[:20], expected["lambda"], family=family)
    assert_close(path.objective, expected["objective"], 1e-6)


def paper_problem(shared_data, cohort):
    genes, outcome = paper_table(shared_data, cohort)
    return genes, Surv.from_arrays(outcome.event, outcome.time), quantile_candidates(genes)


@COHORTS
@pytest.mark.parametrize("method", ["binilasso", "minilasso"])
def test_paper_paths_are_glmnets(shared_data, cohort, method):
    expected = pd.read_csv(shared_data / "reference" / cohort / "path.csv").query("method == @method")
    path = lasso_path(*paper_problem(shared_data, cohort), expected["lambda"], method)
    assert len(expected) > 30
    assert_close(path.objective, expected["objective"], 1e-6)


@COHORTS
def test_paper_candidates_and_stage_one_are_unilassos(shared_data, cohort):
    expected = pd.read_csv(shared_data / "reference" / cohort / "candidates.csv")
    genes, y, candidates = paper_problem(shared_data, cohort)
    path = lasso_path(genes, y, candidates, [1.0], "minilasso")
    assert list(genes.columns[path.gene]) == list(expected["gene"])
    assert list((genes.to_numpy()[:, path.gene] >= path.cut).sum(axis=0)) == list(expected["n_above"])
    assert_close(path.cut, expected["cut"], 1e-10)
    assert_close(path.stage_one, expected["uni_coef"], 1e-8)
