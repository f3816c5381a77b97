"""A resample's repeated rows are worked through once. That must give what the rows written out give."""

from dataclasses import replace

import numpy as np
import pytest

from tcga_cuts.methods.cutting.lasso import Lasso
from tcga_cuts.methods.cutting.limits import pick_per_gene
from tcga_cuts.methods.fitting.split import Split
from tcga_cuts.methods.minilasso import UnivariateLasso
from tcga_cuts.methods.settings import Settings
from tcga_cuts.numerics.solver.likelihoods import Likelihood
from tcga_cuts.numerics.solver.path import TOLERANCE, lambda_grid
from tests.methods.synthetic import FAMILIES, stepped
from tests.numerics.survival.synthetic import with_strata_and_entry

ROWS = np.sort(np.random.default_rng(0).integers(0, 200, 200))
DESIGNS = (*FAMILIES, "strata and entry")


def cohort(design):
    dataset = stepped(
        3, rows=200, family=design if design in FAMILIES else "survival", covariates=1, tied=True
    )
    return dataset if design in FAMILIES else replace(dataset, outcome=with_strata_and_entry(dataset.outcome))


@pytest.mark.parametrize("design", DESIGNS)
def test_the_likelihood_is_that_of_the_rows_written_out(design):
    outcome, eta = cohort(design).outcome, np.random.default_rng(1).normal(size=200)
    once, written_out = Likelihood(outcome, ROWS), Likelihood(outcome.take(ROWS))
    assert len(once.rows) < len(written_out.rows)
    assert once.deviance(eta) == pytest.approx(written_out.deviance(eta[ROWS]), rel=1e-12)
    assert (once.weight, once.scale) == pytest.approx((written_out.weight, written_out.scale), rel=1e-12)
    for summed, each in zip(once.scores(eta), written_out.scores(eta[ROWS]), strict=True):
        by_patient = np.bincount(ROWS[written_out.rows], each)
        np.testing.assert_allclose(summed, by_patient[once.rows], atol=1e-10)


@pytest.mark.parametrize("design", DESIGNS)
@pytest.mark.parametrize(
    ("kind", "options"), [(Lasso, {}), (UnivariateLasso, {}), (UnivariateLasso, {"stage_one": "converged"})]
)
def test_an_inner_folds_cuts_and_path_are_those_of_the_rows_written_out(design, kind, options):
    part = Split(cohort(design), Settings(top=None, bins=15, **options), ROWS).inner[0]
    once, written_out = (
        kind(sample, part.train, part.candidate_terms, part.settings)
        for sample in (part.sample, replace(part.sample, originals=None))
    )
    assert len(once.likelihood().rows) < len(written_out.likelihood().rows)
    cuts = [pick_per_gene(lasso, 2, exactly=False).cut for lasso in (once, written_out)]
    np.testing.assert_array_equal(*cuts)
    lambdas = lambda_grid(written_out.path().lambda_max)[:50:7]
    found, expected = (
        lasso.coefficients(lasso.path().advance(lambdas).coef) for lasso in (once, written_out)
    )
    assert expected.terms.any()
    for own, other in zip(found, expected, strict=True):
        # A fit stops within TOLERANCE of the least objective, which is quadratic in the coefficients.
        np.testing.assert_allclose(own, other, atol=2 * TOLERANCE**0.5)


def test_repeated_rows_without_a_death_have_no_deviance():
    outcome = cohort("survival").outcome
    censored = Likelihood(outcome, ROWS[~outcome.event[ROWS]])
    assert (censored.weight, censored.deviance(np.ones(200))) == (0, 0)


def test_copies_whose_gaps_are_filled_differently_stay_apart():
    dataset = cohort("survival")
    dataset.values[::3, 0] = np.nan
    sample = Split(dataset, Settings(top=None), ROWS).sample
    np.testing.assert_array_equal(sample.values[sample.originals], sample.values)
    assert len(set(ROWS)) < len(set(sample.originals)) < len(ROWS)
