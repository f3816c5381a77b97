"""Under `nested`, nothing about a held-out patient may reach the model that is scored on that patient."""

from dataclasses import replace

import numpy as np
import pytest

from tcga_cuts.cohort.assembly import RowRules
from tcga_cuts.methods.fitting.split import Split
from tcga_cuts.methods.settings import Settings
from tcga_cuts.methods.table import METHODS
from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.sources.inputs import FileInput
from tcga_cuts.sources.layout.cohorts import read_cohort
from tcga_cuts.study.evaluation.comparison import plan_comparison, score_fold, training_split
from tcga_cuts.study.evaluation.stability import resampled_split
from tcga_cuts.study.preparation import prepare
from tests.methods.synthetic import stepped


def plan_of(protocol):
    dataset = stepped(rows=150, genes=40, covariates=1)
    dataset.values[np.random.default_rng(0).random(dataset.values.shape) < 0.05] = np.nan
    return plan_comparison(Split(dataset, Settings(protocol=protocol, top=4, folds=3)), tuple(METHODS), 1.0)


def with_changed(plan, rows):
    """The same folds, after `rows` die first with extreme expression in genes that had no effect."""
    old = plan.dataset
    values, covariates, time, event = (
        a.copy() for a in (old.values, old.covariates, old.outcome.time, old.outcome.event)
    )
    values[rows, 20:], covariates[rows], time[rows], event[rows] = 30.0, -5.0, 1e-6, True
    dataset = replace(old, values=values, covariates=covariates, outcome=Survival(time, event))
    return replace(plan_comparison(Split(dataset, plan.settings), plan.methods, 1.0), folds=plan.folds)


def test_changing_held_out_patients_changes_no_model_of_their_fold():
    plan = plan_of("nested")
    held_out = np.flatnonzero(plan.folds == 0)
    before, after = score_fold(plan, 0), score_fold(with_changed(plan, held_out[10:]), 0)
    assert before["binilasso"].n_cuts > 0
    for method in METHODS:
        assert after[method].aic == before[method].aic
        assert after[method].risk_group[:10] == before[method].risk_group[:10]
        assert after[method].risk_score[:10] == before[method].risk_score[:10]
        assert after[method].survival[:10] == before[method].survival[:10]
        assert after[method].c_index != before[method].c_index


def test_the_same_change_does_leak_under_the_paper_protocol():
    plan = plan_of("paper")
    changed = with_changed(plan, np.flatnonzero(plan.folds == 0)[10:])
    assert set(training_split(changed, 0).genes) != set(training_split(plan, 0).genes)


def test_an_inner_fold_learns_nothing_from_the_rows_it_is_scored_on():
    plan = plan_of("nested")
    inner = training_split(plan, 0).inner[0]
    changed = with_changed(plan, np.delete(inner.rows, inner.train))
    again = Split(changed.dataset, plan.settings, inner.rows, train=inner.train)
    np.testing.assert_array_equal(again.training.values, inner.training.values)
    assert len({tuple(own.genes) for own in training_split(plan, 0).inner}) > 1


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
