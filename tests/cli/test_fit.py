import json

import numpy as np
import pandas as pd
import pytest
from lifelines import CoxPHFitter

from tcga_cuts.output.csv_files import read_result_table
from tests.cli.running import QUICK, command, refusal, saved, synthetic_table
from tests.numerics.survival.synthetic import LIFELINES_TO_CONVERGENCE


def fit(folder, *options, table=None):
    table = synthetic_table() if table is None else table
    result = command(
        "fit", "--expression", saved(table, folder), "--out", folder / "out", "--jobs", 1, *options
    )
    return read_result_table(folder / "out" / "cuts.csv"), result


def test_hazard_ratios_and_counts_follow_from_the_input_and_the_reported_cuts(tmp_path):
    table = synthetic_table()
    cuts = fit(tmp_path, "--covariates", "age,Stage", "--methods", "binilasso", "--rule", "1se")[0]
    above = pd.DataFrame({f"cut{k}": table[cut.gene] >= cut.cut for k, cut in enumerate(cuts.itertuples())})
    assert {"UP", "A1BG-AS1"} <= set(cuts["gene"])
    assert cuts["n_above"].tolist() == above.sum().tolist()
    assert cuts["events_above"].tolist() == above[table["event"] == 1].sum().tolist()

    design = pd.concat(
        [above, pd.get_dummies(table[["age", "stage", "time", "event"]], drop_first=True)], axis=1
    )
    peer = CoxPHFitter().fit(design, "time", "event", fit_options=LIFELINES_TO_CONVERGENCE).summary
    covariates = read_result_table(tmp_path / "out" / "covariates.csv").query("method == 'binilasso'")
    assert covariates["term"].tolist() == ["age", "stage: II vs I", "stage: III vs I"]
    np.testing.assert_allclose(
        pd.concat([cuts, covariates])[["hazard_ratio", "ci_low", "ci_high"]],
        peer[["exp(coef)", "exp(coef) lower 95%", "exp(coef) upper 95%"]],
        rtol=1e-5,
    )


@pytest.mark.parametrize(
    "options",
    [
        ("--protocol", "paper"),
        ("--max-cuts", "1"),
        ("--max-cuts", "none"),
        ("--limit", "exactly"),
        ("--limit", "one-step"),
        ("--top", "1"),
        ("--bins", "10"),
        ("--candidates", "equal-width"),
        ("--min-share", "0.4"),
        ("--boundary-terms",),
        ("--covariates", "age"),
        ("--rule", "1se"),
        ("--inner-folds", "3"),
        ("--seed", "1"),
        ("--bootstrap", "2"),
    ],
)
def test_each_option_changes_the_cuts(tmp_path, options):
    assert not fit(tmp_path, *options)[0].equals(fit(tmp_path)[0])


def test_the_two_first_stages_and_the_two_screens_differ(tmp_path):
    first, second = (fit(tmp_path, "--stage-one", way)[0] for way in ("two-step", "converged"))
    assert not first.equals(second)
    table, signs = synthetic_table(), []
    table.loc[table["time"].where(table["event"] == 1).idxmin(), "UP"] = -1e3
    for scale in ("values", "ranks"):
        fit(tmp_path, "--screen-on", scale, table=table)
        signs.append(np.sign(read_result_table(tmp_path / "out" / "screen.csv")["coef"][0]))
    assert signs == [-1, 1]


def test_the_order_of_rows_changes_no_cut(tmp_path):
    shuffled = fit(tmp_path, table=synthetic_table().sample(frac=1, random_state=0))[0]
    pd.testing.assert_frame_equal(shuffled, fit(tmp_path)[0], atol=1e-5)


def test_tables_of_candidates_and_weights(tmp_path):
    (tmp_path / "cuts.txt").write_text("Gene;Cut\nup;5,25\nup;6\nA1BG.AS1;4,5\nNOISE0;5\n")
    (tmp_path / "weights.csv").write_text("gene,weight,cut\nNOISE0,0,\nA1BG-AS1,1000,4.5\nNOISE1,2,\n")
    given = ("--candidates", tmp_path / "cuts.txt", "--methods", "binilasso", "--rule", "1se")
    assert {5.25, 4.5} <= set(fit(tmp_path, *given)[0]["cut"]) <= {5.25, 4.5, 6}
    assert (
        {5.25, 5}
        <= set(fit(tmp_path, *given, "--weights", tmp_path / "weights.csv")[0]["cut"])
        <= {5.25, 5, 6}
    )
    screen = read_result_table(tmp_path / "out" / "screen.csv").set_index("gene")
    assert screen.loc["NOISE1", "status"] == "not in the table of candidates"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("gene,weight\nNOPE,1\nUP,1\n", "'NOPE', which is not in the data"),
        ("gene,weight\nUP,-1\nNOISE0,1\n", "must be 0 or more"),
        ("gene,weight\nUP,heavy\nNOISE0,1\n", "'heavy', not a number"),
        ("gene,weight\nUP,1\nup,2\n", "two weights"),
        ("gene,size\nUP,1\nNOISE0,1\n", "needs the columns gene and weight"),
    ],
)
def test_a_bad_table_of_weights_is_explained(tmp_path, text, message):
    (tmp_path / "weights.csv").write_text(text)
    cohort = saved(synthetic_table(), tmp_path)
    assert message in refusal(
        "fit", "--expression", cohort, "--weights", tmp_path / "weights.csv", "--out", tmp_path
    )


