import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from tcga_cuts.numerics.smooth.gam import fit_gam
from tcga_cuts.numerics.survival.partial_likelihood import PartialLikelihood
from tcga_cuts.numerics.survival.refit import refit_cox
from tcga_cuts.numerics.survival.scores import harrell_c
from tests.numerics.reference.values import demo_cohort, paper_table, r_table
from tests.numerics.survival.synthetic import linear_cohort, outcome_from

each_paper_table = pytest.mark.parametrize("cohort", ["brca", "gbm", "kirc"])


def fit(values, outcome):
    return fit_gam(values, outcome, values[:, :0])


def predict(model, values):
    return model.linear_predictor(values, values[:, :0])


def assert_agrees_with_mgcv(model, values, r_fit, r_terms):
    assert model.converged
    assert np.corrcoef(predict(model, values), r_terms[r_fit["gene"]].sum(axis=1))[0, 1] >= 0.99
    assert model.total_edf == pytest.approx(r_fit["edf"].sum(), abs=1.5)


def test_demo_cohort_matches_mgcv():
    cohort, r_fit, r_terms = demo_cohort(), r_table("gam_fit"), r_table("gam_terms")
    values = cohort.values[:, [cohort.genes.index(gene) for gene in r_fit["gene"]]]
    model = fit(values, cohort.outcome)
    assert_agrees_with_mgcv(model, values, r_fit, r_terms)
    assert r_fit["edf"].min() < 1.01
    for index, gene in enumerate(r_fit["gene"]):
        effect, se = model.curve(index, values[:, index])
        r_se = r_terms[f"{gene}_se"]
        assert np.abs(effect - r_terms[gene]).mean() < 0.25 * r_se.mean()
        # A band's width follows the smoothness, which the two methods choose a little differently.
        if r_fit["edf"][index] < 1.01:
            assert se.mean() == pytest.approx(r_se.mean(), rel=0.05)


@each_paper_table
def test_papers_tables_match_mgcv(shared_data, cohort):
    genes, outcome = paper_table(shared_data, cohort)
    r_fit, r_terms = (
        pd.read_csv(shared_data / "reference" / cohort / f"gam_{n}.csv") for n in ("fit", "terms")
    )
    values = genes[r_fit["gene"]].to_numpy()
    assert_agrees_with_mgcv(fit(values, outcome), values, r_fit, r_terms)


@each_paper_table
def test_converges_on_all_genes_in_every_fold(shared_data, cohort):
    genes, outcome = paper_table(shared_data, cohort)
    values = genes.to_numpy()
    folds = pd.read_csv(shared_data / "reference" / cohort / "samples.csv")["fold"].to_numpy()
    for fold in np.unique(folds):
        model = fit(values[folds != fold], outcome.take(folds != fold))
        assert model.converged
        assert np.isfinite(predict(model, values[folds == fold])).all()


def test_recovers_a_curve_a_line_and_a_covariate():
    rng = np.random.default_rng(1)
    values, age = rng.uniform(-2, 2, (3000, 2)), rng.normal(60, 10, (3000, 1))
    truth = np.column_stack([np.cos(1.5 * values[:, 0]), 0.5 * values[:, 1]])
    outcome = outcome_from(truth.sum(axis=1) + 0.03 * (age[:, 0] - 60), rng, tied=True)
    model = fit_gam(values, outcome, age)
    curves = np.column_stack([model.curve(gene, values[:, gene])[0] for gene in range(2)])
    assert np.abs(curves - (truth - truth.mean(axis=0))).mean() < 0.05
    assert model.edf[0] > 4
    assert model.edf[1] < 2.5
    assert model.covariate_coef[0] == pytest.approx(0.03, abs=0.006)

    eta = model.linear_predictor(values, age)
    assert_allclose(eta, curves.sum(axis=1) + (age - age.mean()) @ model.covariate_coef, atol=1e-10)
    log_likelihood = PartialLikelihood(outcome, "efron").log_likelihood(eta)
    assert model.aic == pytest.approx(-2 * log_likelihood + 2 * (model.edf.sum() + 1))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("skewed", [False, True])
def test_more_genes_than_events_still_predict(seed, skewed):
    rng = np.random.default_rng(seed)
    signal = rng.normal(size=1140)
    values = 0.5 * signal[:, None] + rng.normal(size=(1140, 90))
    if skewed:
        values = np.exp(1.5 * values) * (rng.random(values.shape) < rng.uniform(0.05, 1, 90))
        values[rng.random(values.shape) < 0.003] = 1e6
    outcome = outcome_from(signal, rng, censoring=2.5)
    training, test = np.arange(140), np.arange(140, 1140)
    model = fit(values[training], outcome.take(training))
    eta = predict(model, values[test])
    assert model.converged
    assert model.crowding == 1
    assert np.abs(eta).max() < 15
    assert harrell_c(outcome.take(test), eta) > 0.6


def test_one_huge_outlier_does_not_flatten_a_gene():
    rng = np.random.default_rng(2)
    values = rng.normal(size=(400, 1))
    outcome = outcome_from(values[:, 0], rng)
    values[0] = 1e7
    effect, _ = fit(values, outcome).curve(0, np.array([-1.0, 1.0]))
    assert effect[1] - effect[0] == pytest.approx(2, abs=0.4)


def test_genes_with_few_distinct_values():
    rng = np.random.default_rng(3)
    binary = rng.integers(0, 2, 600)
    values = np.column_stack([binary, np.full(600, 0.1), rng.integers(0, 3, 600), np.arange(600) == 7])
    outcome = outcome_from(1.0 * binary, rng)
    model = fit(values, outcome)
    assert model.converged
    assert (model.edf <= [1, 0, 2, 1]).all()
    assert not np.any(model.curve(1, np.arange(3.0)))
    effect, _ = model.curve(0, np.array([0.0, 1.0]))
    assert effect[1] - effect[0] == pytest.approx(refit_cox(values, outcome).coef[0], abs=0.02)


def test_curves_are_level_beyond_the_training_range():
    values, outcome = linear_cohort(4)
    model = fit(values, outcome)
    ends = np.array([values.min(axis=0), values.max(axis=0)])
    assert_allclose(predict(model, ends * 1e9), predict(model, ends))


def test_units_and_other_rows_change_no_prediction():
    values, outcome = linear_cohort(5, rows=150)
    eta = predict(fit(values, outcome), values)
    rescaled = 1e3 * values + 1e5
    assert_allclose(predict(fit(rescaled, outcome), rescaled[:2]), eta[:2], atol=1e-6)


@pytest.mark.parametrize("covariates", [0, 3])
def test_without_genes_it_is_the_plain_fit(covariates):
    design, outcome = linear_cohort(6, tied=True)
    design = np.hstack([design[:, :covariates]] * 2)
    assert fit_gam(design[:, :0], outcome, design).aic == pytest.approx(
        refit_cox(design, outcome).aic, abs=1e-4
    )
