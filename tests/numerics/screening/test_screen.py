import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.stats import rankdata

from tcga_cuts.base.errors import InputError
from tcga_cuts.numerics.outcomes import Response, Survival
from tcga_cuts.numerics.screening.screen import STATUS_NAMES, screen_genes
from tests.numerics.screening import synthetic
from tests.numerics.screening.plain import plain_screen
from tests.numerics.screening.synthetic import bits, hard_cohort

each_scale = pytest.mark.parametrize("scale", ["values", "ranks"])


def outcome_of(family, survival):
    if family == "survival":
        return survival
    value = {"binary": survival.event, "count": np.floor(survival.time), "continuous": survival.time}[family]
    return Response(value.astype(float), family)


each_family = pytest.mark.parametrize("family", ["survival", "binary", "count", "continuous"])


@each_scale
@each_family
def test_bad_genes_get_a_status_and_disturb_no_other(family, scale):
    good, survival = hard_cohort(rows=200)
    outcome, x, row = outcome_of(family, survival), good[:, 0], np.arange(200)
    bad = [
        ("constant", np.full(200, 3.0)),
        ("constant", np.zeros(200)),
        ("constant", np.where(row < 5, np.nan, 1.0)),
        ("mostly zero", x * (row < 2)),
        ("mostly zero", np.where(row > 150, np.nan, x * (row < 2))),
        ("mostly missing", np.where(row < 101, np.nan, x)),
        ("mostly missing", np.full(200, np.nan)),
        ("non-finite", np.where(row == 7, np.inf, x)),
        ("non-finite", np.where(row == 7, -np.inf, x)),
    ]
    values = np.column_stack([*(gene for _, gene in bad), good])
    screen = screen_genes(values, outcome, scale=scale, top=1000)
    assert [STATUS_NAMES[status] for status in screen.status[: len(bad)]] == [name for name, _ in bad]
    assert np.isnan([screen.coef, screen.se, screen.aic, screen.ibs])[:, : len(bad)].all()
    assert screen.kept.tolist() == [False] * len(bad) + [True] * good.shape[1]
    assert bits(screen, slice(len(bad), None)) == bits(screen_genes(good, outcome, scale=scale, top=1000))


@each_family
def test_a_gene_beyond_floating_point_is_right_or_flagged(family):
    good, survival = hard_cohort()
    values = good[:, :1] * 10.0 ** np.array([0, *range(-300, 301, 5)])
    screen = screen_genes(values, outcome_of(family, survival), top=1000)
    assert {STATUS_NAMES[status] for status in screen.status} == {"ok", "out of range"}
    assert_allclose(screen.aic[screen.kept], screen.aic[0], rtol=0, atol=1e-6)
    assert_allclose((screen.coef / screen.se)[screen.kept], screen.coef[0] / screen.se[0], rtol=1e-6)


def test_no_usable_gene_is_a_result():
    values, outcome = hard_cohort()
    assert not screen_genes(np.zeros_like(values), outcome).kept.any()
    assert screen_genes(values[:, :0], outcome).kept.shape == (0,)


def test_repeated_rows_count_as_tied_patients():
    values, outcome = hard_cohort(each=2)
    rows = np.random.default_rng(0).integers(len(values), size=len(values))
    screen = screen_genes(values, outcome, rows=rows)
    expected = plain_screen(values[rows], outcome.take(rows))
    assert_allclose([screen.aic, screen.ibs], expected[2:], rtol=0, atol=1e-8)


@each_scale
@pytest.mark.parametrize("count", [80, 81])
def test_missing_values_take_the_median_of_the_given_rows_and_no_other_row_counts(scale, count):
    rng = np.random.default_rng(0)
    values, outcome = hard_cohort()
    values[rng.random(values.shape) < 0.15] = np.nan
    rows = rng.integers(60, size=count)
    filled = np.where(np.isnan(values[rows]), np.nanmedian(values[rows], axis=0), values[rows])
    expected = screen_genes(filled, outcome.take(rows), scale=scale, top=5)
    values[60:], outcome.time[60:] = np.inf, np.nan
    assert bits(screen_genes(values, outcome, rows=rows, scale=scale, top=5)) == bits(expected)


