"""Survival functions do what scikit-survival's and scipy's did, whether or not the former is installed."""

import pickle
import runpy
import sys

import numpy as np
import pytest
from scipy.interpolate import interp1d
from sksurv.functions import StepFunction

from tcga_cuts.api.estimators import step_functions

TIMES, CURVES = np.array([1.0, 2.5, 4.0]), np.array([[0.9, 0.5, 0.2]])


@pytest.mark.parametrize("installed", [True, False])
def test_a_function_stands_in_for_either_librarys(installed, monkeypatch):
    if not installed:
        monkeypatch.setitem(sys.modules, "sksurv.functions", None)
    (ours,) = runpy.run_path(step_functions.__file__)["step_functions"](TIMES, CURVES)
    x, y = np.append(0, TIMES), np.append(1, CURVES)
    theirs, at = StepFunction(x, y), np.array([0, 0.5, 1, 2.4, 2.5, 4])

    assert isinstance(ours, StepFunction) == installed
    assert ours == theirs and ours != StepFunction(x, y / 2)
    assert (ours.a, ours.b, ours.domain, ours(3)) == (theirs.a, theirs.b, theirs.domain, theirs(3))
    np.testing.assert_array_equal(ours(at), theirs(at))
    np.testing.assert_array_equal(ours(at.reshape(2, 3)), interp1d(x, y, "previous")(at.reshape(2, 3)))
    for outside in -1, 4.1, np.nan:
        with pytest.raises(ValueError, match="from 0 to 4"):
            ours(outside)


def test_a_function_can_be_sent_to_another_process():
    (ours,) = step_functions.step_functions(TIMES, CURVES)
    assert pickle.loads(pickle.dumps(ours)) == ours
