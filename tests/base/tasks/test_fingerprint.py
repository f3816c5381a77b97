import os
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from tcga_cuts.base.tasks.fingerprint import fingerprint
from tcga_cuts.cohort.cohort import Cohort, Expression
from tcga_cuts.numerics.outcomes import Survival


def test_different_values_differ():
    zeros = np.zeros(6)
    values = [
        *(None, "None", 0, 0.0, -0.0, False, "0", b"0", "", [], {}, set(), [[]], [None], float("nan")),
        *(["ab", "c"], ["a", "bc"], [["a"], "b"], [["a", "b"]], {"a": "b"}, {"b": "a"}, {"a", "b"}),
        *(zeros, zeros.reshape(2, 3), zeros.reshape(3, 2), zeros.astype(np.int64), zeros[:0], np.array(0.0)),
        *(np.array(["a"], dtype=object), np.array(["b"], dtype=object), np.zeros((2, 0))),
    ]
    assert len({fingerprint(value) for value in values}) == len(values)


def test_layout_and_order_do_not_count():
    matrix = np.arange(12.0).reshape(3, 4)
    assert fingerprint(matrix) == fingerprint(np.asfortranarray(matrix))
    assert fingerprint(matrix[:, ::2]) == fingerprint(matrix[:, ::2].copy())
    assert fingerprint({"a": 1, "b": (2,)}) == fingerprint({"b": [np.int64(2)], "a": 1})


@pytest.mark.parametrize("place", [0, 2_500_000, -1])
def test_every_part_of_a_large_array_counts(place):
    array = np.zeros(5_000_000)
    before = fingerprint(array)
    array[place] = 5e-324
    assert fingerprint(array) != before


def test_a_cohort_counts_by_content():
    def cohort(stage="II", time=2.0):
        expression = Expression(("a", "b"), ("g",), np.ones((2, 1)))
        outcome = Survival(np.array([1.0, time]), np.array([True, False]))
        return Cohort("c", expression, ("a", "b"), outcome, pd.DataFrame({"stage": [stage, np.nan]}))

    assert fingerprint(cohort()) == fingerprint(cohort())
    changed = [cohort(), cohort(stage="I"), cohort(time=3.0), replace(cohort(), patients=("a", "a"))]
    assert len(set(map(fingerprint, changed))) == 4


def test_a_file_counts_by_content(tmp_path):
    path = tmp_path / "genes.csv"
    path.write_text("1")
    before = fingerprint(path)
    path.write_text("2")
    assert fingerprint(path) != before


def test_another_process_agrees():
    code = "from tcga_cuts.base.tasks.fingerprint import *; print(fingerprint(set('abcdef'), {'k': 0.1}))"
    printed = subprocess.check_output([sys.executable, "-c", code], env=os.environ | {"PYTHONHASHSEED": "7"})
    assert printed.decode().strip() == fingerprint(set("abcdef"), {"k": 0.1})


def test_an_unknown_object_is_refused():
    with pytest.raises(TypeError, match="no fingerprint"):
        fingerprint(object())
