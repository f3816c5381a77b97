import numpy as np
import pandas as pd
import pytest
from lifelines import CoxPHFitter
from numpy.testing import assert_allclose
from scipy.optimize import linprog
from sksurv.linear_model import CoxPHSurvivalAnalysis

from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.numerics.survival.partial_likelihood import LOWEST_EXPONENT
from tcga_cuts.numerics.survival.refit import refit_cox
from tests.numerics.survival.synthetic import LIFELINES_TO_CONVERGENCE, linear_cohort, structured, survival


@pytest.mark.parametrize("tied", [False, True])
def test_matches_lifelines(tied):
    design, outcome = linear_cohort(1, tied=tied)
    table = pd.DataFrame(design, columns=list("abc")).assign(time=outcome.time, event=outcome.event)
    peer = CoxPHFitter().fit(table, "time", "event", fit_options=LIFELINES_TO_CONVERGENCE)
    fit = refit_cox(design, outcome)
    assert fit.status == ("ok",) * 3
    assert_allclose(fit.coef, peer.params_, atol=1e-7)
    assert_allclose(fit.se, peer.standard_errors_, rtol=1e-5)
    assert fit.aic == pytest.approx(peer.AIC_partial_, abs=1e-7)


def test_breslow_ties_match_scikit_survival():
    design, outcome = linear_cohort(1, tied=True)
    peer = CoxPHSurvivalAnalysis(tol=1e-14).fit(design, structured(outcome))
    assert_allclose(refit_cox(design, outcome, "breslow").coef, peer.coef_, atol=1e-7)


def test_no_terms_give_the_null_model():
    fit = refit_cox(np.empty((3, 0)), survival([1, 2, 3], [1, 1, 0]))
    assert fit.aic == pytest.approx(2 * np.log(3 * 2))
    assert fit.status == ()


def test_no_events_identify_nothing():
    fit = refit_cox(np.eye(3), survival([1, 2, 3], [0, 0, 0]))
    assert (fit.status, fit.aic) == (("constant",) * 3, 0)


def test_constant_and_collinear_terms_cost_nothing():
    design, outcome = linear_cohort(2)
    a, b, c = design.T
    fit = refit_cox(np.column_stack([np.full(80, 0.1), a, b, 2 * a - b + 7, c, 1 - c]), outcome)
    plain = refit_cox(design, outcome)
    assert fit.status == ("constant", "ok", "ok", "collinear", "ok", "collinear")
    assert_allclose(fit.coef, np.insert(plain.coef, [0, 2, 3], 0))
    assert_allclose(fit.se, np.insert(plain.se, [0, 2, 3], np.nan))
    assert fit.aic == pytest.approx(plain.aic)


def test_a_term_that_varies_only_before_the_first_death_is_constant():
    assert refit_cox(np.eye(4)[:, :1], survival([1, 2, 3, 4], [0, 1, 1, 0])).status == ("constant",)


def test_a_group_without_deaths_is_infinite_and_leaves_the_rest_right():
    design, outcome = linear_cohort(3)
    spared = ~outcome.event & (np.arange(80) % 3 == 0)
    fit = refit_cox(np.column_stack([design, spared]), outcome)
    assert fit.status == ("ok", "ok", "ok", "infinite")
    assert -50 < fit.coef[3] < -15
    assert fit.se[3] == np.inf
    assert_allclose(fit.coef[:3], refit_cox(design[~spared], outcome.take(~spared)).coef, atol=1e-6)


def test_the_first_death_alone_in_its_group_is_infinite():
    design, outcome = linear_cohort(4, rows=2000)
    first = outcome.time == outcome.time[outcome.event].min()
    assert refit_cox(np.column_stack([design, first]), outcome).status == ("ok", "ok", "ok", "infinite")


def test_units_and_offsets_do_not_matter():
    design, outcome = linear_cohort(5)
    unit = np.array([1e-8, 1.0, 1e8])
    assert_allclose(refit_cox((design + 1e4) * unit, outcome).coef * unit, refit_cox(design, outcome).coef)


def with_outlier(outlier, dies):
    """A fit, and that with one more row which fits its trend: the first death, or the last censoring."""
    design, outcome = linear_cohort(6, terms=1)
    plain = refit_cox(design, outcome)
    extended = Survival(np.append(outcome.time, 1e-9 if dies else 1e9), np.append(outcome.event, dies))
    return plain, refit_cox(
        np.vstack([design, np.sign(plain.coef) * (outlier if dies else -outlier)]), extended
    )


@pytest.mark.parametrize(("outlier", "dies"), [(1e2, False), (1e6, False), (1e2, True)])
def test_a_huge_outlier_that_fits_the_trend_is_not_separation(outlier, dies):
    plain, fit = with_outlier(outlier, dies)
    assert fit.status == ("ok",)
    assert_allclose(fit.coef, plain.coef, atol=1e-4)


@pytest.mark.parametrize("outlier", [3e2, 1e4, 1e6])
def test_a_hazard_ratio_beyond_the_range_of_floats_is_called_infinite_and_never_estimated_wrongly(outlier):
    """All risk sets share one scale, on which no risk is below exp(LOWEST_EXPONENT) of the highest."""
    plain, fit = with_outlier(outlier, dies=True)
    assert abs(plain.coef[0]) * outlier > -LOWEST_EXPONENT
    assert (fit.status, fit.se[0]) == (("infinite",), np.inf)
    assert np.sign(fit.coef) == np.sign(plain.coef)


@pytest.mark.parametrize("seed", range(60))
def test_separation_is_flagged_exactly_when_a_linear_programme_finds_it(seed):
    rng = np.random.default_rng(seed)
    rows, terms = rng.integers(15, 60), rng.integers(2, 25)
    design = (rng.random((rows, terms)) < rng.uniform(0.05, 0.5, terms)).astype(float)
    outcome = Survival(rng.integers(1, 40, rows).astype(float), rng.random(rows) < 0.4)
    fit = refit_cox(design, outcome)
    assert np.isfinite([*fit.coef, fit.aic]).all()

    # A direction separates if it ranks no death below anyone at risk, and some death above someone.
    deaths = np.flatnonzero(outcome.event)
    gaps = np.vstack([design[outcome.time >= outcome.time[i]] - design[i] for i in deaths])
    separable = linprog(gaps.sum(axis=0), gaps, np.zeros(len(gaps)), bounds=(-1, 1)).fun < -1e-6
    assert ("infinite" in fit.status) == separable
    assert sum(status in ("ok", "infinite") for status in fit.status) == np.linalg.matrix_rank(gaps)
    assert (fit.se[np.array(fit.status) == "ok"] < 100).all()
