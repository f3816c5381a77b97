from dataclasses import replace

import numpy as np
import pytest

from tcga_cuts.methods.fitting.all_genes import learn_from_all_genes
from tcga_cuts.methods.fitting.dataset import Dataset
from tcga_cuts.numerics.panel.signal import known_directions, score_statistics
from tcga_cuts.numerics.survival.partial_likelihood import PartialLikelihood
from tests.numerics.panel.test_ridge_all import correlated
from tests.numerics.survival.synthetic import outcome_from


def p_value(dataset):
    return learn_from_all_genes(dataset, np.arange(len(dataset)), [0]).signal_p


@pytest.mark.parametrize("design", ["plain", "covariate", "strata"])
def test_the_test_keeps_its_size_when_genes_only_repeat_what_is_adjusted_for(design):
    found = []
    for seed in range(150):
        rng = np.random.default_rng(seed)
        batch = rng.integers(0, 2, 80) * (design != "plain")
        values = rng.normal(size=(80, 30)) + rng.normal(size=(80, 1)) + 2 * batch[:, None]
        dataset = Dataset.of(values, outcome_from(1.0 * batch, rng, censoring=0.5))
        if design == "covariate":
            dataset = replace(dataset, covariates=1.0 * batch[:, None])
        if design == "strata":
            dataset = replace(dataset, outcome=replace(dataset.outcome, stratum=batch))
        found.append(p_value(dataset))
    assert 0.04 < np.mean(np.array(found) <= 0.1) < 0.17  # 0.1 ± 2.7 SE


@pytest.mark.parametrize(("genes", "effect"), [(1, 0.6), (400, 0.04)])
def test_it_finds_one_strong_gene_and_many_weak_ones(genes, effect):
    rng = np.random.default_rng(0)
    values = rng.normal(size=(300, 400))
    values[:, :genes] += 0.25 * (factor := rng.normal(size=(300, 1)))
    eta = effect * values[:, 0] if genes == 1 else 10 * effect * factor[:, 0]
    assert p_value(Dataset.of(values, outcome_from(eta, rng, censoring=0.4))) < 0.01


def test_large_blocks_of_idle_genes_do_not_drown_a_small_block_that_matters():
    found = []
    for seed in range(10):
        rng = np.random.default_rng(seed)
        factors, values = rng.normal(size=(250, 13)), rng.normal(size=(250, 1200))
        values[:, :900] += np.repeat(factors[:, :3], 300, axis=1) * 2
        values[:, 900:] += np.repeat(factors[:, 3:], 30, axis=1) * 0.7
        found.append(p_value(Dataset.of(values, outcome_from(0.2 * factors[:, 3:].sum(axis=1), rng, 0.5))))
    assert np.median(found) < 0.01


def test_z_is_close_to_the_cox_score_statistic():
    ranks, outcome, _ = correlated(600, 40)
    outcome = outcome.take(np.random.default_rng(0).permutation(600))
    likelihood, null = PartialLikelihood(outcome), np.zeros(600)
    residuals = likelihood.residuals(null)
    exact = ranks @ residuals / np.sqrt(np.diagonal(likelihood.hessian(ranks.T, null)))
    z = score_statistics(ranks, residuals[:, None], known_directions(np.empty((600, 0)), null))[:, 0]
    np.testing.assert_allclose(z, exact, rtol=0.1)
