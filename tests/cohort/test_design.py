import contextlib
import random

import numpy as np
import pandas as pd
import pytest

from tcga_cuts.base.errors import InputError
from tcga_cuts.cohort.assembly import RowRules
from tcga_cuts.cohort.design import keep_where, limit_follow_up, stratify, stratum_labels
from tests.cohort.synthetic import make_cohort, reasons

CLINICAL = {
    "age": [40.0, 50, 60, 70, np.nan, 65.5],
    "stage": ["Stage I", "Stage IIA", "Stage IIB", "Stage III", "Stage IV", np.nan],
    "ER status": ["+", "-", "+", "+", "-", "-"],
    "site": ["lung, left", "lung", "left", "<3 cm", "lung", "Lung"],
    "dead (1=yes)": [1.0, 0, 1, 0, 1, 0],
}


@pytest.mark.parametrize(
    ("conditions", "rows"),
    [
        (["age>=60"], [2, 3, 5]),
        ([" AGE < 60 "], [0, 1]),
        (["age==40.0,65.5"], [0, 5]),
        (["age!=40"], [1, 2, 3, 5]),
        (["age>40", "age<=60"], [1, 2]),
        (["er status=+"], [0, 2, 3]),
        (["stage=stage i, Stage IIA"], [0, 1]),
        (["stage=I"], [0]),
        (["stage=2,4"], [1, 2, 4]),
        (["stage<=II"], [0, 1, 2]),
        (["stage>II"], [3, 4]),
        (["stage>=IIB"], [2, 3, 4]),
        (["site=lung, left"], [0]),
        (["site='lung'"], [1, 4, 5]),
        (['site="lung, left",left'], [0, 2]),
        (["site=<3 cm,left"], [2, 3]),
        (["`dead (1=yes)`=1"], [0, 2, 4]),
    ],
)
def test_a_subgroup_is_the_same_before_or_after_assembly(conditions, rows):
    late = keep_where(make_cohort(CLINICAL), conditions)
    early = keep_where(make_cohort(CLINICAL, rules=RowRules(where=tuple(conditions))), conditions)
    for cohort in (late, early):
        assert cohort.samples == tuple(f"S{row:03}" for row in rows)
        assert len(cohort.excluded) == 6 - len(rows)
        assert cohort.origin.subgroup == tuple(text.strip() for text in conditions)
    assert reasons(late) == reasons(early)


@pytest.mark.parametrize(
    ("condition", "message"),
    [
        ("stag=I", "no clinical column 'stag'.*Did you mean 'stage'"),
        ("site=lugn", "no patient has 'lugn'. Did you mean"),
        ("site!=liver", "no patient has 'liver'"),
        ("age>old", "'old' is not a number"),
        ("age>nan", "'nan' is not a number"),
        ("site>3", "no order"),
        ("age>50 & stage=I", "a --where of its own"),
        ("age>100", "no patient is in the subgroup"),
        ("age=50,70", "2 patients but no events"),
        ("age", "not a condition"),
        ("age=", "not a condition"),
        ("age>len('abc')", "not a number"),
    ],
)
def test_a_bad_condition_is_explained(condition, message):
    with pytest.raises(InputError, match=message):
        keep_where(make_cohort(CLINICAL), [condition])


@pytest.mark.parametrize("condition", ["visit=second", "visit!=first", "G0>0.5"])
def test_a_condition_chooses_among_a_patients_samples(condition):
    cohort = make_cohort(
        {"visit": ["first", "second"] * 2},
        values=np.array([[0.0, 5], [1, 6], [0, 7], [1, 8]]),
        patient=list("AABB"),
        event=[1, 1, 0, 0],
        rules=RowRules(where=(condition,)),
    )
    cohort = keep_where(cohort, [condition])
    assert cohort.samples == ("S001", "S003")
    assert ("G0" in cohort.expression.genes) == condition.startswith("visit")


