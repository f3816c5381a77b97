"""`lasso` and `forest`. Their leaks and their options are tested with those of every other method."""

import importlib.util
import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from tcga_cuts import InputError, analyse, load_cohort
from tcga_cuts.methods import requirements
from tcga_cuts.methods.fitting.dataset import GivenTerms
from tcga_cuts.methods.fitting.split import Split
from tcga_cuts.methods.lasso import coxnet_path
from tcga_cuts.methods.settings import Settings
from tcga_cuts.methods.table import METHODS
from tcga_cuts.numerics.survival.partial_likelihood import PartialLikelihood
from tcga_cuts.numerics.survival.refit import refit_cox
from tcga_cuts.numerics.survival.scores import harrell_c
from tests.cli.running import QUICK, command, refusal, saved, synthetic_table
from tests.methods.synthetic import outcome_of, split_of, stepped


@pytest.mark.parametrize("tied", [False, True])
def test_the_lasso_meets_its_optimality_conditions_with_covariates_and_weights(tied):
    dataset = stepped(rows=200, genes=8, covariates=2, tied=tied)
    dataset.values[:] = dataset.values * np.arange(1, 9) + 100
    dataset = replace(dataset, given=GivenTerms(gene_weights={1: 3.0, 2: 0.0, 3: np.inf}))
    split, penalties = Split(dataset, Settings(), genes=np.arange(8)), np.array([1.0, 0.1, 0.02])
    columns, weight = (
        np.hstack([dataset.values, dataset.covariates]),
        np.array([1, 3, 0, 0, 1, 1, 1, 1, 0, 0]),
    )

    for penalty, coef in zip(penalties, coxnet_path(split, penalties), strict=True):
        residuals = PartialLikelihood(dataset.outcome, "breslow").residuals(columns @ coef)
        gradient = residuals @ columns / columns.std(axis=0) / len(dataset)
        active, idle = coef != 0, (coef == 0) & (np.arange(10) != 3)
        assert coef[3] == 0 and active[[2, 8, 9]].all()
        np.testing.assert_allclose(gradient[active], (penalty * weight * np.sign(coef))[active], atol=1e-3)
        assert (np.abs(gradient) <= penalty * weight + 1e-3)[idle].all()


def test_a_forest_finds_a_shape_that_the_lasso_cannot_and_is_not_overconfident():
    slopes = []
    for seed in range(3):  # one cohort's slope has an SD of about 0.15
        dataset, rng = stepped(rows=2300, genes=4), np.random.default_rng(seed)
        dataset = replace(dataset, outcome=outcome_of(2.0 * (np.abs(dataset.values[:, 0]) > 0.7), rng))
        split, new = Split(dataset, Settings(top=None, inner_folds=3), np.arange(300)), np.arange(300, 2300)
        lasso, forest = (split.predict(METHODS[name].fit(split), new) for name in ("lasso", "forest"))
        observed = dataset.outcome.take(new)
        assert harrell_c(observed, forest) > 0.65 > 0.56 > harrell_c(observed, lasso)
        slopes.append(refit_cox(forest[:, None], observed).coef[0])
    assert np.mean(slopes) == pytest.approx(1, abs=0.3)


@pytest.mark.parametrize("method", ["lasso", "forest"])
def test_the_covariates_are_used(method, small_forests):
    dataset, rng = stepped(rows=160, genes=3, covariates=1), np.random.default_rng(0)
    dataset = replace(dataset, outcome=outcome_of(2 * dataset.covariates[:, 0], rng))
    split = split_of(dataset, inner_folds=2)
    scores = split.predict(METHODS[method].fit(split), split.rows)
    assert np.corrcoef(scores, dataset.covariates[:, 0])[0, 1] > 0.8


def test_a_run_compares_them_and_saves_neither(tmp_path, small_forests):
    table, out = saved(synthetic_table(), tmp_path), tmp_path / "out"
    words = "--methods", "median,lasso,forest", "--inner-folds", 3, "--covariates", "age"
    command("run", "--expression", table, *words, *QUICK, "--out", out)
    summary = pd.read_csv(out / "summary.csv", index_col="method")
    assert (summary.loc[["lasso", "forest"], "c_index"] > 0.6).all()
    assert {file.stem for file in (out / "models").iterdir()} == {"median", "clinical"}
    assert "scikit-survival" in json.loads((out / "run.json").read_text())["versions"]
    page = (out / "report.html").read_text(encoding="utf-8")
    assert "Random forest" in page and ">nan" not in page


def test_an_absent_library_is_named_before_anything_is_read(monkeypatch):
    find_spec = importlib.util.find_spec
    monkeypatch.setattr(requirements, "find_spec", lambda name: None if name == "sksurv" else find_spec(name))
    assert "'forest' needs scikit-survival, which is not installed" in refusal("demo", "--methods", "forest")
    assert "lasso" not in Settings().methods


def test_delayed_entry_is_refused_and_not_ignored():
    table = synthetic_table(rows=80)
    cohort = load_cohort(expression=table.assign(joined=table["time"] / 2), entry="joined")
    with pytest.raises(InputError, match="'lasso' cannot allow for delayed entry"):
        analyse(cohort, methods="lasso", jobs=1)
