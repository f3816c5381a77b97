import numpy as np
import pandas as pd
import pytest
from lifelines import CoxPHFitter
from numpy.testing import assert_allclose
from sksurv.linear_model import CoxPHSurvivalAnalysis

from tcga_cuts.numerics.survival.partial_likelihood import PartialLikelihood
from tests.numerics.survival.synthetic import LIFELINES_TO_CONVERGENCE, linear_cohort, structured, survival

each_rule = pytest.mark.parametrize("ties", ["breslow", "efron"])
with_and_without_ties = pytest.mark.parametrize("tied", [False, True])


def central_differences(function, point, step=1e-5):
    return np.array([function(point + d) - function(point - d) for d in step * np.eye(len(point))]) / (
        2 * step
    )


@each_rule
@with_and_without_ties
def test_derivatives_match_finite_differences(ties, tied):
    design, outcome = linear_cohort(1, tied=tied)
    likelihood, coef = PartialLikelihood(outcome, ties), np.array([0.4, -0.7, 0.1])
    eta = design @ coef
    assert_allclose(likelihood.residuals(eta), central_differences(likelihood.log_likelihood, eta), atol=1e-7)
    slopes = central_differences(lambda b: likelihood.residuals(design @ b) @ design, coef)
    assert_allclose(likelihood.hessian(design, eta), -slopes, atol=1e-7)


@with_and_without_ties
def test_efron_likelihood_and_covariance_match_lifelines(tied):
    design, outcome = linear_cohort(2, tied=tied)
    table = pd.DataFrame(design, columns=list("abc")).assign(time=outcome.time, event=outcome.event)
    peer = CoxPHFitter().fit(table, "time", "event", fit_options=LIFELINES_TO_CONVERGENCE)
    likelihood, eta = PartialLikelihood(outcome, "efron"), design @ peer.params_.to_numpy()
    assert likelihood.log_likelihood(eta) == pytest.approx(peer.log_likelihood_, abs=1e-8)
    assert_allclose(np.linalg.inv(likelihood.hessian(design, eta)), peer.variance_matrix_, atol=1e-8)


@each_rule
def test_gradient_vanishes_at_scikit_survivals_fit(ties):
    design, outcome = linear_cohort(3, tied=True)
    peer = CoxPHSurvivalAnalysis(ties=ties, tol=1e-14).fit(design, structured(outcome))
    assert_allclose(PartialLikelihood(outcome, ties).residuals(design @ peer.coef_) @ design, 0, atol=1e-6)


def test_breslow_baseline_matches_scikit_survival():
    design, outcome = linear_cohort(4, tied=True)
    design += 3
    peer = CoxPHSurvivalAnalysis().fit(design, structured(outcome))
    times, log_hazard = PartialLikelihood(outcome).baseline(design @ peer.coef_)
    assert_allclose(times, np.unique(outcome.time[outcome.event]))
    assert_allclose(np.exp(log_hazard), peer.cum_baseline_hazard_(times))


def test_efron_baseline_by_hand():
    times, log_hazard = PartialLikelihood(survival([1, 1, 1, 2], [1, 1, 0, 1]), "efron").baseline(np.zeros(4))
    assert_allclose(times, [1, 2])
    assert_allclose(np.exp(log_hazard), [1 / 4 + 1 / 3, 1 / 4 + 1 / 3 + 1])


def test_deviance_is_zero_for_a_saturated_fit():
    outcome = survival([1, 1, 2, 3, 3, 3], [1, 1, 1, 1, 1, 1])
    assert PartialLikelihood(outcome).deviance(-40 * outcome.time) == pytest.approx(0, abs=1e-10)


@each_rule
def test_a_shifted_predictor_changes_nothing(ties):
    design, outcome = linear_cohort(5, tied=True)
    likelihood, eta = PartialLikelihood(outcome, ties), design[:, 0]
    assert likelihood.log_likelihood(eta + 1e4) == pytest.approx(likelihood.log_likelihood(eta))
    assert_allclose(likelihood.baseline(eta + 1e4)[1] + 1e4, likelihood.baseline(eta)[1], atol=1e-9)


@each_rule
def test_without_events_the_likelihood_is_flat(ties):
    likelihood, eta = PartialLikelihood(survival([1, 2, 2], [0, 0, 0]), ties), np.arange(3.0)
    assert likelihood.log_likelihood(eta) == 0
    assert not likelihood.residuals(eta).any()
