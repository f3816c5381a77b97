from dataclasses import replace

import numpy as np
import pytest

from tcga_cuts.numerics.screening.leaders import shortlisted_leaders
from tcga_cuts.numerics.screening.models import gene_model
from tcga_cuts.numerics.screening.rough import rough_scores
from tcga_cuts.numerics.screening.screen import best_genes, screen_genes
from tests.numerics.screening import synthetic

ROWS, TOP = 150, 8


def cohort(seed, design):
    """Mostly noise, with hard genes of every kind, and a stretch of genes with missing values."""
    rng = np.random.default_rng(seed)
    outcome, risk = synthetic.survival(rng, ROWS, tied=seed % 2)
    values = np.hstack([synthetic.genes(rng, 0.15 * risk, kind, 100) for kind in synthetic.KINDS])
    values[:, 200:220] *= rng.random((ROWS, 20)) < 0.02
    values = values[:, rng.permutation(values.shape[1])]
    values[:, :50][rng.random((ROWS, 50)) < 0.1] = np.nan
    options = {"top": TOP, "scale": "ranks" if "ranks" in design else "values"}
    if "covariates" in design:
        options["covariates"] = np.column_stack([risk + rng.normal(size=ROWS), rng.random(ROWS) < 0.3])
    if "strata" in design:
        outcome = replace(outcome, stratum=rng.integers(3, size=ROWS))
    if "entry" in design:
        outcome = replace(outcome, entry=outcome.time * rng.uniform(-1, 0.9, ROWS).clip(0))
    return (
        values,
        outcome,
        [np.arange(ROWS), rng.integers(ROWS, size=ROWS), rng.permutation(ROWS)[:100]],
        options,
    )


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("design", ["plain", "ranks", "strata", "covariates", "covariates strata entry"])
def test_the_genes_are_those_of_the_full_screen(design, seed):
    values, outcome, row_sets, options = cohort(seed, design)
    options["usable"] = lambda rows, genes: (genes + len(rows)) % 3 > 0
    for rows, genes in zip(
        row_sets, best_genes(values, outcome, row_sets, threads=2, **options), strict=True
    ):
        assert (
            genes.tolist()
            == np.flatnonzero(screen_genes(values, outcome, rows=rows, **options).kept).tolist()
        )


@pytest.mark.parametrize("design", ["plain", "ranks", "strata", "entry", "covariates", "covariates strata"])
def test_rough_scores_are_close_or_absent(design):
    values, outcome, (_, rows, _), options = cohort(1, design)
    exact = screen_genes(values, outcome, rows=rows, **options)
    (rough,) = rough_scores(
        values, [gene_model(outcome, options.get("covariates"), rows)], design == "ranks", 1
    )
    assert not np.isinf(rough[0][np.isfinite(exact.aic)]).any()
    for own, scores, tolerance in zip(rough, (exact.aic, exact.ibs), (0.1, 2e-3), strict=False):
        error = (own - scores)[np.isfinite(own - scores)]
        assert len(error) > 0.6 * len(own)
        assert np.abs(error - np.median(error)).max() < tolerance


@pytest.mark.parametrize("design", ["plain", "ranks", "covariates"])
def test_another_row_sets_patients_change_no_rough_score(design):
    values, outcome, (everyone, _, rows), options = cohort(0, design)
    values = np.exp(np.random.default_rng(0).normal(size=(ROWS, 300)))
    models = [gene_model(outcome, options.get("covariates"), own) for own in (rows, everyone)]
    before = rough_scores(values, models, design == "ranks", 1)
    values[np.setdiff1d(everyone, rows)] *= 50
    after = rough_scores(values, models, design == "ranks", 1)
    assert [a.tobytes() == b.tobytes() for a, b in zip(before, after, strict=True)] == [True, False]


def test_the_shortlist_grows_with_the_error_of_the_rough_scores():
    rng = np.random.default_rng(0)
    exact, asked = rng.normal(size=(1, 5000)), []
    for error in 0.01, 0.5:
        asked.append([])
        found = shortlisted_leaders(
            exact + error * rng.normal(size=5000),
            lambda genes: asked[-1].extend(genes) or exact[:, genes],
            50,
            lambda genes: genes >= 0,
        )
        assert set(found) == set(np.argsort(exact[0])[:50])
    assert len(asked[0]) < 200 < len(asked[1]) < 2500
