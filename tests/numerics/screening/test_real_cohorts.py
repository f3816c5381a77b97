import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.stats import rankdata

from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.numerics.screening.screen import Status, screen_genes
from tests.numerics.screening.plain import best, plain_screen

GENES = 120


@pytest.mark.parametrize("scale", ["values", "ranks"])
@pytest.mark.parametrize(("name", "event"), [("gse3143", "event"), ("gbm670", "status")])
def test_the_exact_genes_are_kept(shared_data, name, event, scale):
    table = pd.read_csv(shared_data / "cohorts" / f"{name}.csv.gz").query("time > 0")
    outcome = Survival(table["time"].to_numpy(dtype=float), table[event].to_numpy() == 1)
    values = table.iloc[:, -GENES - 10 : -10].to_numpy(dtype=np.float32)
    screen = screen_genes(values, outcome, scale=scale, top=20)
    expected = plain_screen(values if scale == "values" else rankdata(values, axis=0), outcome)[2:]
    assert (screen.status == Status.OK).all()
    assert_allclose([screen.aic, screen.ibs], expected, rtol=0, atol=1e-8)
    assert np.flatnonzero(screen.kept).tolist() == best(20, *expected)
