"""The solver against the conditions that define an optimum, computed here from dense matrices."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, minimize
from scipy.special import expit, logsumexp
from sksurv.linear_model import CoxnetSurvivalAnalysis

from tcga_cuts.methods.binacox import TotalVariation
from tcga_cuts.methods.cutting.lasso import Lasso
from tcga_cuts.methods.cutting.limits import pick_per_gene
from tcga_cuts.methods.minilasso import UnivariateLasso
from tcga_cuts.numerics.solver.path import lambda_grid
from tcga_cuts.numerics.solver.walk import Goal
from tests.methods.synthetic import FAMILIES, lasso_of, stepped
from tests.numerics.survival.synthetic import at_each_death, structured, with_strata_and_entry

SLACK = 2e-3  # of a penalty. A gradient this far off costs less than 1e-9 in the objective.


def residuals(outcome, eta):
    if outcome.family == "survival":
        at_risk = at_each_death(outcome) * np.exp(eta)
        return outcome.event - (at_risk / at_risk.sum(axis=1, keepdims=True)).sum(axis=0)
    return outcome.value - {"binary": expit, "count": np.exp, "continuous": np.array}[outcome.family](eta)


def mean_cox_loss(outcome, eta):
    at_risk = at_each_death(outcome)
    return (logsumexp(np.where(at_risk, eta, -np.inf), axis=1) - eta[outcome.event]).sum() / len(eta)


def gradients(lasso, solved):
    """Of the mean log-likelihood, for the terms and for the covariates."""
    sample, coef = lasso.sample, lasso.coefficients(solved)
    indicators = lasso.terms.indicators(sample.values)
    eta = indicators @ coef.terms + sample.covariates @ coef.covariates + coef.intercept
    residual = residuals(sample.outcome, eta) / len(eta)
    assert abs(residual.sum()) < 1e-5
    return residual @ indicators, residual @ sample.covariates


@pytest.mark.parametrize(("family", "late"), [*((family, False) for family in FAMILIES), ("survival", True)])
@pytest.mark.parametrize("seed", range(4))
def test_every_step_of_a_path_is_optimal(family, late, seed):
    dataset = stepped(seed, rows=120, family=family, covariates=seed % 3, tied=seed % 2 == 1)
    if late:
        dataset = replace(dataset, outcome=with_strata_and_entry(dataset.outcome))
    dataset.values[:, 4] = dataset.values[:, 0]
    dataset.values[:, 5] = np.maximum(dataset.values[:, 5], 0)
    lasso = lasso_of(dataset, bins=20)
    path = lasso.path()
    lambdas = lambda_grid(path.lambda_max)[:60:3]
    steps = path.advance(lambdas).coef
    assert len(steps) == len(lambdas)
    assert not steps[0, : len(lasso.terms)].any() and steps[1, : len(lasso.terms)].any()
    spread = lasso.terms.indicators(dataset.values).std(axis=0)
    for penalty, solved in zip(lambdas, steps, strict=True):
        on_terms, on_covariates = gradients(lasso, solved)
        coef, relative = lasso.coefficients(solved).terms, on_terms / (penalty * spread)
        assert np.abs(relative).max() < 1 + SLACK
        np.testing.assert_allclose(relative[coef != 0], np.sign(coef[coef != 0]), atol=SLACK)
        np.testing.assert_allclose(on_covariates, 0, atol=1e-5)


@pytest.mark.parametrize("seed", range(3))
def test_minilasso_is_optimal_and_keeps_each_terms_own_sign(seed):
    dataset = stepped(seed, rows=150)
    lasso = lasso_of(dataset, UnivariateLasso, bins=15)
    path = lasso.path()
    lambdas = lambda_grid(path.lambda_max)[5:70:8]
    for penalty, theta in zip(lambdas, path.advance(lambdas).coef, strict=True):
        features = lasso.design.dense
        relative = features @ residuals(dataset.outcome, theta @ features) / (150 * penalty)
        assert theta.min() == 0 and relative.max() < 1 + SLACK
        np.testing.assert_allclose(relative[theta > 0], 1, atol=SLACK)
        assert (lasso.coefficients(theta).terms * lasso.stage_one.slope >= 0).all()


@pytest.mark.parametrize(("family", "size"), [("survival", 2), ("survival", 3), ("binary", 2)])
def test_the_group_lasso_is_optimal_and_takes_whole_genes(family, size):
    dataset = stepped(1, genes=10, family=family, covariates=1)
    whole = lasso_of(dataset)
    lasso = Lasso(whole.sample, whole.train, pick_per_gene(whole, size, exactly=True), whole.settings, size)
    path = lasso.path()
    lambdas = lambda_grid(path.lambda_max)[2:60:6]
    spread = lasso.terms.indicators(dataset.values).std(axis=0)
    genes_in = []
    for penalty, solved in zip(lambdas, path.advance(lambdas).coef, strict=True):
        relative = (gradients(lasso, solved)[0] / (penalty * spread)).reshape(-1, size)
        coef = (lasso.coefficients(solved).terms * spread).reshape(-1, size)
        used = coef.any(axis=1)
        assert coef[used].all()
        assert np.linalg.norm(relative, axis=1).max() < 1 + SLACK
        direction = coef[used] / np.linalg.norm(coef[used], axis=1, keepdims=True)
        np.testing.assert_allclose(relative[used], direction, atol=SLACK)
        genes_in.append(used.sum())
    assert 0 < genes_in[0] < genes_in[-1]


@pytest.mark.parametrize("kind", [Lasso, UnivariateLasso])
@pytest.mark.parametrize("runs", [False, True])
def test_a_genes_walk_stops_where_its_path_taken_step_by_step_first_has_enough(kind, runs):
    dataset = stepped(5, genes=12, covariates=1)
    lasso = lasso_of(replace(dataset, outcome=with_strata_and_entry(dataset.outcome)), kind)
    walked = lasso.first_terms_per_gene(Goal(2, runs))
    for gene in range(12):
        own = lasso.terms.gene == gene
        alone = kind(lasso.sample, lasso.train, lasso.terms.take(own), lasso.settings)
        path = alone.path()
        steps = path.advance(lambda_grid(path.lambda_max)).coef
        signs = np.sign(steps[:, :-1])
        counted = (signs != 0) & (np.diff(signs, prepend=0) != 0 if runs else True)
        first = np.append(np.flatnonzero(counted.sum(axis=1) >= 2), 99)[0]
        np.testing.assert_allclose(walked[own], alone.coefficients(steps[first]).terms, atol=1e-3)


def test_binacox_equals_a_constrained_total_variation_solve():
    dataset, penalty = stepped(2, rows=90, genes=2), 0.02
    lasso = lasso_of(dataset, TotalVariation, bins=4, protocol="paper")
    jumps = lasso.path().advance(np.array([penalty])).coef[0]

    # Ten levels of one-hot bins, then eight bounds on the size of their differences.
    one_hot = np.hstack([np.eye(5)[own] for own in lasso.terms.bins(dataset.values)])
    difference = np.kron(np.eye(2), np.diff(np.eye(5), axis=0))
    sizes = np.kron(np.eye(2), np.ones(5)) * one_hot.sum(axis=0)
    direct = minimize(
        lambda v: mean_cox_loss(dataset.outcome, one_hot @ v[:10]) + penalty * v[10:].sum(),
        np.zeros(18),
        jac=lambda v: np.append(-residuals(dataset.outcome, one_hot @ v[:10]) @ one_hot / 90, [penalty] * 8),
        method="SLSQP",
        constraints=[
            LinearConstraint(np.block([[difference, np.eye(8)], [-difference, np.eye(8)]]), 0, np.inf),
            LinearConstraint(np.hstack([sizes, np.zeros((2, 8))]), 0, 0),
        ],
        options={"ftol": 1e-15, "maxiter": 500},
    )
    ours = mean_cox_loss(dataset.outcome, lasso.terms.indicators(dataset.values) @ jumps)
    assert 0 < np.count_nonzero(jumps) < 8
    assert ours + penalty * np.abs(jumps).sum() == pytest.approx(direct.fun, abs=1e-9)
    np.testing.assert_allclose(jumps, difference @ direct.x[:10], atol=1e-4)


def test_the_objective_equals_coxnets():
    dataset = stepped(3, rows=150)
    lasso = lasso_of(dataset, bins=10)
    path = lasso.path()
    lambdas = lambda_grid(path.lambda_max)[:40:4]
    indicators = lasso.terms.indicators(dataset.values)
    spread = indicators.std(axis=0)
    peer = CoxnetSurvivalAnalysis(l1_ratio=1.0, alphas=lambdas, tol=1e-13, max_iter=10**6)
    theirs = peer.fit(indicators / spread, structured(dataset.outcome)).coef_.T / spread
    for penalty, *both in zip(lambdas, path.advance(lambdas).coef, theirs, strict=True):
        ours, peers = (
            mean_cox_loss(dataset.outcome, indicators @ b) + penalty * spread @ abs(b) for b in both
        )
        assert ours == pytest.approx(peers, abs=1e-6)


@pytest.mark.parametrize("late", [False, True])
def test_tiny_penalties_on_separable_data_do_not_overflow(late):
    dataset = stepped(4, rows=40, genes=30)
    if late:
        dataset = replace(dataset, outcome=with_strata_and_entry(dataset.outcome))
    path = lasso_of(dataset, protocol="paper").path()
    steps = path.advance(path.lambda_max * np.geomspace(1, 1e-7, 60))
    assert len(steps.loss) > 20 and np.isfinite(steps.coef).all()
    assert (np.diff(steps.loss) < 1e-6).all()
    assert path.failed == (len(steps.loss) < 60)
