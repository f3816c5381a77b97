"""Curved covariates and respelled levels, from the table to the saved model. All cohorts are synthetic."""

from dataclasses import replace

import numpy as np
import pytest

from tcga_cuts import analyse, load_cohort, load_model
from tcga_cuts.methods.fitting.split import Split
from tcga_cuts.methods.settings import Settings
from tcga_cuts.study.evaluation.comparison import plan_comparison, score_fold
from tcga_cuts.study.preparation import prepare
from tests.cohort.synthetic_confounding import curved_age


def test_genes_that_follow_age_are_no_findings_when_its_effect_is_curved():
    cohort = load_cohort(expression=curved_age(0))
    plain, adjusted = (analyse(cohort, until="scan", jobs=1, covariates=own).scan for own in ([], ["age"]))
    assert (plain["q_value"] < 0.05).sum() > 30
    assert not (adjusted["q_value"] < 0.05).any()


def test_a_saved_model_repeats_the_curve_and_knows_any_spelling(tmp_path):
    table = curved_age(0, genes=6).assign(stage=["II", "III", "III", "iii", "II.", "II", "III", "II"] * 50)
    result = analyse(
        load_cohort(expression=table), until="fit", methods="median", covariates="age,stage", jobs=1
    )
    result.models["clinical"].save(tmp_path / "model.json")
    new = table.head(4).assign(age=[35, 60, 85, 85], stage=["III", "III", "III", " i i i."])
    young, middle, old, respelled = load_model(tmp_path / "model.json").predict(new)["risk_score"]
    assert min(young, old) > middle + 1.5
    assert respelled == old


@pytest.mark.parametrize("option", ["covariates", "strata"])
def test_the_spellings_of_a_level_are_merged_aloud(option):
    table = curved_age(0, 120, 3).assign(sex=["Male", "Female", "Male", "male", "Female", "FEMALE."] * 20)
    study = prepare(load_cohort(expression=table), Settings(**{option: ("sex",)}))
    assert set(study.cohort.clinical["sex"]) == {"Male", "Female"}
    assert "('FEMALE.' as 'Female', 'male' as 'Male'), which leaves 2" in "".join(study.cohort.origin.notes)
    assert len(load_cohort(expression=table, where="sex=female").samples) == 60


def test_held_out_outcomes_have_no_say_in_whether_a_covariate_is_curved():
    settings = Settings(covariates=("age",), methods=("median",), folds=2)
    cohort = load_cohort(expression=curved_age(1, genes=3, bend=0))
    straight = prepare(cohort, settings)
    plan = plan_comparison(Split(straight.dataset, settings), ("clinical",), 1.0)
    is_middle_aged = np.abs(cohort.clinical["age"].to_numpy() - 60) < 8
    time = np.where(
        plan.folds == 0, cohort.survival.time * np.where(is_middle_aged, 20, 0.05), cohort.survival.time
    )
    curved = prepare(replace(cohort, outcome=replace(cohort.survival, time=time)), settings)
    assert curved.covariates[0].knots and not straight.covariates[0].knots
    before, after = (
        score_fold(replace(plan, dataset=own.dataset), 0)["clinical"] for own in (straight, curved)
    )
    assert after.risk_score == before.risk_score