@pytest.mark.parametrize("rows", [*range(2, 36), 63, 64, 65, 129, 700, 1024, 1025])
def test_ranks_are_mid_ranks(rows):
    rng = np.random.default_rng(rows)
    outcome, risk = synthetic.survival(rng, rows)
    outcome.event[0] = True
    last_bits = 1 + rng.integers(9, size=rows) * 2.0**-52
    edges = rng.choice([0.0, -0.0, 5e-324, -5e-324, 1e-300, -1e-300, 1.7e308, -1.7e308], size=rows)
    ordinary = [synthetic.genes(rng, risk, kind, 3) for kind in synthetic.KINDS]
    values = np.column_stack([last_bits, edges, *ordinary])
    expected = screen_genes(rankdata(values, axis=0), outcome)
    assert bits(screen_genes(values, outcome, scale="ranks")) == bits(expected)


@each_scale
@each_family
def test_threads_change_no_bit(family, scale):
    values, survival = hard_cohort(each=200)
    screens = [screen_genes(values, outcome_of(family, survival), scale=scale, threads=n) for n in (1, 2, 5)]
    assert bits(screens[0]) == bits(screens[1]) == bits(screens[2])


def test_precision_and_layout_change_no_bit():
    values, outcome = hard_cohort()
    values = values.astype(np.float32)
    expected = bits(screen_genes(values, outcome))
    for same in values.astype(float), np.asfortranarray(values), np.repeat(values, 2, axis=1)[:, ::2]:
        assert bits(screen_genes(same, outcome)) == expected
    assert values.flags.writeable


def test_of_equal_genes_the_first_are_kept():
    values, outcome = hard_cohort()
    assert np.flatnonzero(screen_genes(values[:, [0] * 40], outcome, top=3).kept).tolist() == [0, 1, 2]


def test_without_the_brier_score_aic_alone_decides():
    values, outcome = hard_cohort()
    screen = screen_genes(values, outcome, top=4, brier=False)
    assert np.isnan(screen.ibs).all()
    assert set(np.flatnonzero(screen.kept)) == set(np.argsort(screen_genes(values, outcome).aic)[:4])


@each_scale
@pytest.mark.parametrize(("rows", "genes"), [(11_000, 16), (500, 20_000)])
def test_memory_holds_neither_a_square_of_rows_nor_a_copy_of_the_matrix(rows, genes, scale):
    rng = np.random.default_rng(0)
    outcome, values = synthetic.survival(rng, rows)[0], rng.random((rows, genes), dtype=np.float32)
    screen_genes(values[:, :2].copy(), outcome, scale=scale)  # compiling takes memory of its own
    tracemalloc.start()
    screen = screen_genes(values, outcome, scale=scale)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert not screen.status.any()
    assert peak < 20e6  # the square is at least 121 MB, and the matrix 40 MB


TIME, EVENT = np.arange(1.0, 5), np.ones(4, dtype=bool)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"top": 0}, "at least 1, not 0"),
        ({"threads": 0}, "threads must be at least 1"),
        ({"scale": "log"}, "not 'log'"),
        ({"values": np.eye(3)}, "each of the 4 outcomes"),
        ({"rows": []}, "no patients"),
        ({"rows": [0, 4]}, "from 0 to 3"),
        ({"rows": [-1, 2]}, "from 0 to 3"),
        ({"rows": EVENT}, "list of positions"),
        ({"outcome": Survival(TIME, ~EVENT)}, "None of the 4 patients had an event"),
        ({"outcome": Survival(TIME - 2, EVENT)}, "time is -1"),
        ({"outcome": Survival(TIME * 0, EVENT)}, "Every survival time is zero"),
        ({"outcome": Response(TIME, "binary")}, "binary outcome cannot be 2"),
        ({"outcome": Response(-TIME, "count")}, "count outcome cannot be -1"),
        ({"outcome": Response(TIME * 0, "continuous")}, "is 0 for all 4 patients"),
    ],
)
def test_unusable_input_is_explained(change, message):
    with pytest.raises(InputError, match=message):
        screen_genes(**{"values": np.eye(4), "outcome": Survival(TIME, EVENT)} | change)
