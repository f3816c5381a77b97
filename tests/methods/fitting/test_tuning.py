import numpy as np
import pandas as pd
import pytest

from tcga_cuts.methods.cutting.lasso import Lasso
from tcga_cuts.methods.cutting.selection import deviance_fold, tune
from tcga_cuts.methods.fitting.dataset import Dataset
from tcga_cuts.methods.fitting.split import Split
from tcga_cuts.methods.fitting.tuning import Fold, cross_validate
from tcga_cuts.methods.settings import Settings
from tcga_cuts.methods.table import METHODS
from tcga_cuts.numerics.survival.scores import harrell_c
from tests.methods.synthetic import split_of, stepped
from tests.numerics.reference.values import demo_cohort, paper_table, r_table

PAPER = Settings(protocol="paper", max_cuts=None, top=None)
CASES = [(cohort, method) for cohort in ("brca", "gbm", "kirc") for method in ("binilasso", "minilasso")]


def unlimited(split):
    return Lasso(split.sample, split.train, split.candidate_terms, split.settings)


def reference_fit(shared_data, cohort, method):
    genes, outcome = paper_table(shared_data, cohort)
    folds = pd.read_csv(shared_data / "reference" / cohort / "samples.csv")["fold"].to_numpy()
    split = Split(Dataset.of(genes.to_numpy(), outcome), PAPER, folds=folds)
    return genes, split.sample, METHODS[method].fit(split)


def reference(shared_data, cohort, name, method):
    return pd.read_csv(shared_data / "reference" / cohort / f"{name}.csv").query("method == @method")


def test_the_curve_equals_cv_glmnets_on_the_demo_cohort():
    demo, expected = demo_cohort(), r_table("cv")
    split = Split(Dataset.of(demo.values, demo.outcome), PAPER, folds=r_table("folds")["fold"].to_numpy())
    curve = METHODS["binilasso"].fit(split).curve
    shared = expected[: len(curve.mean)]
    np.testing.assert_allclose(curve.penalties, shared["lambda"], rtol=1e-9)
    np.testing.assert_allclose(curve.mean, shared["cv_mean"], atol=1e-3)
    np.testing.assert_allclose(curve.se, shared["cv_se"], atol=1e-3)
    assert curve.chosen == expected["cv_mean"].argmin()


@pytest.mark.parametrize(("cohort", "method"), [case for case in CASES if case != ("gbm", "binilasso")])
def test_the_curve_equals_cv_glmnets_on_the_papers_tables(shared_data, cohort, method):
    curve = reference_fit(shared_data, cohort, method)[2].curve
    expected = reference(shared_data, cohort, "path", method)[: len(curve.mean)]
    np.testing.assert_allclose(curve.se[: len(expected)], expected["cv_se"], atol=1e-3)
    np.testing.assert_allclose(curve.mean[: len(expected)], expected["cv_mean"], atol=1e-3)


def test_on_gbm_cv_glmnets_curve_is_that_of_another_optimum(shared_data):
    """Neighbouring indicators can be identical on a fold's training rows, and differ on its held-out ones.

    Every way of sharing a coefficient among them is optimal. We give it to the lowest, and glmnet to
    whichever its descent reaches, so its curve must lie within what these choices allow.
    """
    genes, outcome = paper_table(shared_data, "gbm")
    folds = pd.read_csv(shared_data / "reference" / "gbm" / "samples.csv")["fold"].to_numpy()
    split = Split(Dataset.of(genes.to_numpy(), outcome), PAPER, folds=folds)
    lasso, expected = unlimited(split), reference(shared_data, "gbm", "path", "binilasso")[:33]
    x, everyone = lasso.terms.indicators(split.sample.values), split.sample.likelihood()
    ours, least, most = np.zeros((3, len(expected)))
    for train in (inner.train for inner in split.inner):
        division = lasso.terms.gene * len(x) + x[train].sum(axis=0)
        for step, coef in enumerate(lasso.path(train).advance(expected["lambda"].to_numpy()).coef):
            used = np.flatnonzero(coef)
            eta = x[:, used] @ coef[used]
            deviance = everyone.deviance(eta)
            ours[step] += deviance - split.sample.likelihood(train).deviance(eta)
            for term in used:
                twins = np.flatnonzero(division == division[term])[1:]
                moved = [eta + coef[term] * (x[:, twin] - x[:, term]) for twin in twins]
                changes = [0.0, *(everyone.deviance(own) - deviance for own in moved)]
                least[step], most[step] = least[step] + min(changes), most[step] + max(changes)
    difference = expected["cv_mean"].to_numpy() - ours / outcome.event.sum()
    assert np.abs(difference).max() > 1e-3
    assert (difference > least / outcome.event.sum() - 1e-4).all()
    assert (difference < most / outcome.event.sum() + 1e-4).all()


@pytest.mark.parametrize(("cohort", "method"), CASES)
def test_lambda_cuts_and_refit_equal_rs(shared_data, cohort, method):
    genes, sample, fit = reference_fit(shared_data, cohort, method)
    refit = reference(shared_data, cohort, "refit", method).iloc[0]
    cuts = reference(shared_data, cohort, "cuts", method).query("kept == 1")
    assert fit.curve.chosen + 1 == refit["step_min"]
    assert list(genes.columns[fit.terms.gene]) == list(cuts["gene"])
    np.testing.assert_allclose(fit.terms.cut, cuts["cut"], rtol=1e-12)
    assert fit.aic == pytest.approx(refit["aic"], abs=1e-4)
    risk = fit.linear_predictor(sample.values, sample.covariates)
    assert harrell_c(sample.outcome, risk) == pytest.approx(refit["c_index"], abs=1e-5)


@pytest.mark.parametrize("protocol", ["nested", "paper"])
@pytest.mark.parametrize("seed", range(4))
def test_stopping_early_chooses_what_the_whole_path_would(seed, protocol):
    split = split_of(stepped(seed, rows=150), protocol=protocol, bins=15)
    early, whole = (tune(split, unlimited, deviance_fold, "min", stop_early=e)[2] for e in (True, False))
    assert len(early.mean) < len(whole.mean) == 100
    assert early.chosen == whole.chosen


def fold_of(losses, weight=1.0):
    return Fold(lambda steps, then: np.array([losses[s] for s in steps if s < len(losses)]), weight)


def test_the_one_se_rule_takes_the_largest_penalty_within_reach():
    folds = [fold_of([9.0, 5, 4, 3, 4]), fold_of([11.0, 7, 5.5, 5, 6])]
    assert [cross_validate(folds, np.arange(5), rule).chosen for rule in ("min", "1se")] == [3, 2]


def test_a_failed_fit_keeps_the_converged_part_and_says_so():
    curve = cross_validate([fold_of([5.0, 4, 3, 2, 1, 0]), fold_of([5.0, 4, 3, 2])], np.arange(6), "min")
    assert (curve.ending, len(curve.mean), curve.chosen) == ("fit failed", 4, 3)