@pytest.mark.parametrize(
    ("family", "effect"), [("binary", "odds_ratio"), ("count", "rate_ratio"), ("continuous", "difference")]
)
def test_other_outcomes_name_their_own_effect(tmp_path, family, effect):
    table, rng = synthetic_table().drop(columns=["time", "event"]), np.random.default_rng(0)
    table["response"] = rng.binomial(1 if family == "binary" else 9, np.where(table["UP"] >= 5.3, 0.85, 0.15))
    cuts = fit(tmp_path, "--family", family, "--outcome", "response", table=table)[0]
    best = cuts.loc[cuts["coef"].idxmax()]
    assert best["gene"] == "UP" and abs(best["cut"] - 5.3) < 0.1 and best[effect] > 2


def test_bad_genes_get_a_status_and_the_rest_are_fitted(tmp_path):
    table = synthetic_table().assign(FLAT=1.0, RARE=0.0, TIED=0.0, GAPS=np.nan)
    table.loc[0, "RARE"] = 3.0
    table.loc[:5, "TIED"] = np.arange(1.0, 7)
    table.loc[:20, "GAPS"] = np.arange(21.0)
    cuts, result = fit(tmp_path, table=table)
    screen = read_result_table(tmp_path / "out" / "screen.csv").set_index("gene")
    assert screen.loc[["FLAT", "RARE", "GAPS"], "status"].tolist() == [
        "constant",
        "mostly zero",
        "mostly missing",
    ]
    assert "TIED: no candidate cut leaves 10 patients on each side" in result.stderr
    assert "UP" in set(cuts["gene"])


def test_rows_that_cannot_be_used_are_counted_and_listed(tmp_path):
    table = synthetic_table()
    table.loc[0, "time"], table.loc[1, "time"], table.loc[2, "stage"] = np.nan, 0, None
    (tmp_path / "bad.txt").write_text("S003\n")
    result = fit(tmp_path, "--covariates", "stage", "--exclude", tmp_path / "bad.txt", table=table)[1]
    excluded = read_result_table(tmp_path / "out" / "excluded.csv")
    assert dict(zip(excluded["sample"], excluded["reason"], strict=True)) == {
        "S000": "missing survival time",
        "S001": "survival time is zero",
        "S002": "missing covariate stage",
        "S003": "on the list of samples to exclude",
    }
    assert "196 patients" in result.stderr and "1 missing covariate stage" in result.stderr


def test_a_cut_that_separates_the_deaths_is_flagged(tmp_path):
    table = synthetic_table()
    table.loc[table["UP"] < 4.5, "event"] = 0
    (tmp_path / "given.csv").write_text("gene,cut\nUP,4.5\nNOISE0,5\n")
    cuts, result = fit(
        tmp_path, "--candidates", tmp_path / "given.csv", "--methods", "binilasso", table=table
    )
    cut = cuts[cuts["gene"] == "UP"].iloc[0]
    assert (cut["status"], cut["hazard_ratio"]) == ("infinite", np.inf) and np.isfinite(cut["coef"])
    assert "infinite" in result.stderr


def test_a_numeric_column_read_as_a_gene_can_be_a_covariate(tmp_path):
    cuts = fit(tmp_path, "--covariates", "UP")[0]
    model = json.loads((tmp_path / "out" / "models" / "binilasso.json").read_text())
    assert "UP" not in set(cuts["gene"]) and model["covariates"][0]["coef"][0] > 0.3


def test_names_that_look_like_formulas_stay_text(tmp_path):
    table = synthetic_table().rename(columns={"UP": "=SUM(A1)", "A1BG-AS1": "@x"})
    table["sample"] = "-" + table["sample"]
    assert {"=SUM(A1)", "@x"} <= set(fit(tmp_path, "--bootstrap", 1, table=table)[0]["gene"])
    for path in (tmp_path / "out").glob("*.csv"):
        cells = pd.read_csv(path).select_dtypes(exclude=["number", "bool"]).to_numpy().ravel()
        assert not [cell for cell in cells if str(cell).startswith(("=", "+", "-", "@"))]


def test_a_later_run_leaves_no_result_of_an_earlier_one_and_keeps_the_users_files(tmp_path):
    fit(tmp_path, "--methods", "maxstat")
    command(
        "run", "--expression", tmp_path / "cohort-in.csv", "--out", tmp_path / "out", *QUICK, "--no-resume"
    )
    (tmp_path / "out" / "notes.txt").write_text("mine")
    command("screen", "--expression", tmp_path / "cohort-in.csv", "--out", tmp_path / "out")
    left = {path.name for path in (tmp_path / "out").rglob("*") if path.is_file()}
    assert left == {"cohort.csv", "excluded.csv", "screen.csv", "run.json", "notes.txt"}
