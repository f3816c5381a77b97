import numpy as np
import pytest
from numpy.testing import assert_allclose

from tcga_cuts.screening.screen import screen_genes
from tests.reference.values import demo_cohort, r_table

each_variant = pytest.mark.parametrize("variant", ["plain", "tied"])


@each_variant
def test_figures_match_coxph_and_pec(variant):
    cohort, r = demo_cohort(variant), r_table("screen", variant=variant)
    screen = screen_genes(cohort.values, cohort.outcome)
    for figure in ("coef", "se", "aic", "ibs"):
        assert_allclose(getattr(screen, figure), r[figure], rtol=0, atol=1e-4, err_msg=figure)


@each_variant
@pytest.mark.parametrize("top", [1, 10, 50])
def test_keeps_the_genes_that_rs_figures_keep(variant, top):
    cohort, r = demo_cohort(variant), r_table("screen", variant=variant)
    expected = r.nsmallest(top, "aic").index.union(r.nsmallest(top, "ibs").index)
    assert np.flatnonzero(screen_genes(cohort.values, cohort.outcome, top=top).kept).tolist() == list(
        expected
    )
