import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from tcga_cuts.numerics.screening.screen import screen_genes
from tests.numerics.reference.values import demo_cohort, paper_table, r_table
from tests.numerics.screening.plain import best, plain_screen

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


@each_variant
def test_the_plain_computation_that_other_tests_trust_matches_r(variant):
    cohort, r = demo_cohort(variant), r_table("screen", variant=variant)
    expected = r[["coef", "se", "aic", "ibs"]].to_numpy().T[:, :10]
    assert_allclose(plain_screen(cohort.values[:, :10], cohort.outcome), expected, rtol=0, atol=1e-7)


@pytest.mark.parametrize("cohort", ["brca", "gbm", "kirc"])
def test_the_papers_tables_match_r(shared_data, cohort):
    genes, outcome = paper_table(shared_data, cohort)
    r = pd.read_csv(shared_data / "reference" / cohort / "screen.csv")
    for top in (1, 10, 25, 50):
        screen = screen_genes(genes.to_numpy(), outcome, top=top)
        assert np.flatnonzero(screen.kept).tolist() == best(top, r["aic"], r["ibs"])
    assert_allclose([screen.aic, screen.ibs], [r["aic"], r["ibs"]], rtol=0, atol=1e-4)
