from dataclasses import astuple, replace

import numpy as np
import pytest
from sksurv.nonparametric import kaplan_meier_estimator

from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.numerics.survival.log_rank import log_rank_p
from tcga_cuts.numerics.survival.product_limit import product_limit
from tcga_cuts.numerics.survival.proportional_hazards import drift_p_values
from tcga_cuts.sources.demo import load_demo
from tcga_cuts.study.curves.kaplan_meier import group_curves, median_follow_up, survival_at, time_axis
from tcga_cuts.study.curves.log_rank import log_rank_test
from tcga_cuts.study.diagnostics.calibration import calibration


def censored(death, rng):
    censoring = rng.exponential(3, len(death))
    return Survival(np.minimum(death, censoring), death <= censoring)


def by_hand(times, events):
    return Survival(np.array(times, dtype=float), np.array(events, dtype=bool))


@pytest.mark.parametrize("patients", [40, 3000])
def test_curves_and_intervals_equal_scikit_survivals(patients):
    rng = np.random.default_rng(patients)
    outcome = censored(np.ceil(rng.exponential(1, patients) * 100) / 100, rng)
    axis, rows = time_axis(outcome, ""), np.arange(patients) % 2 == 0
    (curve,) = group_curves(outcome, {"some": rows, "nobody": rows & ~rows}, axis)
    own = outcome.take(rows)
    times, survival, interval = kaplan_meier_estimator(own.event, own.time, conf_type="log-log")
    expected = np.append(1, survival)[np.searchsorted(times, curve.time, side="right")]
    np.testing.assert_allclose(curve.survival, expected, atol=1e-5)
    assert len(curve.time) <= 400 and curve.time[-1] == min(axis.end, own.time.max())
    assert list(curve.at_risk) == [sum(time >= tick for time in own.time) for tick in axis.ticks]
    at = np.searchsorted(times, 0.705) - 1
    assert astuple(survival_at(own, 0.705)) == pytest.approx([survival[at], *interval[:, at]])


def test_survival_is_unknown_after_the_last_censoring_and_never_certain():
    assert survival_at(by_hand([1, 2, 3], [1, 0, 0]), 4) is None
    # The limits are those of R's binom.test for 0 and for 3 of 3.
    assert vars(survival_at(by_hand([1, 2, 3], [1, 1, 1]), 4)) == pytest.approx(
        {"value": 0, "low": 0, "high": 0.7075982}
    )
    assert vars(survival_at(by_hand([5, 6, 7], [1, 0, 0]), 4)) == pytest.approx(
        {"value": 1, "low": 0.2924018, "high": 1}
    )


def test_median_follow_up_is_not_shortened_by_deaths():
    assert median_follow_up(by_hand([1, 1, 1, 1, 10, 20, 30], [1, 1, 1, 1, 0, 0, 0])) == 20
    assert median_follow_up(by_hand([1, 2, 3], [1, 1, 1])) is None


def test_median_follow_up_of_the_demo_cohort_equals_rs():
    assert median_follow_up(load_demo().survival) == 5012  # survfit(Surv(time, 1 - event) ~ 1)


@pytest.mark.parametrize(
    ("last", "unit", "shown"), [(4000, "days", "years"), (300, "days", "days"), (0.03, "", "")]
)
def test_the_time_axis_has_a_few_round_ticks(last, unit, shown):
    axis = time_axis(by_hand(np.linspace(last / 100, last, 100), [1] * 100), unit)
    assert axis.unit == shown and axis.end == pytest.approx(0.96 * last)
    assert 3 <= len(axis.ticks) <= 6 and axis.ticks[-1] <= axis.end


def test_true_predictions_are_calibrated_and_wrong_ones_are_not():
    rng = np.random.default_rng(0)
    hazard = np.exp(rng.normal(size=5000))
    outcome = censored(rng.exponential(1 / hazard), rng)

    def worst(predicted):
        groups = calibration(outcome, predicted, 1.0)
        assert [group.patients for group in groups] == [1000] * 5
        return max(abs(group.predicted - group.observed.value) for group in groups)

    assert worst(np.exp(-hazard)) < 0.04 < 0.15 < worst(np.exp(-2 * hazard))


