import numpy as np
import pytest
from numpy.testing import assert_allclose
from sksurv.linear_model import CoxPHSurvivalAnalysis

from tcga_cuts.numerics.survival.newton import fit_newton
from tcga_cuts.numerics.survival.partial_likelihood import PartialLikelihood
from tests.numerics.survival.synthetic import linear_cohort, structured

PENALTY = np.array([0.0, 3.0, 40.0])


@pytest.mark.parametrize(
    "options",
    [{}, {"start": np.array([15.0, -15.0, 15.0])}, {"reuse_hessian": np.eye(3)}],
    ids=["cold", "far start", "wrong Hessian"],
)
def test_penalised_fit_matches_scikit_survival(options):
    design, outcome = linear_cohort(1, tied=True)
    peer = CoxPHSurvivalAnalysis(alpha=PENALTY, tol=1e-14).fit(design, structured(outcome))
    fit = fit_newton(PartialLikelihood(outcome), design, PENALTY, **options)
    assert fit.converged
    assert_allclose(fit.coef, peer.coef_, atol=2e-5)


def test_running_out_of_steps_is_reported():
    design, outcome = linear_cohort(1)
    assert not fit_newton(PartialLikelihood(outcome), design, max_steps=1).converged
