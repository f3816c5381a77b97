from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from lifelines import CoxPHFitter
from lifelines.utils import concordance_index

from tcga_cuts import analyse
from tcga_cuts.base.records import from_json, to_json
from tcga_cuts.methods.fitting.split import Split
from tcga_cuts.methods.settings import Settings
from tcga_cuts.methods.table import METHODS
from tcga_cuts.numerics.smooth.scaling import COVARIATE_PENALTY
from tcga_cuts.numerics.survival.newton import fit_newton
from tcga_cuts.numerics.survival.partial_likelihood import PartialLikelihood
from tcga_cuts.study.clinical.factors import choose_factors
from tcga_cuts.study.clinical.of_score import findings_of_score
from tcga_cuts.study.clinical.records import ClinicalFindings
from tcga_cuts.study.clinical.scores import GeneScore
from tcga_cuts.study.evaluation.comparison import outer_folds
from tcga_cuts.study.evaluation.gene_scores import inner_score
from tcga_cuts.study.preparation import prepare
from tests.study.clinical.synthetic import findings, staged_cohort

QUICK = {"folds": 3, "inner_folds": 3, "bootstrap": 0, "top": 3, "methods": ("ridge-all", "panel")}


def small(hazard_ratio=2.0, design="plain", seed=0):
    return staged_cohort(seed, hazard_ratio, patients=180, events=90, genes=30, carriers=8, design=design)


def added(cohort, **settings):
    return findings(cohort, Settings(**QUICK | settings))[0].added_value


def test_the_verdict_depends_on_neither_the_seed_nor_how_the_factors_are_named():
    cohort, both = small(1.3), ("age", "stage")
    runs = [
        added(cohort, seed=1),
        added(cohort, seed=2, compare=both),
        added(cohort, seed=3, covariates=both),
    ]
    assert len({(own.adds, own.p_value, own.factors) for own in runs}) == 1
    assert 0.0025 < runs[0].p_value < 1  # a p-value that other permutations would move
    assert runs[0].methods[0].gain != runs[1].methods[0].gain


@pytest.mark.parametrize("design", ["curved", "strata", "entry", "competing"])
def test_genes_that_follow_the_factors_predict_but_only_others_add(design):
    strata = ("site",) if design == "strata" else ()
    following, telling = (added(small(ratio, design), strata=strata) for ratio in (1.0, 2.5))
    assert following.methods[0].c_genes.value > 0.55
    assert not following.adds and not any(own.adds for own in following.methods)
    assert telling.adds and all(own.adds for own in telling.methods)
    assert telling.methods[0].gain.value > max(0, following.methods[0].gain.value)


@pytest.mark.parametrize(
    ("method", "limit"),
    [("ridge-all", "at-most"), ("panel", "at-most"), ("binilasso", "at-most"), ("binilasso", "one-step")],
)
def test_no_held_out_outcome_reaches_the_combined_risks(method, limit):
    """One case for each source of inner scores: a Newton step, the panel's folds, tuning, and refits."""
    cohort, settings = (
        small(design="curved"),
        Settings(**QUICK | {"methods": (method,), "limit": limit, "bins": 5}),
    )
    fold = outer_folds(prepare(cohort, settings).dataset, settings) == 0
    time = cohort.outcome.time.copy()
    time[fold] = time[fold][::-1]
    shuffled = replace(cohort, outcome=replace(cohort.outcome, time=time))
    before, after = (findings(own, settings)[1].risks for own in (cohort, shuffled))
    for model in ("clinical", "genes", "both"):
        np.testing.assert_array_equal(before[model][fold], after[model][fold])
        assert not np.allclose(before[model][~fold], after[model][~fold])
    assert not np.allclose(before["both"][fold], before["clinical"][fold])


def test_one_newton_step_comes_close_to_leaving_a_patient_out_of_the_model_of_all_genes():
    study = prepare(small(), Settings(covariates=("age",)))
    split, outcome = Split(study.dataset, study.settings), study.dataset.outcome
    stepped, ridge = (
        inner_score(split, "ridge-all", METHODS["ridge-all"].fit(split), []),
        split.all_genes.ridge,
    )
    design = np.hstack([ridge.components, study.dataset.covariates])
    penalty, exact = np.append(np.full(design.shape[1] - 1, ridge.penalty), COVARIATE_PENALTY), []
    for row in range(40):
        others = np.delete(np.arange(len(design)), row)
        coef = fit_newton(PartialLikelihood(outcome.take(others)), design[others], penalty).coef
        exact.append(ridge.components[row] @ coef[:-1])
    assert np.std(stepped[:40] - exact) < 0.2 * np.std(ridge.score[:40] - exact)


