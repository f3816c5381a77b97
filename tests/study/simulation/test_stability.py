import numpy as np

from benchmarks.stability import measure_cohort
from tcga_cuts.base.tasks.runner import Runner


def test_a_strong_cut_comes_back_and_noise_genes_rarely_do():
    results = [measure_cohort(number, [3.0], "binilasso", 20, Runner(1)) for number in range(12)]
    strong = [row for (row,), _ in results]
    assert np.mean([row["selected"] for row in strong]) > 0.9
    assert sum(row["covered"] for row in strong) >= 11  # an interval of 70% would fail nine times in ten
    assert np.median([row["width"] for row in strong]) < 0.4
    assert np.mean([noise["selected"] for _, noise in results]) < 0.05
