import numpy as np
import pandas as pd
import pytest

from tcga_cuts.sources.layout.cohorts import read_unlabelled
from tests.sources.synthetic import GENES, describe, wide


@pytest.mark.parametrize("rows", [1, 2, 3, 40])
def test_a_few_patients_have_the_genes_that_a_batch_has(tmp_path, rows):
    low = np.r_[[0, 0, 0], GENES["TP53"][3:]]
    others = pd.DataFrame(np.tile(GENES, 3)).add_prefix("ZNF9")
    genes = pd.concat([others, GENES], axis=1).assign(C3orf38=low, EFS=low + 2, C99orf1=low)
    genes.insert(0, "C5orf46", low)
    expression, clinical = read_unlabelled(describe(tmp_path, wide(genes, age=range(50, 90)).head(rows)))
    assert expression.genes == tuple(genes)
    assert "age" in clinical
