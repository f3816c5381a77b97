"""`pool`, on synthetic cohorts of one cancer that were measured on different platforms."""

import gc
import weakref

import numpy as np
import pandas as pd
import pytest
from lifelines import CoxPHFitter
from lifelines.utils import concordance_index

from tcga_cuts import InputError, analyse, load_cohort, load_model, pool
from tcga_cuts.numerics import pooling
from tcga_cuts.study.pool.scan import share_strictly_below
from tests.study.models.conftest import command
from tests.study.models.synthetic import GENES, cohort, linear, remeasured, shuffled

TABLES = {
    "linear": remeasured(cohort(1), linear),
    "array": remeasured(cohort(2, 120), lambda values: values * 0.5 - 2, GENES[20:]).drop(columns="age"),
    "months": remeasured(cohort(3, 100), lambda values: values + 3, GENES[:90]),
}
TABLES["months"] = (
    TABLES["months"].assign(days=lambda own: own["days"] / 30).rename(columns={"days": "months"})
)


def pooled(tables=TABLES, **options):
    cohorts = (load_cohort(expression=table, name=name) for name, table in tables.items())
    return pool(cohorts, **{"jobs": 1, "compare": "none"} | options)


def scores_of(results, name):
    return results.tables["scores"].query("cohort == @name")[["score", "points"]].to_numpy()


@pytest.fixture(scope="module")
def results():
    return pooled(compare="age", show="syn005")


def test_each_left_out_cohort_is_scored_as_adapt_would_score_it(results):
    assert results.verdict.startswith("The pooled model predicts in cohorts that it has not seen")
    table, rest = TABLES["array"], pooled({name: TABLES[name] for name in ("linear", "months")})
    adapted = rest.models["ridge-all"].adapt(table)
    found = results.left_out.set_index(["cohort", "method"]).loc["array"]
    for (method, model), own in zip(adapted.models.items(), scores_of(results, "array").T, strict=True):
        assert found.loc[method, "c_index"] == pytest.approx(
            concordance_index(table["days"], -own, table["event"])
        )
        predicted = model.predict(table)
        assert np.corrcoef(predicted["risk_score"], own)[0, 1] > 0.97
        assert predicted["note"].str.contains("no absolute risk").all()
    assert found["c_index"].min() > 0.66
    assert set(results.tables["added_value"]["cohort"]) == {"linear", "months"}


def test_the_weights_are_the_cohorts_own_at_length_one_by_the_root_of_their_events(results):
    expected = pd.Series(0.0, index=GENES)
    for table in TABLES.values():
        own = analyse(load_cohort(expression=table), until="fit", methods="ridge-all", jobs=1).models[
            "ridge-all"
        ]
        weights = pd.Series(own._model.weights, index=own.genes)
        expected = expected.add(weights / np.linalg.norm(weights) * table["event"].sum() ** 0.5, fill_value=0)
    found = results.models["ridge-all"]._model.weights
    np.testing.assert_allclose(found / np.linalg.norm(found), expected / np.linalg.norm(expected), atol=3e-4)


def test_a_left_out_cohorts_outcomes_change_nothing_in_its_scores(results):
    changed = pooled(TABLES | {"array": shuffled(TABLES["array"]).assign(event=lambda own: 1 - own["event"])})
    np.testing.assert_array_equal(scores_of(changed, "array"), scores_of(results, "array"))
    assert not np.allclose(scores_of(changed, "linear"), scores_of(results, "linear"))


def test_the_scans_ratios_are_each_cohorts_cox_fit_at_one_quantile_and_their_mean(results):
    best, by_cohort = results.scan.query("cohorts == 3").iloc[0], results.tables["scan_cohorts"]
    by_cohort = by_cohort[by_cohort["gene"] == best["gene"]]
    for row in by_cohort.itertuples():
        table = TABLES[row.cohort].rename(columns={"months": "days"})
        high = table[best["gene"]] >= row.cut
        assert 1 - high.mean() == pytest.approx(best["quantile"], abs=0.011)
        fit = CoxPHFitter().fit(table[["days", "event"]].assign(high=high), "days", "event")
        assert (row.coef, row.se) == pytest.approx(
            (fit.params_["high"], fit.standard_errors_["high"]), abs=1e-4
        )
    mean = pooling.pool(by_cohort["coef"].to_numpy(), by_cohort["se"].to_numpy())
    assert list(best[["hazard_ratio", "ci_low", "ci_high"]]) == pytest.approx(
        np.exp([mean.value, mean.low, mean.high])
    )
    assert best["q_value"] < 1e-6
    assert results.scan.set_index("gene")["cohorts"][["SYN000", "SYN050", "SYN119"]].tolist() == [2, 3, 2]


def test_shares_count_only_the_measured_and_keep_ties_together():
    values = np.array([[2.0, 1.0], [np.nan, 1.0], [1.0, 1.0], [2.0, np.nan], [5.0, 1.0]])
    expected = [[0.25, np.nan], [np.nan] * 2, [0, np.nan], [0.25, np.nan], [0.75, np.nan]]
    np.testing.assert_array_equal(share_strictly_below(values), expected)


def test_cohorts_that_differ_in_level_and_survival_give_what_like_ones_give():
    tables = {
        f"site{at}": remeasured(cohort(at, effect=0), lambda values, at=at: values + 2 * at).assign(
            days=lambda own, at=at: own["days"] * 4**at
        )
        for at in range(3)
    }
    results = pooled(tables)
    assert "does not clearly predict" in results.verdict
    alike = pooled({f"site{at}": cohort(at, effect=0) for at in range(3)})
    pd.testing.assert_frame_equal(results.scan, alike.scan)
    assert (
        "did not beat chance"
        in results.models["ridge-all"].predict(cohort(9), transfer="quantile")["note"][0]
    )