@pytest.fixture(scope="module")
def lacking():
    cohort = small()
    return replace(cohort, clinical=cohort.clinical.assign(stage=cohort.clinical["stage"].iloc[12:]))


@pytest.fixture(scope="module")
def results(lacking):
    return analyse(lacking, jobs=1, **QUICK)


@pytest.fixture(scope="module")
def tables(results):
    return results.tables


def test_comparing_changes_no_gene_model_and_excludes_nobody(lacking, tables):
    plain = analyse(lacking, jobs=1, compare="none", **QUICK).tables
    assert set(tables) - set(plain) == {"added_value"}
    for name in set(plain) - {"patients", "cox", "decision_curve", "compared"}:
        pd.testing.assert_frame_equal(plain[name], tables[name], check_exact=True)
    assert (len(tables["cohort"]), *set(tables["added_value"]["n"])) == (180, 168)
    assert list(plain["cox"]["factor"]) == ["genes"]


def test_the_tables_can_be_made_again_from_the_patients_values(tables):
    patients = tables["compared"].merge(tables["cohort"]).dropna()
    patients = patients.merge(tables["held_out"].query("method == 'panel'")[["sample", "fold"]])
    row = tables["added_value"].set_index("method").loc["panel"]
    peer = CoxPHFitter().fit(patients, "time", "event", formula="genes + age + stage")
    assert row.hazard_ratio == pytest.approx(peer.hazard_ratios_["genes"], rel=1e-4)
    assert row.hazard_ratio == pytest.approx(tables["cox"].query("adjusted")["hazard_ratio"].iloc[0])
    for model in ("clinical", "genes", "both"):
        by_fold = [
            concordance_index(own["time"], -own[f"risk_{model}"], own["event"])
            for _, own in patients.groupby("fold")
        ]
        assert row[f"c_{model}"] == pytest.approx(np.mean(by_fold))
    assert row.gain == pytest.approx(row.c_both - row.c_clinical)


def test_with_covariates_each_c_index_says_what_it_is_of(lacking):
    tables = analyse(lacking, jobs=1, covariates=["age", "stage"], **QUICK).tables
    summary, added_value = (tables[name].set_index("method") for name in ("summary", "added_value"))
    assert summary["c_index_of"][["panel", "clinical"]].tolist() == ["both", "clinical"]
    assert summary["c_genes"]["panel"] == pytest.approx(added_value["c_genes"]["panel"])
    assert summary["c_genes"]["panel"] < summary["c_index"]["panel"]
    assert summary["c_index"]["clinical"] == pytest.approx(added_value["c_clinical"]["panel"])
    panel = tables["held_out"].query("method == 'panel' and fold == 1")
    assert np.ptp(panel["gene_score"] - panel["points"]) < 1e-9
    assert tables["patients"]["p_value"].isna().all()


@pytest.mark.parametrize(("gene", "adds"), [(0, False), (-1, True)])
def test_a_fixed_score_is_judged_by_its_own_adjusted_hazard_ratio(gene, adds):
    cohort = staged_cohort(0, 2.5, patients=500, events=250, genes=30, carriers=8, design="competing")
    values = cohort.expression.values[:, gene]
    score = GeneScore.of("marker", values * np.sign(np.corrcoef(values, cohort.outcome.event)[0, 1]))
    found = findings_of_score(cohort, choose_factors(cohort, None), score, {"high": score.values > 0}, 0.1)
    (value,) = found.added_value.methods
    assert found.added_value.adds == adds == (value.gain.low > 0)
    assert value.gain.high - value.gain.low > 0.01  # even where the score's weight comes out near 0
    assert value.c_genes.value == pytest.approx(
        concordance_index(cohort.outcome.time, -score.values, cohort.outcome.event)
    )
    assert from_json(ClinicalFindings, to_json(found), "findings") == found


def test_validate_compares_by_default_and_within_a_level_without_that_factor(results):
    model, new = results.models["panel"], small(seed=1)
    new = replace(new, clinical=new.clinical.assign(age=new.clinical["age"].iloc[5:]))
    document = model.validate(new).document
    added_value = document["clinical"]["added_value"]
    assert (document["patients"], added_value["patients"], added_value["factors"]) == (
        180,
        175,
        ["age", "stage"],
    )
    assert model.validate(new, compare="none").document["clinical"]["added_value"] is None
    rows = np.flatnonzero(new.clinical["stage"] == "III")
    assert choose_factors(new, None).take(rows, new.outcome.take(rows)).names == ("age",)
