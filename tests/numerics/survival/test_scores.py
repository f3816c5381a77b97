import tracemalloc

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from sksurv.linear_model import CoxPHSurvivalAnalysis
from sksurv.metrics import brier_score

from tcga_cuts.numerics.survival.absolute_risk import AbsoluteRisk, CumulativeHazard, fit_absolute_risk
from tcga_cuts.numerics.survival.brier import integrated_brier
from tcga_cuts.numerics.survival.refit import refit_cox
from tcga_cuts.numerics.survival.scores import brier_horizon, harrell_c
from tests.numerics.reference.values import demo_cohort, paper_table, r_table
from tests.numerics.survival.synthetic import linear_cohort, structured, survival

# Survival is 1 until time 1, and a half from then on.
HALVES_AT_ONE = AbsoluteRisk({0: CumulativeHazard(np.array([1.0]), np.log([np.log(2)]))})


def in_sample(design, outcome):
    fit = refit_cox(design, outcome)
    eta = design @ fit.coef
    ibs = integrated_brier(outcome, outcome, fit_absolute_risk(outcome, eta), eta, None)
    return fit, harrell_c(outcome, eta), ibs


@pytest.mark.parametrize("variant", ["plain", "tied"])
def test_single_genes_match_coxph_and_pec(variant):
    cohort = demo_cohort(variant)
    for x, r in zip(cohort.values.T, r_table("screen", variant=variant).itertuples(), strict=True):
        fit, c_index, ibs = in_sample(x[:, None], cohort.outcome)
        assert_allclose([fit.coef[0], fit.aic, c_index, ibs], [r.coef, r.aic, r.c_index, r.ibs], atol=1e-7)
        assert fit.se[0] == pytest.approx(r.se, rel=1e-5)


@pytest.mark.parametrize("variant", ["plain", "tied"])
def test_held_out_brier_matches_pec(variant):
    cohort, r = demo_cohort(variant), r_table("held_out_brier", variant=variant).iloc[0]
    held_out = r_table("folds")["fold"].to_numpy() <= 3
    training, test = cohort.outcome.take(~held_out), cohort.outcome.take(held_out)
    eta = cohort.values[:, :5] @ refit_cox(cohort.values[~held_out, :5], training).coef
    baseline = fit_absolute_risk(training, eta[~held_out])
    assert integrated_brier(test, test, baseline, eta[held_out], r.horizon) == pytest.approx(r.ibs, abs=1e-8)


@pytest.mark.parametrize("cohort", ["brca", "gbm", "kirc"])
@pytest.mark.parametrize("method", ["binilasso", "minilasso"])
def test_refits_of_the_papers_tables_match_r(shared_data, cohort, method):
    genes, outcome = paper_table(shared_data, cohort)
    cuts = pd.read_csv(shared_data / "reference" / cohort / "cuts.csv")
    cuts = cuts[cuts["kept"] & (cuts["method"] == method)]
    r = pd.read_csv(shared_data / "reference" / cohort / "refit.csv", index_col="method").loc[method]
    # The stored cuts are rounded, and some lie on a patient's value.
    design = genes[cuts["gene"]].to_numpy() >= cuts["cut"].to_numpy() - 1e-12
    fit, c_index, ibs = in_sample(design, outcome)
    assert fit.aic == pytest.approx(r.aic, abs=1e-5)
    assert_allclose([c_index, ibs], [r.c_index, r.ibs], atol=1e-8)


@pytest.mark.parametrize("seed", range(4))
def test_held_out_curves_and_brier_match_scikit_survival(seed):
    design, outcome = linear_cohort(seed, rows=200)
    held_out = (np.arange(200) < 60) & (outcome.time < np.sort(outcome.time)[-5])
    training, test = outcome.take(~held_out), outcome.take(held_out)
    peer = CoxPHSurvivalAnalysis().fit(design[~held_out], structured(training))
    eta = design @ peer.coef_
    baseline = fit_absolute_risk(training, eta[~held_out])
    times = np.unique(outcome.time[(outcome.time >= test.time.min()) & (outcome.time < test.time.max())])
    curves = np.array([curve(times) for curve in peer.predict_survival_function(design[held_out])])
    curves[:, times < training.time.min()] = 1
    assert_allclose(baseline.survival(eta[held_out], times), curves, atol=1e-12)

    # scikit-survival scores no time before the first test row's, so compare the areas after it.
    scores = brier_score(structured(training), structured(test), curves, times)[1]
    start, end = (t * integrated_brier(test, training, baseline, eta[held_out], t) for t in times[[0, -1]])
    assert end - start == pytest.approx(scores[:-1] @ np.diff(times), abs=1e-12)


def test_a_horizon_beyond_the_folds_last_time():
    test, training = survival([2, 3], [1, 0]), survival([1.5, 9], [0, 1])
    # G is a half from 1.5. Each squared error is 1/4 from time 1; the death counts until the horizon.
    death, censored = 0.5 + 2 * 3.5, 0.5 + 2 * 1.5
    expected = (death + censored) / 4 / 2 / 5
    assert integrated_brier(test, training, HALVES_AT_ONE, np.zeros(2), 5.0) == pytest.approx(expected)


def test_a_test_row_that_outlasts_all_training_rows():
    test, training = survival([10], [1]), survival([1, 4], [1, 0])
    assert integrated_brier(test, training, HALVES_AT_ONE, np.zeros(1), 3.0) == pytest.approx(2 / 4 / 3)
    assert integrated_brier(test, training, HALVES_AT_ONE, np.zeros(1), None) == pytest.approx(3 / 4 / 4)


def test_a_censoring_curve_of_zero_gives_nan():
    test, training = survival([10], [1]), survival([1, 4], [1, 0])
    assert np.isnan(integrated_brier(test, training, HALVES_AT_ONE, np.zeros(1), 5.0))


def test_extreme_predictors_give_certain_curves():
    curves = HALVES_AT_ONE.survival(np.array([-1e6, 1e6]), np.array([0.5, 1.0]))
    assert curves.tolist() == [[1, 1], [1, 0]]


@pytest.mark.parametrize(("rows", "expected"), [(30, 28), (31, 28), (5, 5)])
def test_horizon_leaves_a_tenth_at_risk(rows, expected):
    assert brier_horizon(survival(np.arange(rows, 0, -1), np.ones(rows))) == expected


@pytest.mark.parametrize(
    ("time", "event"),
    [([1, 2, 3], [0, 0, 1]), ([1, 2], [0, 0]), ([1], [1]), ([1, 2, 2], [0, 1, 1]), ([], [])],
)
def test_c_is_nan_without_a_comparable_pair(time, event):
    assert np.isnan(harrell_c(survival(time, event), np.arange(len(time), dtype=float)))


def test_c_compares_a_death_with_a_censoring_at_the_same_time_and_halves_tied_risks():
    assert harrell_c(survival([2, 2, 2], [1, 0, 0]), np.array([1.0, 0.0, 1.0])) == 0.75


def test_scores_hold_nothing_of_patients_by_patients():
    design, outcome = linear_cohort(1, rows=4000)
    eta = design[:, 0]
    baseline = fit_absolute_risk(outcome, eta)
    tracemalloc.start()
    harrell_c(outcome, eta)
    integrated_brier(outcome, outcome, baseline, eta, None)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 4000 * outcome.event.sum() * 3 / 4
