import numpy as np

from benchmarks.stability import measure_cohort
from tcga_cuts.base.tasks.runner import Runner


def test_a_strong_cut_comes_back_and_noise_genes_rarely_do():
    results = [measure_cohort(number, [3.0], "binilasso", 20, Runner(1)) for number in range(3)]
    strong = [row for (row,), _ in results]
    assert np.mean([row["selected"] for row in strong]) > 0.9
    assert np.mean([row["covered"] for row in strong]) > 0.5
    assert max(row["width"] for row in strong) < 1
    assert np.mean([noise["selected"] for _, noise in results]) < 0.05
