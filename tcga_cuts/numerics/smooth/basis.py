"""Cubic P-splines on [0, 1]: pygam's basis and penalty, or the same from scipy where it is not installed."""

from functools import cache
from importlib.util import find_spec

import numpy as np

from tcga_cuts.base.arrays import Floats

BASIS_FUNCTIONS = 8
_DEGREE = 3


def spline_basis(x: Floats) -> Floats:
    """Rows × `BASIS_FUNCTIONS`: the B-splines on even knots, at values from 0 to 1."""
    if not _has_pygam() or not len(x):
        return stand_in_basis(x)
    from pygam.utils import b_spline_basis

    ends = np.array([0.0, 1.0])
    return b_spline_basis(x, ends, BASIS_FUNCTIONS, _DEGREE, sparse=False, periodic=False, verbose=False)


def spline_penalty() -> Floats:
    """The matrix P for which coef' P coef is the sum of the coefficients' squared second differences."""
    if not _has_pygam():
        return stand_in_penalty()
    from pygam.penalties import derivative

    return derivative(BASIS_FUNCTIONS, None, derivative=2).toarray()


def stand_in_basis(x: Floats) -> Floats:
    """What `spline_basis` gives without pygam."""
    from scipy.interpolate import BSpline

    knots = np.arange(-_DEGREE, BASIS_FUNCTIONS + 1) / (BASIS_FUNCTIONS - _DEGREE)
    return BSpline(knots, np.eye(BASIS_FUNCTIONS), _DEGREE)(x)


def stand_in_penalty() -> Floats:
    """What `spline_penalty` gives without pygam."""
    differences = np.diff(np.eye(BASIS_FUNCTIONS), 2)
    return differences @ differences.T


@cache
def _has_pygam() -> bool:
    """It cannot be installed on Python 3.15."""
    return find_spec("pygam") is not None
