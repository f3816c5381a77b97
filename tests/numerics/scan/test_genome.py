from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from lifelines import CoxPHFitter
from scipy import stats

from tcga_cuts.numerics.scan.genome import STATUSES, log_hazard_ratios, q_values, scan_genes
from tcga_cuts.numerics.scan.maxstat import maximally_selected_all
from tcga_cuts.numerics.scan.scores import Scoring
from tcga_cuts.numerics.scan.search import best_cuts, sort_genes, trace
from tcga_cuts.numerics.survival.null_model import fit_null
from tcga_cuts.numerics.survival.partial_likelihood import PartialLikelihood
from tests.numerics.reference.values import demo_cohort, r_table
from tests.numerics.scan.synthetic import drawn_outcome

ROWS = 300
RNG = np.random.default_rng(0)
AGE, BATCH, ENTRY = RNG.normal(size=ROWS), RNG.integers(0, 3, ROWS), RNG.exponential(0.3, ROWS)
VALUES = RNG.normal(size=(ROWS, 12)) + (AGE + BATCH + 3 * ENTRY)[:, None] / 2
PLAIN = drawn_outcome(0.7 * AGE + 0.5 * BATCH, 150, RNG)
DESIGNS = {
    "plain": Scoring(PLAIN),
    "covariate": Scoring(PLAIN, AGE[:, None]),
    "strata": Scoring(replace(PLAIN, stratum=BATCH)),
    "entry": Scoring(drawn_outcome(0.7 * AGE, 150, RNG, ENTRY)),
    "all": Scoring(drawn_outcome(0.7 * AGE, 150, RNG, ENTRY, BATCH), AGE[:, None]),
}


@pytest.mark.parametrize("variant", ["plain", "tied"])
def test_statistic_and_cut_match_r(variant):
    cohort, r = demo_cohort(variant), r_table("maxstat", variant=variant)
    scan = scan_genes(cohort.values, Scoring(cohort.outcome))
    np.testing.assert_allclose(np.abs(scan.z), r["statistic"], rtol=1e-10)
    high = cohort.values >= scan.cut
    np.testing.assert_array_equal(high, cohort.values > r["estimate"].to_numpy() + 1e-10)
    np.testing.assert_allclose(scan.quantile, 1 - high.mean(axis=0))


@pytest.mark.parametrize("design", ["covariate", "strata", "entry", "all"])
def test_statistics_are_near_the_cox_models_score_tests(design):
    scoring, x = DESIGNS[design], VALUES[:, 0]
    (gene,) = sort_genes(x[:, None], np.array([0]))
    cuts, null = trace(gene, scoring.scores()), fit_null(scoring.outcome, scoring.covariates)
    for place, z, sd in list(zip(*cuts, strict=True))[::30]:
        high = x > gene.values[0, place]
        information = PartialLikelihood(scoring.outcome).hessian(np.c_[scoring.covariates, high], null.eta)
        assert z * sd == pytest.approx(null.residuals @ high, abs=1e-6)
        assert 0.999 < sd * np.linalg.inv(information)[-1, -1] ** 0.5 < 1.05


@pytest.mark.parametrize("design", DESIGNS)
def test_hazard_ratios_match_lifelines(design):
    scoring, x = DESIGNS[design], VALUES[:, :1].copy()
    x[::9] = np.nan
    outcome, table = scoring.outcome, pd.DataFrame(scoring.covariates).rename(columns=str)
    table = table.assign(high=x[:, 0] >= 1, time=outcome.time, event=outcome.event)
    options = {"entry_col": outcome.entry, "strata": outcome.stratum}
    options = {name: column for name, column in options.items() if column is not None}
    table = table.assign(**options)[~np.isnan(x[:, 0])]
    peer = CoxPHFitter().fit(table, "time", "event", **{name: name for name in options})
    expected = peer.params_["high"], peer.standard_errors_["high"]
    np.testing.assert_allclose(log_hazard_ratios(x, np.array([1.0]), scoring)[:, 0], expected, rtol=1e-3)


def test_one_stratum_and_entry_at_zero_are_the_plain_design():
    tied = replace(PLAIN, time=PLAIN.time.round(3) + 0.001)
    same = replace(tied, stratum=np.zeros(ROWS, dtype=int), entry=np.zeros(ROWS))
    np.testing.assert_array_equal(*(scan_genes(VALUES, Scoring(outcome)).p_value for outcome in (tied, same)))


