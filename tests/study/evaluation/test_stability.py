import math

import numpy as np
import pytest

from tcga_cuts.base.tasks.runner import Runner
from tcga_cuts.methods.settings import Settings
from tcga_cuts.study.evaluation.stability import FoundCut, cut_stability, resampling
from tests.methods.synthetic import stepped


def test_a_resamples_cut_counts_once_for_the_nearest_cut_of_its_direction():
    reported = [FoundCut(7, 20, 1.0), FoundCut(7, 50, -1.0), FoundCut(7, 80, 1.0)]
    resamples = [[FoundCut(7, 10 + k, 0.5), FoundCut(7, 45, 0.1)] for k in range(6)]
    resamples += [[FoundCut(7, 79, -1.0)], [FoundCut(3, 80, 1.0)], [], []]
    low, middle, high = cut_stability(reported, np.arange(100.0), resamples)
    assert low == pytest.approx((0.6, 0.7, 10.125, 14.875))
    assert (middle.selection_frequency, high.selection_frequency) == (0.1, 0)
    assert math.isnan(middle.position_low)


def test_more_resamples_extend_the_earlier_ones():
    dataset = stepped(rows=150)

    def resampled(count):
        with resampling(
            dataset, Settings(methods=("binilasso", "ridge"), bootstrap=count), Runner(1)
        ) as found:
            return found()

    few, more = resampled(2), resampled(3)
    assert more[:2] == few and few[0] != few[1]
    assert list(few[0]) == ["binilasso"]
