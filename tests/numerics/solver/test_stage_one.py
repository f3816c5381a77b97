"""miniLasso's first stage against its definition, and against models refitted without each row."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from lifelines import CoxPHFitter

from tcga_cuts.methods.fitting.dataset import Sample
from tcga_cuts.methods.minilasso import UnivariateLasso
from tcga_cuts.methods.settings import Settings
from tcga_cuts.numerics.solver.candidates import Terms, quantile_cuts
from tests.methods.synthetic import lasso_of, stepped
from tests.numerics.reference.values import paper_table
from tests.numerics.survival.synthetic import at_each_death, with_strata_and_entry


def two_steps(x, outcome):
    at_risk = at_each_death(outcome)
    b = 0.0
    for _ in range(2):
        share = at_risk * np.exp(b * x)
        share /= share.sum(axis=1, keepdims=True)
        g, h = outcome.event - share.sum(axis=0), (share * (1 - share)).sum(axis=0)
        z = b * x + g / np.maximum(h, 1e-6 * len(x))
        b = (h * x * z).sum() / (h * x).sum()
    return b, z - (z - b * x) / (1 - h * x / (h * x).sum())


@pytest.mark.parametrize("design", ["plain", "tied", "strata and entry"])
def test_two_steps_follow_the_definition(design):
    dataset = stepped(rows=1500, genes=2, tied=design == "tied")  # enough rows for the floor on h to act
    if design == "strata and entry":
        dataset = replace(dataset, outcome=with_strata_and_entry(dataset.outcome))
    lasso = lasso_of(dataset, UnivariateLasso, bins=3, protocol="paper")
    for term, x in enumerate(lasso.terms.indicators(dataset.values).T):
        slope, feature = two_steps(x, dataset.outcome)
        assert lasso.stage_one.slope[term] == pytest.approx(slope, abs=1e-10)
        np.testing.assert_allclose(lasso.design.dense[term], feature, atol=1e-10)


def test_converged_slopes_are_cox_coefficients_under_a_wide_prior():
    dataset = stepped(rows=200, genes=2)
    lasso = lasso_of(dataset, UnivariateLasso, bins=3, stage_one="converged")
    for x, slope in zip(lasso.terms.indicators(dataset.values).T, lasso.stage_one.slope, strict=True):
        table = pd.DataFrame({"x": x, "time": dataset.outcome.time, "event": dataset.outcome.event})
        # lifelines penalises the standardised coefficient, per row.
        fitter = CoxPHFitter(penalizer=1 / (9 * 200 * x.var(ddof=1))).fit(table, "time", "event")
        assert slope == pytest.approx(fitter.params_["x"], abs=1e-4)


def test_continuous_features_are_means_without_the_row():
    dataset = stepped(rows=40, genes=2, family="continuous")
    lasso = lasso_of(dataset, UnivariateLasso, bins=3)
    y, rows = dataset.outcome.value, np.arange(40)
    for x, feature in zip(lasso.terms.indicators(dataset.values).T, lasso.design.dense, strict=False):
        left_out = np.array([y[(x == x[row]) & (rows != row)].mean() for row in rows])
        np.testing.assert_allclose(feature, left_out - left_out.mean(), atol=1e-10)


@pytest.mark.parametrize("cohort", ["brca", "gbm", "kirc"])
def test_features_equal_unilassos(shared_data, cohort):
    genes, outcome = paper_table(shared_data, cohort)
    expected = pd.read_csv(shared_data / "reference" / cohort / "samples.csv").filter(like="candidate_")
    sample, terms = (
        Sample(genes.to_numpy(), np.empty((len(genes), 0)), outcome),
        Terms.of(quantile_cuts(genes.to_numpy(), 50)),
    )
    features = UnivariateLasso(sample, np.arange(len(genes)), terms, Settings(protocol="paper")).design.dense
    numbers = [int(title.removeprefix("candidate_")) - 1 for title in expected]
    assert len(numbers) == 5
    np.testing.assert_allclose(features[numbers].T, expected, rtol=0, atol=1e-8)
