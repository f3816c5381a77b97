from dataclasses import replace

import numpy as np
import pytest

from tcga_cuts.methods.binacox import merge_short_runs
from tcga_cuts.methods.cutting.lasso import Lasso
from tcga_cuts.methods.cutting.limits import pick_per_gene
from tcga_cuts.methods.fitting.dataset import Dataset, GivenTerms
from tcga_cuts.methods.minilasso import UnivariateLasso
from tcga_cuts.numerics.solver.neighbours import merge_runs
from tcga_cuts.numerics.solver.path import lambda_grid
from tests.methods.synthetic import FAMILIES, cuts_of, fit_of, lasso_of, outcome_of, stepped

LASSOS = ["binilasso", "minilasso"]


def staircase(seed=0, rows=800):
    """Gene 0 steps up at -1, 0 and 1."""
    rng = np.random.default_rng(seed)
    values = rng.normal(size=(rows, 3))
    return Dataset.of(values, outcome_of(np.searchsorted([-1, 0, 1], values[:, 0]) - 1.5, rng))


def distance(fit, gene, true):
    return np.abs(cuts_of(fit, gene) - true).min()


@pytest.mark.parametrize("protocol", ["nested", "paper"])
@pytest.mark.parametrize("method", [*LASSOS, "binacox", "maxstat"])
def test_true_thresholds_are_found(method, protocol):
    fit = fit_of(stepped(rows=800), method, protocol=protocol)
    assert distance(fit, 0, 0.3) < 0.15 and distance(fit, 1, -0.5) < 0.15
    assert fit.coef[fit.terms.gene == 0].sum() > 1 and fit.coef[fit.terms.gene == 1].sum() < -1


@pytest.mark.parametrize("family", FAMILIES[1:])
@pytest.mark.parametrize("method", LASSOS)
def test_other_outcomes_find_the_thresholds_and_predict_the_mean(method, family):
    dataset = stepped(rows=1000, family=family)
    fit = fit_of(dataset, method)
    assert distance(fit, 0, 0.3) < 0.15 and distance(fit, 1, -0.5) < 0.15
    eta = fit.linear_predictor(dataset.values, dataset.covariates)
    mean = {"binary": 1 / (1 + np.exp(-eta)), "count": np.exp(eta), "continuous": eta}[family]
    assert mean.mean() == pytest.approx(dataset.outcome.value.mean())


@pytest.mark.parametrize("factor", [1e-6, 1e6])
@pytest.mark.parametrize("method", LASSOS)
def test_the_unit_of_a_continuous_outcome_changes_no_cut(method, factor):
    dataset = stepped(family="continuous")
    rescaled = replace(dataset, outcome=replace(dataset.outcome, value=factor * dataset.outcome.value))
    plain, scaled = fit_of(dataset, method), fit_of(rescaled, method)
    np.testing.assert_array_equal(scaled.terms.cut, plain.terms.cut)
    np.testing.assert_allclose(scaled.coef / factor, plain.coef, atol=1e-3)


@pytest.mark.parametrize("method", [*LASSOS, "binacox"])
def test_no_gene_has_more_cuts_than_the_limit(method):
    counts = [len(cuts_of(fit_of(staircase(), method, max_cuts=most), 0)) for most in (1, 2, None)]
    assert counts[:2] == [1, 2] and counts[2] >= 3


@pytest.mark.parametrize("protocol", ["nested", "paper"])
@pytest.mark.parametrize("count", [2, 3])
@pytest.mark.parametrize("method", LASSOS)
def test_the_exact_limit_gives_a_gene_all_its_cuts_or_none(method, count, protocol):
    fit = fit_of(stepped(genes=12), method, limit="exactly", max_cuts=count, protocol=protocol, rule="1se")
    assert set(np.bincount(fit.terms.gene, minlength=12)) == {0, count}


@pytest.mark.parametrize("method", LASSOS)
def test_the_one_step_rule_takes_its_cuts_from_the_joint_path(method):
    fit = fit_of(staircase(), method, limit="one-step", max_cuts=2)
    assert fit.curve is None and len(cuts_of(fit, 0)) == 2
    assert np.bincount(fit.terms.gene).max() == 2
    lasso = lasso_of(staircase(), {"binilasso": Lasso, "minilasso": UnivariateLasso}[method])
    path, own = lasso.path(), lasso.terms.gene == 0
    steps = [coef[own] for coef in path.advance(lambda_grid(path.lambda_max)[:60]).coef]
    first = next(coef for coef in steps if (np.diff(np.flatnonzero(coef)) > 1).any())
    assert set(cuts_of(fit, 0)) <= set(lasso.terms.cut[own][first != 0])


@pytest.mark.parametrize("family", ["survival", "binary"])
@pytest.mark.parametrize("method", LASSOS)
def test_a_reference_level_without_events_is_flagged_and_does_not_stop_the_fit(method, family):
    dataset = stepped(family=family)
    stage = np.where(~dataset.outcome.marked & (np.arange(300) < 100), 0, 1 + np.arange(300) % 2)
    fit = fit_of(replace(dataset, covariates=np.eye(3)[stage, 1:]), method)
    assert fit.refit.status[:2] == ("infinite", "infinite")
    assert distance(fit, 0, 0.3) < 0.3


