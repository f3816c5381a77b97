import numpy as np
import pytest
from numpy.testing import assert_allclose

from tcga_cuts.numerics.smooth import basis, splines
from tcga_cuts.numerics.smooth.gam import fit_gam
from tests.numerics.survival.synthetic import linear_cohort

pygam = pytest.importorskip("pygam")


def test_the_stand_in_equals_pygams_spline_term():
    x = np.append(np.linspace(0, 1, 11), np.random.default_rng(0).random(200))
    term = pygam.s(0, n_splines=basis.BASIS_FUNCTIONS, lam=1.0).compile(x[:, None])
    for found in basis.spline_basis(x), basis.stand_in_basis(x):
        assert_allclose(found, term.build_columns(x[:, None]).toarray(), rtol=0, atol=1e-15)
    for found in basis.spline_penalty(), basis.stand_in_penalty():
        assert_allclose(found, term.build_penalties().toarray(), rtol=0, atol=0)


def test_the_gam_takes_its_basis_from_pygam_and_is_the_same_without(monkeypatch):
    values, outcome = linear_cohort(0, rows=120)
    values, none, calls = np.exp(values), np.empty((120, 0)), []
    real = pygam.utils.b_spline_basis
    monkeypatch.setattr(pygam.utils, "b_spline_basis", lambda *a, **k: calls.append(1) or real(*a, **k))
    with_pygam = fit_gam(values, outcome, none).linear_predictor(values * 1.5, none)
    assert len(calls) == 6

    monkeypatch.setattr(basis, "_has_pygam", lambda: False)
    splines._bends.cache_clear()
    assert_allclose(
        fit_gam(values, outcome, none).linear_predictor(values * 1.5, none), with_pygam, atol=1e-9
    )
    assert len(calls) == 6
