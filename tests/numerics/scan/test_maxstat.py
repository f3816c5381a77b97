import numpy as np
import pytest

from tcga_cuts.numerics.scan.maxstat import maximally_selected_all
from tests.numerics.reference.values import demo_cohort, r_table
from tests.numerics.survival.synthetic import linear_cohort, survival


def maximally_selected(x, outcome):
    return maximally_selected_all(x[:, None], outcome)[0]


@pytest.mark.parametrize("variant", ["plain", "tied"])
def test_matches_r(variant):
    cohort = demo_cohort(variant)
    found = maximally_selected_all(cohort.values, cohort.outcome)
    for x, ours, r in zip(
        cohort.values.T, found, r_table("maxstat", variant=variant).itertuples(), strict=True
    ):
        assert ours.statistic == pytest.approx(r.statistic, rel=1e-10)
        assert ours.last_low == pytest.approx(r.estimate, rel=1e-10)
        assert ours.cut == x[x > ours.last_low].min()
        # Below 1, R's p-value falls as the evidence weakens.
        assert ours.p_value == pytest.approx(r.p_value if r.statistic >= 1 else 1, rel=1e-9)


def test_matches_r_when_a_death_is_tied_with_the_end_of_follow_up():
    """The scan leaves R's scores here. The values are maxstat.test's, with smethod = "LogRank"."""
    i = np.arange(1, 41)
    found = maximally_selected(
        i * 17.0 % 41, survival(np.minimum(i, 28), (i % 3 == 0) & (i < 28) | (i == 40))
    )
    assert (found.statistic, found.last_low) == pytest.approx((1.30595247150369, 7), rel=1e-10)


@pytest.mark.parametrize(("above", "found"), [(0, False), (9, False), (10, True), (90, True), (91, False)])
def test_each_side_needs_a_tenth(above, found):
    _, outcome = linear_cohort(1, rows=100)
    assert (maximally_selected((np.arange(100) < above).astype(float), outcome) is not None) == found


@pytest.mark.parametrize("event", [[0, 0, 0], [1]])
def test_nothing_to_split(event):
    x = np.arange(1.0, len(event) + 1)
    assert maximally_selected(x, survival(x, event)) is None


def test_many_genes_at_once_equal_one_at_a_time():
    values, outcome = linear_cohort(2, rows=1000, terms=600, tied=True)
    values[:, 300] = 0
    found = maximally_selected_all(values, outcome)
    assert len(found) == 600
    assert found[::50] == [maximally_selected(x, outcome) for x in values.T[::50]]


def test_p_values_hold_their_level_on_noise():
    _, outcome = linear_cohort(3, rows=200)
    found = maximally_selected_all(np.random.default_rng(0).normal(size=(200, 4000)), outcome)
    assert 0.02 < np.mean([split.p_value < 0.05 for split in found]) <= 0.05