@pytest.mark.parametrize("limit", ["at-most", "exactly", "one-step"])
@pytest.mark.parametrize("method", [*LASSOS, "binacox"])
def test_boundary_terms_stay_in_and_are_not_counted_as_cuts(method, limit):
    fit = fit_of(stepped(genes=3), method, boundary_terms=True, limit=limit)
    assert np.bincount(fit.terms.gene[fit.terms.boundary]).tolist() == [2, 2, 2]
    assert fit.n_cuts == len(fit.terms) - 6 > 0


@pytest.mark.parametrize("method", LASSOS)
def test_weights_keep_a_gene_out_or_a_cut_in(method):
    given = GivenTerms(gene_weights={0: 1000.0}, cut_weights={4: {0.25: 0.0}})
    fit = fit_of(replace(stepped(), given=given), method, rule="1se")
    assert len(cuts_of(fit, 0)) == 0 and 0.25 in cuts_of(fit, 4)


def test_given_candidates_are_the_only_ones():
    given = GivenTerms(cuts={0: np.array([-1.0, 0.25, 1.0]), 1: np.array([-0.5])})
    fit = fit_of(replace(stepped(), given=given))
    assert {0.25, -0.5} <= set(fit.terms.cut) <= {-1.0, 0.25, 1.0, -0.5}


@pytest.mark.parametrize("method", [*LASSOS, "median"])
def test_a_gene_that_only_echoes_a_covariate_gets_no_cut(method):
    rng = np.random.default_rng(1)
    age = rng.normal(60, 10, size=(600, 1))
    values = np.hstack([age + rng.normal(0, 3, size=(600, 1)), rng.normal(size=(600, 2))])
    alone = Dataset.of(values, outcome_of(0.1 * (age[:, 0] - 60), rng))
    adjusted = fit_of(replace(alone, covariates=age), method, rule="1se")
    assert len(cuts_of(fit_of(alone, method, rule="1se"), 0)) > 0 and len(cuts_of(adjusted, 0)) == 0
    assert adjusted.covariate_coef[0] == pytest.approx(0.1, abs=0.02)


def test_nested_predicts_by_shrunk_coefficients_and_paper_by_the_refit():
    nested, paper = (fit_of(stepped(), protocol=protocol, rule="1se") for protocol in ("nested", "paper"))
    assert np.abs(nested.coef).sum() < 0.9 * np.abs(nested.refit.coef).sum()
    np.testing.assert_array_equal(paper.coef, paper.refit.coef)


@pytest.mark.parametrize("method", [*LASSOS, "binacox", "median", "maxstat", "ridge"])
def test_shifting_and_scaling_genes_changes_no_prediction(method):
    dataset = stepped()
    moved = replace(dataset, values=1e4 + 64 * dataset.values)
    first, second = (fit_of(d, method).linear_predictor(d.values, d.covariates) for d in (dataset, moved))
    np.testing.assert_allclose(first - first.mean(), second - second.mean(), atol=1e-6)


def test_the_median_split_cuts_at_the_median_or_just_above_the_zeros():
    dataset = stepped()
    dataset.values[:, 0] = np.maximum(dataset.values[:, 0] - 0.3, 0)
    fit = fit_of(dataset, "median")
    assert cuts_of(fit, 0).tolist() == [dataset.values[dataset.values[:, 0] > 0, 0].min()]
    assert cuts_of(fit, 1).tolist() == [np.median(dataset.values[:, 1])]


def test_a_run_of_neighbours_counts_once():
    coef, place = np.array([1.0, 3, -1, 0, 2, 5]), np.array([0, 1, 2, 3, 4, 6])
    assert merge_runs(coef, place, lowest=True).tolist() == [3, 0, 0, 0, 2, 5]
    assert merge_runs(coef, place, lowest=False).tolist() == [0, 4, -1, 0, 2, 5]


def test_binacox_merges_short_runs_of_bins_into_the_closer_neighbour():
    jumps = np.array([0.5, 0, 0, 0, 0.2, 0, 1.0, 0, 0, -1, 0, 0])
    assert merge_short_runs(jumps).tolist() == [0, 0, 0, 0, 0, 0, 1.2, 0, 0, -1, 0, 0]


@pytest.mark.parametrize("family", FAMILIES)
def test_a_weak_threshold_is_not_crowded_out_by_a_strong_ones_neighbours(family):
    for seed in range(5):
        rng = np.random.default_rng(seed)
        values = rng.normal(size=(6000, 1))
        eta = 3.0 * (values[:, 0] >= -0.3) - 0.8 * (values[:, 0] >= 0.6) - 1.5
        fit = fit_of(Dataset.of(values, outcome_of(eta, rng, family)))
        np.testing.assert_allclose(cuts_of(fit, 0), [-0.3, 0.6], atol=0.25)


@pytest.mark.parametrize("kind", [Lasso, UnivariateLasso])
def test_the_two_step_limit_reads_each_gene_as_if_it_were_alone(kind):
    dataset = stepped(covariates=1)
    picked = pick_per_gene(lasso_of(dataset, kind, protocol="paper"), 2, exactly=False)
    for gene in range(6):
        alone = lasso_of(replace(dataset, values=dataset.values[:, [gene]]), kind, protocol="paper")
        path = alone.path()
        steps = [alone.coefficients(b).terms for b in path.advance(lambda_grid(path.lambda_max)).coef]
        coef = next((b for b in steps if np.count_nonzero(b) >= 2), steps[-1])
        largest = [term for term in np.argsort(-np.abs(coef))[:2] if coef[term]]
        assert set(picked.cut[picked.gene == gene]) == set(alone.terms.cut[largest])
