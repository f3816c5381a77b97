"""Under `nested`, nothing about a held-out patient may reach the model that is scored on that patient."""

from dataclasses import replace

import numpy as np
import pytest

from tcga_cuts.cohort.assembly import RowRules
from tcga_cuts.methods import panel
from tcga_cuts.methods.cutting import selection
from tcga_cuts.methods.fitting.split import Split
from tcga_cuts.methods.settings import Settings
from tcga_cuts.methods.table import METHODS
from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.numerics.solver.likelihoods import Likelihood
from tcga_cuts.sources.inputs import FileInput
from tcga_cuts.sources.layout.cohorts import read_cohort
from tcga_cuts.study.evaluation.comparison import plan_comparison, score_fit, score_fold, training_split
from tcga_cuts.study.evaluation.stability import resampled_split
from tcga_cuts.study.preparation import prepare
from tests.methods.synthetic import stepped


def plan_of(protocol):
    dataset = stepped(rows=180, genes=40, covariates=1)
    dataset.values[np.random.default_rng(0).random(dataset.values.shape) < 0.05] = np.nan
    return plan_comparison(Split(dataset, Settings(protocol=protocol, top=4, folds=3)), (), 1.0)


def with_changed(dataset, rows):
    """`rows` die first or are lost early, with other expression, extreme in genes that had no effect."""
    values, covariates, time, event = (
        a.copy() for a in (dataset.values, dataset.covariates, dataset.outcome.time, dataset.outcome.event)
    )
    values[rows, :20] += 1.5
    values[rows, 20:], covariates[rows], time[rows], event[rows] = 30.0, -5.0, 1e-6, np.arange(len(rows)) % 3
    return replace(dataset, values=values, covariates=covariates, outcome=Survival(time, event))


def inner_predictions(method, split, held_out, monkeypatch):
    """The scores that the method's first inner fold gives to `held_out`, for each penalty that it tries."""
    seen = []

    def noting(scores):
        seen.append(scores[held_out] if len(scores) == len(split.rows) else None)
        return scores

    deviance, points = Likelihood.deviance, panel._held_out_points
    with monkeypatch.context() as patch:
        patch.setattr(Likelihood, "deviance", lambda self, eta: deviance(self, noting(eta)))
        patch.setattr(panel, "_held_out_points", lambda split: noting(points(split)))
        # The grid of penalties and the signal test belong to the outer fit, which does see these rows.
        patch.setattr(selection, "lambda_grid", lambda largest: np.geomspace(0.2, 0.05, 3))
        patch.setattr(panel, "SIGNAL_LEVEL", 1.0)
        split.inner = split.inner[:1]
        METHODS[method].fit(split)
    return [scores for scores in seen if scores is not None]


@pytest.mark.parametrize("method", METHODS)
def test_no_method_learns_from_a_patient_that_it_is_scored_on(method, monkeypatch):
    """Half of the held-out patients change, in an outer fold and in an inner one. The rest are witnesses."""
    plan = plan_of("nested")
    witnesses, changed = np.array_split(np.flatnonzero(plan.folds == 0), 2)
    scores = []
    for own in plan, replace(plan, dataset=with_changed(plan.dataset, changed)):
        split = training_split(own, 0)
        fit = METHODS[method].fit(split)
        scores.append(score_fit(own, split, fit, witnesses))
    assert scores[0] == scores[1]
    assert np.ptp(scores[0].risk_score) > 0

    # Each patient's Brier score is their own: the others held out have no part in the censoring curve.
    split = training_split(plan, 0)
    others, everyone = (
        score_fit(plan, split, fit, rows) for rows in (changed, np.append(witnesses, changed))
    )
    assert everyone.ibs == pytest.approx((scores[0].ibs + others.ibs) / 2, rel=1e-12)

    if "inner_folds" in METHODS[method].options:
        folds = np.arange(len(plan.dataset)) % 3
        witnesses, changed = np.array_split(np.flatnonzero(folds == 0), 2)
        before, after = (
            inner_predictions(method, Split(dataset, plan.settings, folds=folds), witnesses, monkeypatch)
            for dataset in (plan.dataset, with_changed(plan.dataset, changed))
        )
        shared = min(len(before), len(after))  # the curves may turn at different penalties
        assert np.ptp(before[:shared], axis=1).max() > 0
        np.testing.assert_array_equal(before[:shared], after[:shared])


def test_held_out_patients_leave_ridge_all_and_the_signal_test_unchanged():
    plan = plan_of("nested")
    changed = replace(plan, dataset=with_changed(plan.dataset, np.flatnonzero(plan.folds == 0)))
    before, after = (training_split(own, 0).all_genes for own in (plan, changed))
    assert after.signal_p == before.signal_p
    np.testing.assert_array_equal(after.z, before.z)
    np.testing.assert_array_equal(after.ridge.weights, before.ridge.weights)


def test_the_same_change_does_leak_under_the_paper_protocol():
    plan = plan_of("paper")
    changed = with_changed(plan.dataset, np.flatnonzero(plan.folds == 0))
    assert set(Split(changed, plan.settings).genes) != set(training_split(plan, 0).genes)


def test_each_inner_fold_screens_for_itself():
    assert len({tuple(own.genes) for own in training_split(plan_of("nested"), 0).inner}) > 1


@pytest.mark.parametrize("protocol", ["nested", "paper"])
def test_no_patients_copies_are_on_both_sides_of_an_inner_fold(protocol):
    plan = plan_of(protocol)
    split = resampled_split(plan.dataset, plan.settings, 0)
    assert len(set(split.rows)) < len(split.rows)
    for inner in split.inner:
        assert not set(split.rows[inner.train]) & set(np.delete(split.rows, inner.train))


def test_shuffled_outcomes_score_chance_and_give_almost_no_cuts(shared_data):
    study = prepare(
        read_cohort(FileInput(shared_data / "cohorts" / "gse3143.csv.gz"), RowRules()), Settings()
    )
    c_indices, final_cuts = [], []
    for shuffle in range(10):
        order = np.random.default_rng(shuffle).permutation(len(study.dataset))
        split = Split(replace(study.dataset, outcome=study.dataset.outcome.take(order)), study.settings)
        plan = plan_comparison(split, ("binilasso",), 1.0)
        c_indices += [score_fold(plan, fold)["binilasso"].c_index for fold in range(10)]
        final_cuts.append(METHODS["binilasso"].fit(split).n_cuts)
    assert np.nanmean(c_indices) == pytest.approx(0.5, abs=0.04)
    assert np.median(final_cuts) <= 1
