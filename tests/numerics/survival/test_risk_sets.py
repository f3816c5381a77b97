import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.numerics.survival.risk_sets import risk_sets
from tests.numerics.survival.synthetic import at_each_death


def random_outcome(seed, rows):
    rng = np.random.default_rng(seed)
    time = rng.integers(1, 25, rows).astype(float)
    entry = np.maximum(time - rng.integers(1, rng.integers(2, 30), rows), 0) if seed % 2 else None
    stratum = rng.choice([0, 2, 5], rows) if seed % 3 else None
    return Survival(time, rng.random(rows) < 0.5, entry, stratum)


@pytest.mark.parametrize("rows", [1, 4, 15, 90])
def test_sums_keep_their_digits_across_sixty_orders_of_magnitude(rows):
    for seed in range(30):
        outcome, rng = random_outcome(seed, rows), np.random.default_rng(seed)
        sets = risk_sets(outcome)
        at_risk = at_each_death(outcome)[(np.cumsum(outcome.event) - 1)[sets.order[sets.first_death]]]
        assert sorted(sets.order) == list(range(rows))
        assert sets.deaths.sum() == outcome.event.sum()
        assert_array_equal(np.sort(sets.members), np.flatnonzero(at_risk.any(axis=0)))
        at_risk = at_risk[:, sets.members]
        risk, hazard = (10 ** rng.uniform(-30, 30, size) for size in at_risk.shape[::-1])
        assert_allclose(sets.sums(risk), at_risk @ risk, rtol=1e-11)
        assert_allclose(sets.exposure(hazard), hazard @ at_risk, rtol=1e-11)


def test_a_gap_in_follow_up_ends_a_block():
    time, entry = np.array([1.0, 2, 6, 7]), np.array([0.0, 0, 2, 5])
    assert risk_sets(Survival(time, np.ones(4, dtype=bool), entry)).blocks.tolist() == [0, 2, 4]


def test_one_stratum_and_entry_at_zero_are_the_plain_sets():
    plain = random_outcome(0, 60)
    dressed = Survival(plain.time, plain.event, np.zeros(60), np.full(60, 3))
    for one, other in zip(risk_sets(plain), risk_sets(dressed), strict=True):
        assert_array_equal(one, other)
