import math

import numpy as np
import pytest
from scipy.spatial.distance import directed_hausdorff

from tcga_cuts.study.simulation.cohorts import Truth
from tcga_cuts.study.simulation.recovery import recovery

TRUTH = Truth(3, np.array([0, 2]), np.array([[-1.0, 0.5], [0.0, 1.0]]), np.zeros((2, 3)))


def score(*found):
    return recovery(TRUTH, np.array([gene for gene, _ in found]), np.array([cut for _, cut in found]))


@pytest.mark.parametrize("seed", range(10))
def test_distances_match_scipy(seed):
    rng = np.random.default_rng(seed)
    cuts = [rng.normal(size=(rng.integers(1, 6), 1)) for _ in TRUTH.active]
    found = score(*[(gene, cut) for gene, own in zip(TRUTH.active, cuts, strict=True) for cut in own.flat])
    pairs = list(zip(TRUTH.cuts[:, :, None], cuts, strict=True))
    out = [directed_hausdorff(true, own)[0] for true, own in pairs]
    back = [directed_hausdorff(own, true)[0] for true, own in pairs]
    assert found.true_to_found == pytest.approx(np.mean(out))
    assert found.farthest_true_cut == pytest.approx(max(out))
    assert found.hausdorff == pytest.approx(np.maximum(out, back).mean())


def test_a_missed_predictor_and_a_false_cut_are_counted_but_have_no_distance():
    found = score((0, -1.0), (0, 0.75), (1, 3.0))
    assert (found.n_cuts, found.cuts_per_predictor, found.false_cuts, found.missed) == (3, 1, 1, 1)
    assert (found.hausdorff, found.farthest_true_cut, found.exact_count) == (0.25, math.inf, 0)


def test_no_cuts_and_the_true_cuts():
    assert score().missed == 2
    assert math.isnan(score().hausdorff)
    exact = score((0, -1.0), (0, 0.5), (2, 0.0), (2, 1.0))
    assert (exact.hausdorff, exact.exact_count) == (0, 1)