@pytest.mark.parametrize(
    ("unit", "text", "limit"),
    [("days", "1y", 365.25), ("days", "12 months", 365.25), ("months", "25y", 300), ("", "300", 300)],
)
def test_a_time_limit_censors_and_drops_nobody(unit, text, limit):
    cohort = make_cohort(unit=unit, competing=[False, True] * 3)
    limited = limit_follow_up(cohort, text)
    assert (limited.samples, limited.origin.max_time) == (cohort.samples, limit)
    assert limited.survival.time.tolist() == [100, 200, 300, limit, limit, limit]
    assert np.flatnonzero(limited.survival.event).tolist() == [0, 2]
    assert np.flatnonzero(limited.survival.competing).tolist() == [1]


def test_those_who_enter_after_the_limit_are_logged():
    limited = limit_follow_up(make_cohort(entry=[0, 50, 0, 300, 299, 500]), 300)
    assert reasons(limited) == dict.fromkeys(["S003", "S005"], "entered after the limit on follow-up")
    assert (limited.survival.entry < limited.survival.time).all()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("5y", "--time-unit"),
        ("5", "no event by 5"),
        *((t, "not a length") for t in ("0", "-1", "5h", "inf", "")),
    ],
)
def test_a_bad_time_limit_is_explained(text, message):
    with pytest.raises(InputError, match=message):
        limit_follow_up(make_cohort(CLINICAL, unit=""), text)


def test_a_limit_beyond_all_follow_up_warns():
    assert "changes nothing" in limit_follow_up(make_cohort(CLINICAL), "9y").origin.warnings[0]


def test_strata_cross_the_columns_and_are_known_again_in_other_spellings():
    clinical = {"study": [*"BBAAAAA"], "grade": [1.0, 1, 2, 2, 1, 1, np.nan]}
    cohort = stratify(make_cohort(clinical), ["study", "grade"])
    assert cohort.strata == ("study=A, grade=1", "study=A, grade=2", "study=B, grade=1")
    assert cohort.survival.stratum.tolist() == [2, 2, 1, 1, 0, 0]
    assert reasons(cohort) == {"S006": "missing grade, which --strata needs"}
    new = pd.DataFrame({"Grade": ["2", None], "STUDY": ["A", "B"]})
    assert stratum_labels(new, ["study", "grade"]) == [cohort.strata[1], ""]


def test_one_stratum_is_the_plain_design():
    cohort = stratify(make_cohort({"study": [*"AAAA"]}), ["study"])
    assert (cohort.survival.stratum, cohort.strata, len(cohort.origin.warnings)) == (None, (), 1)


@pytest.mark.parametrize(
    ("column", "message"),
    [
        ("side", r"none in side=R \(30 patients\)"),
        ("G1", "too many"),
        ("empty", "No patient"),
        ("sid", "'side'"),
    ],
)
def test_bad_strata_are_explained(column, message):
    with pytest.raises(InputError, match=message):
        stratify(make_cohort({"side": [*"LR"] * 30, "empty": np.nan}), [column])


def fuzz(seed, rounds):
    rng, cohort = random.Random(seed), make_cohort(CLINICAL)
    pieces = [
        *CLINICAL,
        *"=<>!,'\"` \n\r\0\\{}%.-_9²٣ß",
        "II",
        "lung",
        "60",
        "1e999",
        "nan",
        "y",
        "G1",
        "9" * 400,
    ]
    kept = 0
    for _ in range(rounds):
        tail = "".join(rng.choices(pieces, k=rng.randint(0, 4)))
        condition = rng.choice([*CLINICAL, "G1", ""]) + rng.choice(["=", "!=", "<", ">=", ""]) + tail
        with contextlib.suppress(InputError):
            subgroup = keep_where(cohort, [condition])
            kept += 1
            assert len(subgroup.samples) + len(subgroup.excluded) == len(cohort.samples)
        with contextlib.suppress(InputError):
            limited = limit_follow_up(cohort, rng.choice(["", "3", "2."]) + tail)
            assert 0 < limited.survival.time.max() <= limited.origin.max_time < np.inf
    return kept


def test_any_text_gives_a_result_or_an_input_error():
    assert fuzz(seed=0, rounds=1000) > 0
