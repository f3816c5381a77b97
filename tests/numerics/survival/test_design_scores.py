"""Curves and scores under strata, late entry and competing events, on a synthetic cohort."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from sksurv.metrics import concordance_index_censored, cumulative_dynamic_auc
from sksurv.nonparametric import kaplan_meier_estimator

from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.numerics.survival.absolute_risk import fit_absolute_risk
from tcga_cuts.numerics.survival.auc import FALSE_POSITIVES, auc_times, time_dependent_roc
from tcga_cuts.numerics.survival.brier import integrated_brier
from tcga_cuts.numerics.survival.concordance import harrell_gain, harrell_interval, proportion
from tcga_cuts.numerics.survival.log_rank import log_rank_p
from tcga_cuts.numerics.survival.product_limit import ended, number_at_risk, product_limit
from tcga_cuts.numerics.survival.scores import harrell_c
from tests.numerics.survival.synthetic import structured

FOLDER = Path(__file__).parent / "designs_in_r"
COHORT = pd.read_csv(FOLDER / "cohort.csv")
R = {name: own.to_numpy() for name, own in pd.read_csv(FOLDER / "values.csv").groupby("name")["value"]}
ETA, AGE, TIMES = COHORT["eta"].to_numpy(), COHORT[["age"]].to_numpy(), np.array([2.0, 5, 10, 20])


def outcome(*parts):
    design = {
        "entry": COHORT["entry"].to_numpy(float),
        "stratum": COHORT["stratum"].to_numpy(),
        "competing": COHORT["kind"].to_numpy() == 2,
    }
    return Survival(
        COHORT["time"].to_numpy(float), COHORT["kind"].to_numpy() == 1, **{p: design[p] for p in parts}
    )


def standard_errors(curve):
    return np.sqrt(curve.variance[np.searchsorted(curve.time, TIMES, side="right") - 1])


@pytest.mark.parametrize(("name", "parts"), [("km", ()), ("km_entry", ("entry",))])
def test_kaplan_meier_matches_survfit(name, parts):
    curve = product_limit(outcome(*parts))
    found = [
        curve.at(TIMES),
        standard_errors(curve),
        *curve.interval(TIMES),
        number_at_risk(outcome(*parts), TIMES),
    ]
    assert_allclose(np.concatenate(found), R[name], atol=1e-9)


def test_cumulative_incidence_matches_survfit():
    curve = product_limit(outcome("competing"))
    assert_allclose([*(1 - curve.at(TIMES)), *standard_errors(curve)], R["aj"], atol=1e-9)
    assert_allclose(1 - product_limit(outcome("competing", "entry")).at(TIMES), R["aj_entry"], atol=1e-9)


def test_the_censoring_curve_matches_scikit_survival():
    times, expected = kaplan_meier_estimator(COHORT["kind"] > 0, COHORT["time"], reverse=True)
    assert_allclose(product_limit(outcome("competing"), censoring=True).at(times), expected, atol=1e-12)


@pytest.mark.parametrize(
    ("name", "parts"), [("c_strata", ("stratum",)), ("c_entry", ("entry",)), ("c_both", ("stratum", "entry"))]
)
def test_c_and_its_interval_match_r(name, parts):
    assert harrell_c(outcome(*parts), ETA) == pytest.approx(R[name][0], abs=1e-10)
    assert harrell_interval(outcome(*parts), ETA) == pytest.approx(proportion(*R[name]), abs=1e-9)


def test_the_gain_in_c_matches_r():
    assert_allclose(harrell_gain(outcome(), ETA, COHORT["stratum"].to_numpy(float)), R["c_gain"], atol=1e-9)


def test_the_log_rank_test_matches_r():
    group = np.digitize(AGE[:, 0], [-0.5, 0.5])
    late = replace(outcome("entry"), time=outcome().time + np.arange(1, len(ETA) + 1) / 1000)
    assert_allclose(log_rank_p(outcome("stratum"), group), R["log_rank"], rtol=1e-8)
    assert_allclose(log_rank_p(late, group), R["log_rank_entry"], rtol=1e-8)
    assert np.isnan(log_rank_p(outcome("stratum"), outcome("stratum").stratum))


def test_plain_c_matches_scikit_survival():
    rng = np.random.default_rng(0)
    many, risk = Survival(rng.integers(1, 90, 900) * 1.0, rng.random(900) < 0.6), rng.integers(0, 30, 900) / 7
    assert harrell_c(many, risk) == concordance_index_censored(many.event, many.time, risk)[0]


def test_each_stratum_has_survfits_baseline_and_a_new_one_has_none():
    risk = fit_absolute_risk(outcome("stratum", "entry"), ETA)
    curves = risk.survival(np.full(4, 0.5), TIMES, np.arange(4))
    assert_allclose(curves[:3].ravel(), R["survival_both"], atol=1e-9)
    assert np.isnan(curves[3]).all()


def test_predicted_incidence_matches_a_model_of_several_states():
    untied = replace(outcome("competing"), time=outcome().time + np.arange(1, len(ETA) + 1) / 1000)
    own, other = R["cause_coef"]
    risk = fit_absolute_risk(untied, own * ETA, AGE)
    assert risk.competing_coef == pytest.approx([other], abs=1e-7)
    predicted = 1 - risk.survival(np.array([own * 0.5]), TIMES, covariates=np.ones((1, 1)))
    assert_allclose(predicted[0], R["incidence"], atol=1e-7)


def test_brier_with_strata_and_competing_events_is_the_sum_that_defines_it():
    design = outcome("stratum", "competing")
    risk, censoring = fit_absolute_risk(design, ETA, AGE), product_limit(design, censoring=True)
    days = np.arange(15.0)
    over = design.time[:, None] <= days
    at_end = (COHORT["kind"].to_numpy() > 0) / censoring.before(design.time)
    weight = np.where(over, at_end[:, None], 1 / censoring.at(days))
    error = (over & design.event[:, None]) - (1 - risk.survival(ETA, days, design.stratum, AGE))
    assert integrated_brier(design, design, risk, ETA, 15.0, AGE) == pytest.approx(np.mean(weight * error**2))


def test_auc_matches_scikit_survival_and_the_area_under_its_curve():
    test, training = outcome().take(outcome().time < 30), outcome()
    risk = ETA[outcome().time < 30]
    expected = cumulative_dynamic_auc(structured(training), structured(test), risk, TIMES)[0]
    found = [time_dependent_roc(test, training, risk, time) for time in TIMES]
    assert_allclose([roc.auc for roc in found], expected, atol=1e-12)
    assert_allclose([np.trapezoid(roc.sensitivity, FALSE_POSITIVES) for roc in found], expected, atol=0.005)


def test_auc_counts_pairs_within_a_stratum_and_competing_events_as_controls():
    design = outcome("stratum", "competing")
    case, control = design.event & (design.time <= 5), (design.time > 5) | design.competing
    weight = 1 / product_limit(design, censoring=True).at(np.minimum(design.time, 5))
    pairs = np.outer(weight * case, weight * control) * np.equal.outer(design.stratum, design.stratum)
    right = pairs * (1 + np.sign(np.subtract.outer(ETA, ETA))) / 2
    auc = right.sum() / pairs.sum()
    influence = ((right - auc * pairs).sum(axis=0) + (right - auc * pairs).sum(axis=1)) / pairs.sum()
    assert time_dependent_roc(design, design, ETA, 5)[:2] == pytest.approx((auc, np.linalg.norm(influence)))


def test_auc_at_the_time_where_follow_up_was_cut_off():
    whole = outcome()
    cut = Survival(np.minimum(whole.time, 10.5), whole.event & (whole.time <= 10.5))
    assert time_dependent_roc(cut, cut, ETA, 10.5).auc == pytest.approx(
        time_dependent_roc(whole, whole, ETA, 10.5).auc
    )


def test_years_need_events_before_them_and_patients_after():
    assert auc_times(outcome(), 2) == {1: 2, 3: 6, 5: 10}
    assert auc_times(outcome(), 0.5) == {3: 1.5, 5: 2.5}
    assert auc_times(outcome(), 12) == {1: 12}


def test_late_entry_has_no_brier_score_or_auc_but_entry_at_zero_is_plain():
    late, plain = outcome("entry"), outcome()
    at_zero, risk = replace(plain, entry=np.zeros(len(plain))), fit_absolute_risk(plain, ETA)
    assert np.isnan(
        [integrated_brier(late, late, risk, ETA, 10), time_dependent_roc(late, late, ETA, 5).auc]
    ).all()
    assert auc_times(late, 2) == {}
    assert integrated_brier(at_zero, at_zero, risk, ETA, 10) == integrated_brier(plain, plain, risk, ETA, 10)
    assert time_dependent_roc(at_zero, at_zero, ETA, 5).auc == time_dependent_roc(plain, plain, ETA, 5).auc


def large_design(seed, rows):
    """Synthetic, with strata, competing events, tied times and tied scores."""
    rng = np.random.default_rng(seed)
    eta, age = rng.normal(0, 1.5, rows), rng.normal(size=(rows, 1))
    ends = rng.exponential([20 * np.exp(-eta), 40 * np.exp(-age[:, 0] / 2), np.full(rows, 30.0)])
    kind, stratum = ends.argmin(axis=0), rng.integers(2, size=rows)
    return Survival(np.ceil(ends.min(axis=0)), kind == 0, None, stratum, kind == 1), eta, age


@pytest.mark.parametrize("seed", range(6))
def test_c_and_its_interval_are_those_of_listing_every_pair(seed):
    design, eta, _ = large_design(seed, 40 + 60 * seed)
    design = replace(design, entry=np.floor(design.time * np.resize([0, 0.5, 0.9], len(eta))))
    score = eta.round(seed % 3) + np.resize([0, 1e-9], len(eta))
    when = design.time[:, None]
    outlives = (design.time > when) | ((design.time == when) & ~design.event)
    pairs = design.event[:, None] & outlives & (design.entry < when)
    pairs &= np.equal.outer(design.stratum, design.stratum)
    right = pairs * (1 + np.sign(np.subtract.outer(score, score).round(7))) / 2
    c = right.sum() / pairs.sum()
    influence = ((right - c * pairs).sum(axis=0) + (right - c * pairs).sum(axis=1)) / pairs.sum()
    assert harrell_c(design, score) == c
    assert harrell_interval(design, score) == pytest.approx(proportion(c, np.linalg.norm(influence)))


@pytest.mark.parametrize("competing", [False, True])
def test_a_large_cohorts_brier_score_is_the_sum_that_defines_it(competing):
    design, eta, age = large_design(0, 8000)
    design = design if competing else replace(design, competing=None)
    risk, censoring = fit_absolute_risk(design, eta, age), product_limit(design, censoring=True)
    days = np.arange(30.0)
    over = design.time[:, None] <= days
    weight = np.where(over, (ended(design) / censoring.before(design.time))[:, None], 1 / censoring.at(days))
    predicted, other = risk.survival(eta, days, design.stratum, age), risk.competing_eta(age, len(eta))
    for code in 0, 1:
        own = design.stratum == code
        assert_allclose(
            predicted[own], risk.survival_in(code, eta[own], other[own], days), rtol=0, atol=1e-11
        )
    error = (over & design.event[:, None]) - (1 - predicted)
    found = integrated_brier(design, design, risk, eta, 30.0, age)
    assert found == pytest.approx(np.mean(weight * error**2), abs=1e-12)
