"""Curved effects, and the spellings of a level, on synthetic patients."""

import numpy as np
import pandas as pd
import pytest
from scipy.interpolate import CubicSpline

from tcga_cuts.base.notes import Notes
from tcga_cuts.cohort.covariates import Covariate, describe, describe_covariates, encode_all
from tcga_cuts.cohort.spellings import respellings
from tcga_cuts.cohort.splines import spline_terms
from tcga_cuts.numerics.outcomes import Response, Survival


def patients(seed, effect, rows=300):
    rng = np.random.default_rng(seed)
    clinical = pd.DataFrame(
        {"stage": rng.choice(["I", "II", "III"], rows), "age": rng.uniform(30, 90, rows).round()}
    )
    clinical["size"] = rng.lognormal(size=rows)
    death = rng.exponential(np.exp(-effect((clinical["age"].to_numpy() - 60) / 17)))
    censoring = rng.exponential(2, rows)
    return clinical, Survival(np.minimum(death, censoring), death <= censoring)


def test_the_terms_span_the_natural_cubic_splines_and_are_straight_outside():
    knots, inside = (30.0, 45.0, 70.0, 88.0), np.linspace(30, 88, 50)
    natural = CubicSpline(knots, [1, -2, 0.5, 3], bc_type="natural")(inside)
    design = np.column_stack([np.ones(50), spline_terms(inside, knots)])
    coef = np.linalg.lstsq(design, natural, rcond=None)[0]
    np.testing.assert_allclose(design @ coef, natural, atol=1e-9)
    assert coef[1] == pytest.approx((3 - 1) / (88 - 30))
    for outside in (np.arange(0.0, 30), np.arange(88.0, 120)):
        np.testing.assert_allclose(np.diff(spline_terms(outside, knots), 2, axis=0), 0, atol=1e-9)


def test_only_the_curved_covariate_gets_a_curve_and_the_user_is_told():
    (clinical, outcome), notes = patients(0, np.square), Notes()
    stage, age, size = covariates = describe_covariates(list(clinical), clinical, outcome, notes)
    assert (stage.knots, size.knots) == ((), ())
    assert len(age.term_labels) == len(age.knots) - 1 >= 2
    assert encode_all(covariates, clinical).shape[1] == 3 + len(age.term_labels)
    assert [line[:35] for line in notes.lines] == ["The effect of age is clearly curved"]


def test_a_straight_effect_stays_straight():
    cohorts = (patients(seed, lambda age: 0.7 * age) for seed in range(40))
    assert sum(bool(describe_covariates(["age"], *cohort)[0].knots) for cohort in cohorts) <= 2


def test_a_response_can_be_curved_too():
    clinical, _ = patients(0, np.square)
    value = ((clinical["age"].to_numpy() - 60) / 17) ** 2 + np.random.default_rng(1).normal(size=300)
    assert describe_covariates(["age"], clinical, Response(value, "continuous"))[0].knots


def test_spellings_of_a_level_are_one_level():
    column = pd.Series(["Stage III"] * 3 + ["stage iii", "StageIII.", " Stage  III", "Stage II", "Stage II"])
    stage = describe("stage", column)
    assert stage.levels == ("Stage II", "Stage III")
    assert stage.encode(column)[:, 0].tolist() == [1] * 6 + [0] * 2


@pytest.mark.parametrize(
    "levels",
    [
        ("1.5", "15"),
        (".5", "5"),
        ("T1.1", "T11"),
        ("ER+", "ER-"),
        ("AA", "Aa", "aa"),
        ("1 2", "12"),
        (".", "-"),
    ],
)
def test_levels_that_only_look_alike_stay_apart(levels):
    assert respellings(levels) == {}


def test_an_exact_level_wins_where_an_older_model_holds_two_spellings():
    encoded = Covariate("sex", ("Female", "Male", "male")).encode(pd.Series(["Male", "male", "FEMALE."]))
    assert encoded.tolist() == [[1, 0], [0, 1], [0, 0]]
