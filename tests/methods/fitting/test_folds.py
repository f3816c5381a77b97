import numpy as np
import pytest

from tcga_cuts.methods.fitting.folds import assign_folds, resample


@pytest.mark.parametrize("seed", range(10))
def test_folds_share_out_events_evenly_and_keep_patients_whole(seed):
    rng = np.random.default_rng(seed)
    units = rng.integers(0, 150, 200)
    events = (rng.random(150) < 0.15)[units]
    folds = assign_folds(events, units, 10, (seed,))
    assert all(len(set(folds[units == unit])) == 1 for unit in units)
    assert np.ptp([len(set(units[events & (folds == fold)])) for fold in range(10)]) <= 1
    assert np.ptp([len(set(units[folds == fold])) for fold in range(10)]) <= 1
    order = rng.permutation(200)
    np.testing.assert_array_equal(assign_folds(events[order], units[order], 10, (seed,)), folds[order])


def test_there_are_never_more_folds_than_events():
    assert set(assign_folds(np.arange(50) < 4, np.arange(50), 10, (0,))) == {0, 1, 2, 3}


def test_a_resample_keeps_the_number_of_events_and_draws_whole_patients():
    units = np.repeat(np.arange(100), 2)
    copies = np.bincount(resample(units < 20, units, (0,)), minlength=200)
    assert copies[:40].sum() == 40 and copies.sum() == 200 and copies.max() > 1
    np.testing.assert_array_equal(copies[::2], copies[1::2])