def test_covariates_and_strata_apply_within_each_cohort():
    def with_proxy(table):
        return table.assign(SYN001=table["age"] + np.random.default_rng(0).normal(0, 3, len(table)))

    tables = {f"site{at}": with_proxy(cohort(at, 300, effect=0)) for at in range(2)}
    plain, adjusted = (
        pooled(tables, **own).scan.set_index("gene")
        for own in ({}, {"covariates": "age", "strata": "centre"})
    )
    assert plain["q_value"]["SYN001"] < 0.05 < adjusted["q_value"].min()
    with pytest.raises(InputError, match="array: There is no clinical column 'age'"):
        pooled(covariates="age")


def test_a_patient_in_two_cohorts_counts_once_though_renamed_and_normalised_again(results, caplog):
    copies = cohort(1).head(30).assign(sample=[f"anonymous-{row}" for row in range(30)]).drop(columns="age")
    noise = np.random.default_rng(0).normal(0, 0.1, (30, 100)) + np.linspace(-0.2, 0.2, 30)[:, None]
    copies = remeasured(shuffled(copies), lambda values: (values + noise) * 0.5 - 2, GENES[20:])
    again = pooled(TABLES | {"array": pd.concat([copies, TABLES["array"]])})
    assert "array shares 30 patients with linear" in caplog.text
    assert list(again.tables["excluded"]["name"]) == list(copies["sample"])
    np.testing.assert_array_equal(again.tables["scores"]["score"], results.tables["scores"]["score"])


def test_two_sites_with_one_scheme_of_names_share_nobody():
    results = pooled({f"site{at}": cohort(at, prefix="BIOBANK") for at in range(2)})
    assert list(results.left_out["n"]) == [160] * 4


def test_a_cohort_that_runs_backwards_is_pointed_out_and_left_as_it_is(caplog):
    cycles = remeasured(cohort(4), lambda values: 35 - values)
    found = pooled(TABLES | {"cycles": cycles}).left_out.query("method == 'ridge-all'").set_index("cohort")
    assert list(found.index[found["runs_backwards"]]) == ["cycles"]
    assert found["c_index"]["cycles"] < 0.4
    assert "The score runs backwards in cycles" in caplog.text
    declared = pool([load_cohort(expression=cycles, unit="Ct"), load_cohort(expression=cohort(5))], jobs=1)
    assert declared.left_out["c_index"].min() > 0.6


def test_only_one_cohorts_values_are_in_memory_at_a_time():
    alive = []

    def cohorts():
        for table in TABLES.values():
            gc.collect()
            assert not any(own() is not None for own in alive)
            loaded = [load_cohort(expression=table)]
            alive.append(weakref.ref(loaded[0].expression.values))
            yield loaded.pop()

    assert len(pool(cohorts(), jobs=1, compare="none").left_out) == 6


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"one": cohort(1)}, "needs two or more cohorts"),
        ({"one": cohort(1), "again": remeasured(cohort(1, prefix="X"), linear)}, "the same cohort twice"),
        (
            {"one": cohort(1).drop(columns=GENES[60:]), "two": cohort(2).drop(columns=GENES[:60])},
            "no genes in common",
        ),
        ({"one": cohort(1), "tiny": cohort(2, 19)}, "tiny: It has 19 patients"),
    ],
    ids=["one", "twice", "no genes", "tiny"],
)
def test_cohorts_that_cannot_be_pooled_are_refused(tables, message):
    with pytest.raises(InputError, match=message):
        pooled(tables)


def test_the_command_writes_resumes_and_redraws(results, tmp_path):
    for name, table in TABLES.items():
        table.rename(columns={"SYN005": "<b>$5$"}).to_csv(tmp_path / f"{name}.csv", index=False)
    out, files = tmp_path / "out", [tmp_path / f"{name}.csv" for name in TABLES]
    (tmp_path / "broken.csv").write_text("sample,days\na,1\n")
    assert "Error: broken" in command(
        "pool", *files, tmp_path / "broken.csv", "--out", out, "--jobs", 1, status=2
    )
    assert "is given twice" in command("pool", files[0], files[0], "--out", out, status=2)
    assert "two or more cohorts" in command("pool", files[0], "--out", out, status=2)
    assert not out.exists()

    options = "--show", "<b>$5$", "--figures", "svg", "--out", out
    command("pool", *files, *options, "--jobs", 2)
    first, page = pd.read_csv(out / "left_out.csv"), (out / "genes.html").read_text()
    np.testing.assert_allclose(first["c_index"], results.left_out["c_index"], atol=0.002)
    assert "<b>" not in page.lower() and "&lt;B&gt;$5$" in page
    assert "reused 3 of 3" in command("pool", *files, *options, "--jobs", 1)
    pd.testing.assert_frame_equal(pd.read_csv(out / "left_out.csv"), first)
    (out / "genes.html").unlink()
    command("report", out, "--figures", "svg")
    assert (out / "genes.html").read_text() == page

    model = load_model(out / "models" / "ridge-all.json")
    with pytest.raises(InputError, match="has no unit of its own"):
        model.predict(cohort(8))
    new = load_cohort(expression=pd.concat([cohort(8), cohort(1).head(5)]))
    checked = model.validate(new, transfer="quantile")
    assert checked.summary["training_patients"][0] == 5 and checked.summary["c_index"][0] > 0.66
    checked.save(tmp_path / "validated", figures="svg")
    risks = model.adapt(new).models["panel"].predict(cohort(9).head(1))
    assert 0 < risks["survival_1095.75_low"][0] < risks["survival_1095.75"][0] < 1


def test_it_shows_itself_in_a_notebook(results):
    assert len(repr(results)) < 100
    assert "months" in results._repr_html_()
    assert results.plot("forest-SYN005").axes
