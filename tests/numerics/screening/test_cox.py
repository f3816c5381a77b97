import numpy as np
import pandas as pd
import pytest
from lifelines import CoxPHFitter
from numpy.testing import assert_allclose

from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.numerics.screening.screen import Status, screen_genes
from tests.numerics.screening import synthetic
from tests.numerics.screening.plain import PlainCox, best, plain_screen


def assert_exact(screen, expected):
    coef, se, aic, ibs = expected
    assert (screen.status == Status.OK).all()
    assert_allclose((screen.coef - coef) / se, 0, atol=1e-7)
    assert_allclose(screen.se, se, rtol=1e-7)
    assert_allclose(screen.aic, aic, rtol=0, atol=1e-8)
    assert_allclose(screen.ibs, ibs, rtol=0, atol=1e-9)


@pytest.mark.parametrize("tied", [False, True])
@pytest.mark.parametrize("kind", synthetic.KINDS)
def test_hard_genes_get_the_exact_figures_and_the_exact_ones_are_kept(kind, tied):
    rng = np.random.default_rng(1)
    outcome, risk = synthetic.survival(rng, 90, tied)
    values = synthetic.genes(rng, risk, kind, 35)
    screen, expected = screen_genes(values, outcome, top=8), plain_screen(values, outcome)
    assert_exact(screen, expected)
    assert np.flatnonzero(screen.kept).tolist() == best(8, *expected[2:])


def test_fits_match_lifelines():
    values, outcome = synthetic.hard_cohort(seed=1)
    screen = screen_genes(values, outcome)
    for gene in range(3):
        table = pd.DataFrame({"time": outcome.time, "event": outcome.event, "x": values[:, gene]})
        peer = CoxPHFitter().fit(table, "time", "event", fit_options={"precision": 1e-10, "r_precision": 0})
        expected = peer.params_["x"], peer.standard_errors_["x"], peer.AIC_partial_
        assert_allclose([screen.coef[gene], screen.se[gene], screen.aic[gene]], expected, atol=1e-6)


def test_separating_genes_are_scored_at_their_limit():
    outcome, _ = synthetic.survival(np.random.default_rng(2), 80)
    order = np.argsort(np.argsort(outcome.time)).astype(float)
    values = np.column_stack([order, -order, outcome.event, ~outcome.event & (order > 40)])
    screen = screen_genes(values, outcome)
    assert (screen.status == Status.INFINITE_COEFFICIENT).all()
    assert screen.coef.tolist() == [-np.inf, np.inf, np.inf, -np.inf]
    assert np.isnan(screen.se).all()
    assert screen.kept.all()
    for gene, x in enumerate(values.T):
        limit = PlainCox(outcome).figures(x, coef=100 * np.sign(screen.coef[gene]))
        assert_allclose([screen.aic[gene], screen.ibs[gene]], limit[2:], rtol=0, atol=1e-9)


def test_genes_that_all_but_separate():
    rng = np.random.default_rng(3)
    outcome = Survival(np.arange(1.0, 81), np.arange(80) % 4 != 1)
    values = outcome.time[:, None] + rng.normal(size=(80, 8)) * np.linspace(1, 6, 8)
    assert_exact(screen_genes(values, outcome), plain_screen(values, outcome))


@pytest.mark.parametrize(
    ("time", "event"),
    [
        ([1, 2, 3, 4, 5, 6], [0, 0, 1, 0, 0, 0]),
        ([1, 2, 3, 4, 5, 6], [1, 1, 1, 1, 1, 1]),
        ([2, 2, 2, 2, 2, 2], [1, 0, 1, 1, 0, 1]),
        ([0, 0, 3, 3, 5, 5], [1, 0, 1, 0, 1, 0]),
    ],
)
def test_extreme_outcomes(time, event):
    outcome = Survival(np.array(time, dtype=float), np.array(event, dtype=bool))
    values = np.array([[0.3], [-1], [0.5], [2], [-0.2], [1]])
    assert_exact(screen_genes(values, outcome), plain_screen(values, outcome))


def test_a_gene_that_varies_only_outside_every_risk_set_is_constant():
    outcome = Survival(np.arange(1.0, 7), np.arange(6) > 1)
    assert screen_genes(np.array([[5.0], [7], [1], [1], [1], [1]]), outcome).status == Status.CONSTANT
