from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from tcga_cuts.numerics.outcomes import Response, Survival
from tcga_cuts.numerics.screening.screen import Status, filter_genes, screen_genes
from tcga_cuts.numerics.survival.refit import refit_cox
from tests.numerics.screening.plain import PlainCox, censoring_curve
from tests.numerics.screening.synthetic import bits, hard_cohort

COHORT, FITS = (
    pd.read_csv(Path(__file__).parent / "r_values" / f"{name}.csv") for name in ("cohort", "fits")
)
GENES = COHORT[FITS["gene"].unique()].to_numpy()
COVARIATES = COHORT[["age", "grade"]].to_numpy(dtype=float)


def under(design):
    has = design.split()
    outcome = Survival(
        COHORT["time"].to_numpy(dtype=float),
        COHORT["event"].to_numpy() == 1,
        COHORT["entry"].to_numpy(dtype=float) if "entry" in has else None,
        COHORT["stratum"].to_numpy() if "strata" in has else None,
    )
    if has[-1] in ("binary", "count", "continuous"):
        outcome = Response(COHORT[has[-1]].to_numpy(dtype=float), has[-1])
    return outcome, COVARIATES if "covariates" in has else COVARIATES[:, :0]


@pytest.mark.parametrize("design", FITS["design"].unique())
def test_fits_agree_with_r(design):
    outcome, covariates = under(design)
    screen = screen_genes(GENES, outcome, covariates=covariates)
    expected = FITS[FITS["design"] == design]
    assert_allclose([screen.coef, screen.se], expected[["coef", "se"]].T, rtol=1e-6)
    assert_allclose(screen.aic, expected["aic"], rtol=0, atol=1e-6)
    assert np.isnan(screen.ibs).all() == ("entry" in design or isinstance(outcome, Response))


def plain_brier(eta, outcome):
    times, at, before = censoring_curve(outcome)
    starts, hazard = times[:-1, None], np.zeros((len(times) - 1, len(eta)))
    stratum = np.zeros(len(eta)) if outcome.stratum is None else outcome.stratum
    for own in stratum == np.unique(stratum)[:, None]:
        model, risk = PlainCox(outcome.take(own)), np.exp(eta[own] - eta[own].max())
        hazard[:, own] = np.outer(
            (model.death_times <= starts) @ (1 / (np.exp(model.log_weight) @ risk)), risk
        )
    alive = (outcome.time > starts) * np.expm1(-hazard) ** 2 / at[:-1, None]
    dead = ((outcome.time <= starts) & outcome.event) * np.exp(-2 * hazard)
    return (
        (alive + dead / before[np.searchsorted(times, outcome.time)]).mean(axis=1)
        @ np.diff(times)
        / times[-1]
    )


@pytest.mark.parametrize("design", ["covariates", "strata", "covariates strata"])
def test_the_brier_score_is_that_of_the_joint_model(design):
    outcome, covariates = under(design)
    designs = [np.column_stack([gene, covariates]) for gene in GENES.T]
    expected = [plain_brier(own @ refit_cox(own, outcome).coef, outcome) for own in designs]
    assert_allclose(screen_genes(GENES, outcome, covariates=covariates).ibs, expected, rtol=0, atol=1e-7)


def test_one_stratum_entry_at_zero_and_a_constant_covariate_change_nothing():
    values, outcome = hard_cohort()
    zeros = np.zeros(len(outcome), dtype=np.int64)
    trivial = replace(outcome, entry=zeros * 1.0, stratum=zeros)
    assert bits(screen_genes(values, trivial, covariates=zeros[:, None] + 3.0)) == bits(
        screen_genes(values, outcome)
    )


def test_a_gene_that_repeats_a_covariate_or_the_strata_is_not_kept():
    outcome, covariates = under("covariates strata")
    values = np.column_stack([covariates @ [0.1, 2.0], outcome.stratum, GENES]).astype(np.float32)
    screen = screen_genes(values, outcome, covariates=covariates)
    assert screen.status.tolist() == [Status.REDUNDANT] * 2 + [Status.OK] * 4
    assert screen.kept.tolist() == [False] * 2 + [True] * 4


def test_covariates_that_repeat_each_other_or_separate_the_outcomes_do_no_harm():
    outcome, covariates = under("covariates")
    spared = ~outcome.event & (np.arange(len(outcome)) % 3 == 0)
    screen = screen_genes(GENES, outcome, covariates=np.column_stack([covariates, 2 * covariates, spared]))
    without = screen_genes(GENES, outcome, covariates=covariates, rows=np.flatnonzero(~spared))
    assert_allclose([screen.coef, screen.aic - 2], [without.coef, without.aic], rtol=1e-6)


def test_a_gene_that_separates_the_outcomes_is_scored_at_its_limit():
    outcome, covariates = under("covariates")
    spared = ~outcome.event & (np.arange(len(outcome)) % 3 == 0)
    screen = screen_genes(spared[:, None] * 5.0, outcome, covariates=covariates)
    assert (screen.status, screen.coef) == (Status.INFINITE_COEFFICIENT, -np.inf)
    assert_allclose(screen.aic, refit_cox(covariates[~spared], outcome.take(~spared)).aic + 2)


def test_a_gene_that_cannot_be_cut_gives_its_place_to_the_next():
    values, outcome = hard_cohort()
    order = np.argsort(screen_genes(values, outcome).aic)
    refused = order[[0, 2, 3, 20]]
    screen = screen_genes(
        values, outcome, top=3, brier=False, usable=lambda _, genes: ~np.isin(genes, refused)
    )
    assert set(np.flatnonzero(screen.kept)) == set(order[[1, 4, 5]])
    assert set(np.flatnonzero(screen.status == Status.NO_CUT)) == set(refused[:3])


def test_the_filters_need_no_outcome():
    values = np.column_stack([np.arange(200.0), np.ones(200), np.arange(200) == 0])
    assert filter_genes(values).tolist() == [Status.OK, Status.CONSTANT, Status.MOSTLY_ZERO]


@pytest.mark.parametrize("design", ["covariates", "strata"])
def test_the_true_gene_of_pooled_studies_is_kept(shared_data, design):
    table = pd.read_csv(shared_data.parent / "cases" / "pooled_studies.csv.gz")
    outcome, study = Survival(table["time"].to_numpy(float), table["event"].to_numpy() == 1), table["study"]
    values = table.loc[:, "MKI67":].to_numpy()
    assert not screen_genes(values, outcome).kept[0]
    if design == "strata":
        assert screen_genes(values, replace(outcome, stratum=pd.factorize(study)[0])).kept[0]
    else:
        assert screen_genes(values, outcome, covariates=pd.get_dummies(study).to_numpy(float)).kept[0]
