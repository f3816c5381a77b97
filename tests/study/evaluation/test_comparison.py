import math

import numpy as np
import pandas as pd
import pytest
from lifelines import CoxPHFitter
from lifelines.utils import concordance_index

from tcga_cuts.base.errors import InputError
from tcga_cuts.methods.fitting.split import Split
from tcga_cuts.methods.settings import Settings
from tcga_cuts.methods.table import METHODS
from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.output.fold_tables import metrics_table, summary_table
from tcga_cuts.study.evaluation.comparison import (
    Comparison,
    outer_folds,
    plan_comparison,
    score_fold,
    training_split,
)
from tcga_cuts.study.evaluation.risk_groups import risk_groups, risk_thresholds
from tcga_cuts.study.evaluation.summary import beats_chance, c_index_over_folds, over_folds
from tcga_cuts.study.evaluation.times import landmark_time
from tests.methods.synthetic import stepped


def plan_of(dataset, **settings):
    return plan_comparison(Split(dataset, Settings(folds=3, **settings)), ("binilasso", "cgam"), 0.5)


def test_a_folds_figures_equal_lifelines_on_the_same_cuts():
    plan = plan_of(stepped(), protocol="paper", rule="1se")
    split, score = training_split(plan, 0), score_fold(plan, 0)["binilasso"]
    terms, outcome = METHODS["binilasso"].fit(split).terms, plan.dataset.outcome
    table = pd.DataFrame(terms.indicators(plan.dataset.values[:, split.genes])).add_prefix("cut")
    table = table.assign(time=outcome.time, event=outcome.event)
    peer, test = CoxPHFitter().fit(table[plan.folds != 0], "time", "event"), table[plan.folds == 0]
    risk = peer.predict_log_partial_hazard(test)
    assert score.aic == pytest.approx(peer.AIC_partial_, abs=1e-5)
    np.testing.assert_allclose(score.risk_score, risk, atol=1e-3)
    assert score.c_index == pytest.approx(concordance_index(test["time"], -risk, test["event"]))
    last_before = outcome.time[(plan.folds != 0) & (outcome.time <= 0.5)].max()  # lifelines interpolates
    np.testing.assert_allclose(
        score.survival, peer.predict_survival_function(test, [last_before]).iloc[0], atol=1e-3
    )


@pytest.mark.parametrize("protocol", ["nested", "paper"])
def test_a_held_out_patient_may_outlast_all_others_who_end_censored(protocol):
    dataset = stepped()
    dataset.outcome.event[np.argsort(dataset.outcome.time)[-10:]] = False
    dataset.outcome.time[dataset.outcome.time.argmax()] *= 100
    plan = plan_of(dataset, protocol=protocol)
    assert all(0 < score_fold(plan, fold)["binilasso"].ibs < 0.25 for fold in range(3))
    if protocol == "nested":
        assert np.mean(dataset.outcome.time >= plan.horizon) == pytest.approx(0.1)


def test_a_fold_without_comparable_pairs_is_undefined_not_zero():
    plan = plan_of(stepped())
    own = np.flatnonzero(plan.folds == 0)
    plan.dataset.outcome.event[own] = plan.dataset.outcome.time[own] == plan.dataset.outcome.time[own].max()
    metrics = metrics_table(Comparison(plan, [score_fold(plan, fold) for fold in range(3)]))
    ours, gam = (metrics[metrics["method"] == name].reset_index() for name in plan.methods)
    assert ours["c_index"].isna().tolist() == ours["rel_c_index"].isna().tolist() == [True, False, False]
    for name in ("aic", "ibs", "c_index"):
        np.testing.assert_allclose(ours[f"rel_{name}"], ours[name] / gam[name])
    summary = summary_table(metrics).iloc[0]
    assert (summary["c_index"], summary["c_index_folds"]) == (ours["c_index"][1:].mean(), 2)


def test_more_folds_than_events_are_refused():
    with pytest.raises(InputError, match="Lower --folds"):
        outer_folds(stepped(rows=40), Settings(folds=39))


def test_the_interval_is_widened_for_overlapping_training_sets():
    estimate = over_folds(np.array([0.6, 0.7] * 5))
    assert estimate.high - estimate.mean == pytest.approx(
        2.262157 * 0.0527046 * math.sqrt(1 / 10 + 1 / 9), 1e-5
    )


@pytest.mark.parametrize(
    ("folds", "verdict"),
    [([0.5] * 5, False), ([0.4, 0.8, 0.6], False), ([0.9, math.nan], False), ([0.7, 0.72] * 2, True)],
)
def test_only_an_interval_above_a_half_beats_chance(folds, verdict):
    assert beats_chance(c_index_over_folds(np.array(folds))) is verdict


@pytest.mark.parametrize(
    ("scores", "groups"),
    [
        ([3, 1, 2], ["high", "low", "intermediate"]),
        ([0, 0, 0, 1], ["low", "low", "low", "high"]),
        ([2, 2], ["average", "average"]),
    ],
)
def test_risk_groups_are_thirds_as_far_as_ties_allow(scores, groups):
    assert risk_groups(np.array(scores, float), risk_thresholds(np.array(scores, float))) == groups


@pytest.mark.parametrize(("unit", "expected"), [("months", 36), ("years", 5), ("", 40), ("days", 40)])
def test_the_landmark_is_a_round_time_with_a_quarter_still_followed(unit, expected):
    assert landmark_time(Survival(np.arange(1.0, 61), np.ones(60, bool)), unit) == expected
