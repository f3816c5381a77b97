"""Under `nested`, nothing about a held-out patient may reach the model that is scored on that patient."""

from dataclasses import replace

import numpy as np
import pytest

from tcga_cuts.cohort.assembly import RowRules
from tcga_cuts.methods import forest, panel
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

ROWS, GENES = 180, 800  # so many genes that the screen and the panel's pool both leave most out
DECOYS = slice(400, None)


def cohort(signal=True):
    dataset = stepped(rows=ROWS, genes=GENES, covariates=1)
    rng = np.random.default_rng(0)
    dataset.values[rng.random(dataset.values.shape) < 0.05] = np.nan
    if signal:  # shared by enough genes for the signal test to pass
        dataset.values[:, 2:12] += np.nan_to_num(dataset.values[:, [0]] - dataset.values[:, [1]])
        return dataset
    return replace(dataset, outcome=dataset.outcome.take(rng.permutation(ROWS)))


def plan_of(dataset, methods=(), protocol="nested"):
    """Made from the dataset as a run makes it, but with folds and a horizon that no outcome moves."""
    settings = Settings(protocol=protocol, top=4, folds=3, inner_folds=3)
    plan = plan_comparison(Split(dataset, settings), methods, 1.0)
    return replace(plan, folds=np.arange(ROWS) % 3, horizon=1.0)


def with_changed(dataset, rows):
    """`rows` die first, with other values, and are so high in the decoys that those outrank every gene."""
    values, covariates, time, event = (
        a.copy() for a in (dataset.values, dataset.covariates, dataset.outcome.time, dataset.outcome.event)
    )
    values[rows] *= -2.0
    values[rows, DECOYS] += 30.0
    covariates[rows], time[rows], event[rows] = covariates[rows] - 0.5, time[rows] * 1e-6, True
    return replace(dataset, values=values, covariates=covariates, outcome=Survival(time, event))


# Of the first fold, most patients are changed. The rest are witnesses, whose scores must not move.
WITNESSES, CHANGED = np.split(np.arange(0, ROWS, 3), [12])


def test_the_change_would_show_in_anything_learned_from_all_rows():
    before, after = (Split(own, Settings(top=4)) for own in (cohort(), with_changed(cohort(), CHANGED)))
    assert not set(before.genes) & set(after.genes)
    pools = [set(panel.strongest_genes(own.all_genes.z)) for own in (before, after)]
    assert 0 in pools[0] - pools[1]


@pytest.mark.parametrize("method", METHODS)
def test_no_method_learns_from_a_patient_of_the_fold_that_it_is_scored_on(method):
    before, after = (
        score_fold(plan_of(dataset, (method,)), 0)[method]
        for dataset in (cohort(), with_changed(cohort(), CHANGED))
    )
    assert np.ptp(before.risk_score) > 0
    np.testing.assert_equal((before.aic, before.n_cuts), (after.aic, after.n_cuts))
    for field in "risk_score", "risk_group", "survival", "points", "gene_score":
        assert getattr(before, field)[: len(WITNESSES)] == getattr(after, field)[: len(WITNESSES)], field


def test_the_others_held_out_have_no_part_in_a_patients_brier_score():
    plan = plan_of(cohort())
    split = training_split(plan, 0)
    fit, fold = METHODS["ridge"].fit(split), np.flatnonzero(plan.folds == 0)
    halves = [score_fit(plan, split, fit, rows).ibs for rows in np.split(fold, 2)]
    assert score_fit(plan, split, fit, fold).ibs == pytest.approx(np.mean(halves), rel=1e-12)


def inner_predictions(method, dataset, monkeypatch):
    """The witnesses' scores in the method's first inner fold, for each penalty that it tries."""
    split, seen = Split(dataset, Settings(top=4), folds=np.arange(ROWS) % 3), []
    split.inner = split.inner[:1]
    deviance = Likelihood.deviance

    def noting(likelihood, eta):
        seen.append(eta)
        return deviance(likelihood, eta)

    with monkeypatch.context() as patch:
        patch.setattr(Likelihood, "deviance", noting)
        # What is tried, and what is chosen of it, belong to the outer fit, which does see these rows.
        patch.setattr(selection, "lambda_grid", lambda largest: np.geomspace(0.2, 0.05, 3))
        patch.setattr(forest, "LEAF_SIZES", (5,))
        fit = METHODS[method].fit(split)
    return [scores[WITNESSES] for scores in fit.inner_scores or seen if len(scores) == ROWS]


@pytest.mark.parametrize("method", [name for name, row in METHODS.items() if "inner_folds" in row.options])
def test_no_inner_fold_learns_from_a_patient_that_it_holds_out(method, monkeypatch):
    before, after = (
        inner_predictions(method, dataset, monkeypatch)
        for dataset in (cohort(), with_changed(cohort(), CHANGED))
    )
    shared = min(len(before), len(after))  # the curves may turn at different penalties
    assert np.ptp(before[:shared], axis=1).max() > 0
    np.testing.assert_array_equal(before[:shared], after[:shared])


def test_signal_among_the_held_out_patients_alone_gives_no_panel():
    dataset = with_changed(cohort(signal=False), CHANGED)
    assert Split(dataset, Settings()).all_genes.signal_p < 0.01
    assert score_fold(plan_of(dataset, ("panel",)), 0)["panel"].n_cuts == 0


def test_held_out_patients_leave_ridge_all_and_the_signal_test_unchanged():
    noise = cohort(signal=False)  # a p-value at its least could not move
    before, after = (
        training_split(plan_of(own), 0).all_genes for own in (noise, with_changed(noise, CHANGED))
    )
    assert after.signal_p == before.signal_p
    np.testing.assert_array_equal(after.z, before.z)
    np.testing.assert_array_equal(after.ridge.weights, before.ridge.weights)


def test_the_same_change_does_leak_under_the_paper_protocol():
    before, after = (plan_of(own, protocol="paper") for own in (cohort(), with_changed(cohort(), CHANGED)))
    assert set(training_split(before, 0).genes) != set(training_split(after, 0).genes)


def test_each_inner_fold_screens_for_itself():
    assert len({tuple(own.genes) for own in training_split(plan_of(cohort()), 0).inner}) > 1


@pytest.mark.parametrize("protocol", ["nested", "paper"])
def test_no_patients_copies_are_on_both_sides_of_an_inner_fold(protocol):
    plan = plan_of(cohort(), protocol=protocol)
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