def test_equal_predictions_share_a_group():
    outcome = by_hand(range(1, 201), [1] * 200)
    groups = calibration(outcome, np.repeat([0.3, 0.8], [190, 10]), 50)
    assert [group.patients for group in groups] == [190, 10]


def test_crossing_hazards_are_noticed_and_awkward_columns_are_passed_over():
    rng = np.random.default_rng(1)
    crossing, steady = rng.random((2, 500)) < 0.5
    outcome = censored((rng.exponential(size=500) / np.exp(steady)) ** np.where(crossing, 0.4, 1.5), rng)
    separating = outcome.time > np.sort(outcome.time)[-30]
    design = np.column_stack([np.ones(500), crossing, separating & ~outcome.event, steady, crossing])
    constant, drifting, infinite, proportional, repeated = drift_p_values(design.astype(float), outcome)
    assert drifting < 1e-6 and proportional > 0.05
    assert constant is infinite is repeated is None


def test_the_drift_test_equals_one_made_from_rs_residuals():
    """R: f <- coxph(Surv(time, event) ~ a + b); r <- resid(f, "scaledsch"); g <- scale(1:51, scale = FALSE)
    pchisq(c(t(g) %*% r)^2 / (51 * diag(vcov(f)) * sum(g^2)), 1, lower.tail = FALSE)"""
    cohort = load_demo()
    outcome = Survival(cohort.survival.time + np.arange(198) / 1000, cohort.survival.event)  # no ties
    assert drift_p_values(cohort.expression.values[:, :2], outcome) == pytest.approx(
        [0.838956, 0.24329], abs=1e-5
    )


def test_the_drift_test_respects_strata_and_late_entry():
    """Splitting each follow-up in two changes no risk set, and a batch's own baseline is no drift."""
    rng = np.random.default_rng(2)
    batch = rng.integers(0, 2, 600)
    gene = (batch + 0.5 * rng.normal(size=600))[:, None]
    pooled = censored((rng.exponential(size=600) / np.exp(0.3 * gene[:, 0])) ** np.where(batch, 0.3, 2), rng)
    within = replace(pooled, stratum=batch)
    assert drift_p_values(gene, pooled)[0] < 1e-6 < 0.05 < drift_p_values(gene, within)[0]

    middle, never = pooled.time / 2, np.zeros(600, dtype=bool)
    halves = np.append(middle, pooled.time), np.append(never, pooled.event), np.append(0 * middle, middle)
    split = Survival(*halves, np.tile(batch, 2))
    assert drift_p_values(np.tile(gene, (2, 1)), split) == pytest.approx(drift_p_values(gene, within))


@pytest.mark.parametrize("seed", range(12))
def test_lifelines_curves_and_bands_are_the_kernels_under_late_entry_and_ties(seed):
    """Small groups too, whose risk set may empty, which lifelines refuses."""
    rng, patients = np.random.default_rng(seed), 6 if seed % 2 else 80
    time = rng.integers(1, 15, patients).astype(float)
    outcome = Survival(
        time,
        rng.random(patients) < 0.7,
        np.floor(time * rng.random(patients) ** (seed % 3)) - (seed % 3 == 0),
    )
    (curve,) = group_curves(outcome, {"all": time > 0}, time_axis(outcome, ""))
    kernel, times = product_limit(outcome), np.array(curve.time)
    expected = [kernel.at(times), *kernel.interval(times)]
    np.testing.assert_allclose([curve.survival, curve.low, curve.high], expected, atol=1e-5)


def test_lifelines_log_rank_is_the_kernels_and_ignores_a_group_that_was_never_at_risk():
    rng = np.random.default_rng(3)
    group = rng.integers(0, 3, 90)
    outcome = censored(np.ceil(rng.exponential(1 + group) * 4), rng)
    assert log_rank_test(outcome, group) == pytest.approx(log_rank_p(outcome, group), rel=1e-9)
    early = np.where(outcome.time < outcome.time[outcome.event].min(), 3, group)
    assert 3 in early and log_rank_test(outcome, early) == pytest.approx(log_rank_test(outcome, group))
    assert np.isnan(log_rank_test(outcome, np.zeros(90, dtype=int)))