def test_heavily_tied_times_get_martingale_residuals():
    limit = np.quantile(PLAIN.time, 0.6)
    years = np.ceil(3 * np.minimum(PLAIN.time, limit) / limit)
    outcome = replace(PLAIN, time=years, event=PLAIN.event & (PLAIN.time < limit))
    residuals = PartialLikelihood(outcome).residuals(np.zeros(ROWS))
    np.testing.assert_allclose(Scoring(outcome).scores().score, residuals, atol=1e-12)


@pytest.mark.parametrize("design", ["plain", "strata", "entry"])
def test_patients_without_a_value_are_left_out_for_that_gene(design):
    outcome, gappy = DESIGNS[design].outcome, VALUES[:, :3].copy()
    gappy[outcome.event & (AGE > 0.5), 1] = np.nan
    measured, scan = ~np.isnan(gappy[:, 1]), scan_genes(gappy, DESIGNS[design])
    (alone,) = maximally_selected_all(gappy[measured, 1:2], outcome.take(measured))
    assert (abs(scan.z[1]), scan.cut[1]) == pytest.approx((alone.statistic, alone.cut))
    assert abs(scan.z[0]) == maximally_selected_all(VALUES[:, :1], outcome)[0].statistic


def test_genes_that_cannot_be_cut_say_why():
    x = VALUES[:, 0]
    genes = {
        "ok": x,
        "non-finite": np.where(x > 2, -np.inf, x),
        "too few events": np.where(PLAIN.event, np.nan, x),
        "constant": np.full(ROWS, 2.0),
        "mostly zero": x * (x > np.quantile(x, 0.95)),
        "too many ties": np.maximum(x, np.quantile(x, 0.95)),
        "adds nothing": BATCH * 1.0,
    }
    scan = scan_genes(np.column_stack([*genes.values(), x * np.nan]), DESIGNS["strata"])
    assert [STATUSES[status] for status in scan.status] == [*genes, "too few events"]
    assert np.isnan([scan.cut[1:], scan.p_value[1:], scan.q_value[1:]]).all()
    assert scan.q_value[0] == scan.p_value[0]


def test_an_outcome_that_is_the_same_for_all_has_no_cuts():
    same = replace(PLAIN, time=np.ones(ROWS), event=np.ones(ROWS, dtype=bool))
    assert scan_genes(VALUES, Scoring(same)).status.all()


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_sorting_is_exact(dtype):
    close = 1 + np.finfo(dtype).eps * RNG.permutation(ROWS)
    awkward = RNG.choice([0.0, -0.0, -1.5, 2.0, np.finfo(dtype).max, np.inf, -np.inf, np.nan], ROWS)
    values = np.c_[VALUES, close, -close, awkward, np.maximum(VALUES[:, 0], 0)].astype(dtype)
    for genes in sort_genes(values, np.arange(values.shape[1])):
        own = values.T[genes.columns]
        np.testing.assert_array_equal(genes.values, np.sort(own))
        np.testing.assert_array_equal(np.take_along_axis(own, genes.order, axis=1), genes.values)
        assert (np.sort(genes.order) == np.arange(ROWS)).all()


def test_results_ignore_the_threads_and_the_order_of_the_rows():
    values, rows = RNG.poisson(30, size=(ROWS, 1000)).astype(np.float32), RNG.permutation(ROWS)
    first = scan_genes(values, DESIGNS["plain"])
    np.testing.assert_array_equal(scan_genes(values, DESIGNS["plain"], threads=3).p_value, first.p_value)
    np.testing.assert_allclose(scan_genes(values[rows], Scoring(PLAIN.take(rows))).p_value, first.p_value)


@pytest.mark.parametrize("design", ["plain", "all"])
def test_parts_agree_with_a_search_of_each(design):
    whole, values = DESIGNS[design], VALUES.round(1)
    values[::20, 0] = np.nan
    parts = [Scoring(whole.outcome, whole.covariates, RNG.random(ROWS) < 0.5) for _ in range(3)]
    for part, found in zip(parts, scan_genes(values, whole, parts).z_in_parts, strict=True):
        for genes in sort_genes(values, np.arange(12)):
            exact = np.abs(best_cuts(genes.order, genes.rises, part.scores(genes.measured)).z)
            np.testing.assert_allclose(
                found[genes.columns], exact, rtol=1e-4 if genes.measured is None else 0.1
            )


def test_q_values_match_scipy():
    p = RNG.random(50) ** 3
    np.testing.assert_allclose(
        q_values(np.append(np.nan, p)), np.append(np.nan, stats.false_discovery_control(p))
    )
