import numpy as np
import pytest
from scipy.stats import rankdata, zscore
from sksurv.linear_model import CoxPHSurvivalAnalysis
from sksurv.util import Surv

from tcga_cuts.numerics.panel import ridge_all
from tcga_cuts.numerics.panel.ranks import rank_expressed, value_levels
from tcga_cuts.numerics.survival.partial_likelihood import PartialLikelihood
from tests.numerics.survival.synthetic import outcome_from


def ranking_of(values, train=None):
    train = np.arange(len(values)) if train is None else train
    return rank_expressed(value_levels(values), train, np.arange(values.shape[1]))[0]


def test_ranks_are_standardised_mid_ranks_of_the_training_rows_even_if_these_repeat():
    rng = np.random.default_rng(0)
    values, train = rng.poisson(6.0, (60, 8)).astype(float), rng.integers(0, 60, 50)
    expected = zscore(rankdata(values[train], axis=0)).T
    np.testing.assert_allclose(ranking_of(values, train).ranks(train), expected, atol=1e-6)


def test_a_new_row_is_ranked_against_the_training_values_and_a_missing_one_is_average():
    values = np.array([1, 2, 3, 4, 5, 2, 2.5, -9, 99, np.nan, np.inf])[:, None]
    ranks = ranking_of(values, np.arange(5)).ranks(np.arange(5, 11))[0]
    np.testing.assert_allclose(ranks * np.sqrt(2), [-1, -0.5, -2.5, 2.5, 0, 0], atol=1e-6)


def test_only_genes_that_are_expressed_and_measured_in_most_rows_are_ranked():
    values = np.tile(np.arange(1.0, 21)[:, None], 5)
    values[:9, 1], values[:10, 2], values[:10, 3], values[:, 4] = 0, 0, np.nan, 7
    assert ranking_of(values).genes.tolist() == [0, 1]


def correlated(rows, genes, seed=0):
    rng = np.random.default_rng(seed)
    factors = rng.normal(size=(rows, 3))
    values = factors @ rng.normal(size=(3, genes)) + rng.normal(size=(rows, genes))
    ranking = ranking_of(values)
    return ranking.ranks(ranking.train), outcome_from(factors[:, 0], rng, censoring=0.4, tied=True), factors


@pytest.mark.parametrize(("rows", "genes", "covariates"), [(70, 25, 0), (50, 90, 0), (70, 25, 1)])
def test_ridge_all_is_scikit_survivals_ridge_cox_at_the_same_penalty(rows, genes, covariates):
    ranks, outcome, factors = correlated(rows, genes)
    clinical = factors[:, 1 : 1 + covariates]
    fit = ridge_all.fit_ridge_on_ranks(ranks, outcome, clinical)
    alpha = np.append(np.full(genes, fit.penalty), np.zeros(covariates))
    theirs = CoxPHSurvivalAnalysis(alpha=alpha, tol=1e-12).fit(
        np.hstack([ranks.T, clinical]), Surv.from_arrays(outcome.event, outcome.time)
    )
    np.testing.assert_allclose(np.append(fit.weights, fit.covariate_coef), theirs.coef_, atol=1e-5)


def test_the_penalty_has_better_evidence_than_its_neighbours_on_the_grid():
    ranks, outcome, _ = correlated(90, 30)
    design, likelihood = ranks.T.astype(float), PartialLikelihood(outcome)
    y = Surv.from_arrays(outcome.event, outcome.time)

    def evidence(penalty):
        coef = CoxPHSurvivalAnalysis(alpha=penalty).fit(design, y).coef_
        volume = np.linalg.slogdet(np.eye(30) + likelihood.hessian(design, design @ coef) / penalty)[1]
        return likelihood.log_likelihood(design @ coef) - (penalty * coef @ coef + volume) / 2

    chosen = ridge_all.fit_ridge_on_ranks(ranks, outcome, design[:, :0]).penalty
    assert evidence(chosen) > max(evidence(chosen * 10**0.25), evidence(chosen / 10**0.25))


def test_random_projections_give_a_large_cohort_nearly_the_exact_fit(monkeypatch):
    ranks, outcome, factors = correlated(400, 500)
    exact = ridge_all.fit_ridge_on_ranks(ranks, outcome, factors[:, :0])
    monkeypatch.setattr(ridge_all, "_LARGEST_EXACT", 100)
    projected = ridge_all.fit_ridge_on_ranks(ranks, outcome, factors[:, :0])
    assert 0.999 < np.corrcoef(exact.score, projected.score)[0, 1] < 1
