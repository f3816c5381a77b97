"""`tcga-cuts predict`, from a user's files to predictions.csv."""

import json
import shutil

import numpy as np
import pandas as pd
import pytest

from tcga_cuts import BiniLasso, MiniLasso
from tcga_cuts.study.models.file import load_model
from tests.api.estimators.synthetic import GENES, survival_data, synthetic_cohort, synthetic_outcome
from tests.study.models.conftest import command

X, Y = survival_data()
IDS = {gene: f"ENSG{number:011}" for number, gene in enumerate(GENES, start=1)}


@pytest.fixture
def saved(tmp_path):
    def save(estimator, table=X, y=Y):
        estimator.fit(table, y).save(tmp_path / "model.json")
        return tmp_path / "model.json"

    return save


@pytest.mark.parametrize("kind", [BiniLasso, MiniLasso])
def test_the_commands_and_the_estimator_agree(apply, fitted, training, new, kind):
    estimator = kind(top=3).fit(X, Y, groups=training["sample"])
    said, found = apply("predict", new, model=fitted / "models" / f"{kind.__name__.lower()}.json")
    assert "Warning" not in said
    np.testing.assert_allclose(found["risk_score"], estimator.predict(new), atol=1e-12)
    curves = [curve([12, 36, 60]) for curve in estimator.predict_survival_function(new)]
    np.testing.assert_allclose(found[["survival_12", "survival_36", "survival_60"]], curves, atol=1e-12)
    assert list(found.groupby("risk_group")["risk_score"].mean().sort_values().index) == [
        "low",
        "intermediate",
        "high",
    ]


@pytest.mark.parametrize("transfer", ["none", "quantile"])
def test_order_and_orientation_do_not_matter(apply, new, transfer):
    _, expected = apply("predict", new, "--transfer", transfer)
    shuffled = new.sample(frac=1, random_state=0)[["sample", *GENES[::-1]]]
    for table in (shuffled, shuffled.set_index("sample").T.reset_index(names="gene")):
        _, found = apply("predict", table, "--transfer", transfer)
        pd.testing.assert_frame_equal(
            found.sort_values("sample", ignore_index=True), expected, check_exact=True
        )


def test_one_patient_gets_the_same_prediction_as_in_a_cohort(apply, new):
    said, alone = apply("predict", new.head(1))
    assert "Warning" not in said
    pd.testing.assert_frame_equal(alone, apply("predict", new)[1].head(1))


@pytest.mark.parametrize(
    ("family", "column"),
    [("binary", "probability"), ("count", "expected_count"), ("continuous", "expected_value")],
)
def test_other_outcomes_go_from_fit_to_predict(apply, training, new, tmp_path, family, column):
    y = synthetic_outcome(synthetic_cohort()[2], family)
    training[["sample", *GENES]].assign(response=y).to_csv(tmp_path / "training.csv", index=False)
    options = f"--family {family} --outcome response --methods binilasso --top all --jobs 1".split()
    command("fit", "--expression", tmp_path / "training.csv", *options, "--out", tmp_path)
    model, estimator = (
        tmp_path / "models" / "binilasso.json",
        BiniLasso(family=family).fit(X, y, training["sample"]),
    )
    expected = estimator.predict_proba(new)[:, 1] if family == "binary" else estimator.predict(new)
    np.testing.assert_allclose(apply("predict", new, model=model)[1][column], expected, atol=1e-12)
    assert "for survival models" in apply("predict", new, "--times", "1", model=model, status=2)[0]
    assert "use `predict`" in apply("validate", new, model=model, status=2)[0]


@pytest.mark.parametrize(
    ("trained", "given"),
    [
        (lambda gene: f"{IDS[gene]}.4", lambda gene: IDS[gene]),
        (lambda gene: f"{gene}_{IDS[gene]}.4", lambda gene: f"{IDS[gene]}.15"),
        (lambda gene: f"{gene}_{IDS[gene]}.4", lambda gene: gene),
        (lambda gene: gene, lambda gene: f"{IDS[gene]}|{gene}"),
        (lambda gene: gene, lambda gene: gene.replace("-", ".")),
        (lambda gene: gene.replace("-", "."), lambda gene: gene.title()),
    ],
)
def test_genes_are_found_under_their_other_names(apply, saved, new, trained, given):
    model = saved(estimator := BiniLasso(), X.rename(columns=trained))
    said, found = apply("predict", new[GENES].rename(columns=given).assign(sample=new["sample"]), model=model)
    assert "Found under another name" in said
    np.testing.assert_allclose(found["risk_score"], estimator.predict(new[GENES].to_numpy()), atol=1e-12)


def test_a_symbol_is_not_trusted_against_an_id_or_when_it_is_repeated(apply, saved, new):
    model = saved(BiniLasso(), X.rename(columns={"UP": f"UP_{IDS['UP']}"}))
    said, _ = apply("predict", new.rename(columns={"UP": "UP_ENSG00000000099"}), model=model, status=2)
    assert "UP_ENSG00000000099 has its symbol, but another Ensembl id" in said
    twice = pd.concat([new, new[["UP"]] + 1], axis=1)
    assert "could be any of" in apply("predict", twice, model=model, status=2)[0]

    model = saved(BiniLasso(), X.rename(columns={gene: f"UP_{IDS[gene]}" for gene in ("UP", "DOWN")}))
    assert "'UP' could be any of the model's genes" in apply("predict", new, model=model, status=2)[0]


def test_missing_genes_are_listed_and_filled_only_on_request(apply, new, tmp_path):
    lacking = new.drop(columns="UP").assign(DOWN=np.nan)
    said, _ = apply("predict", lacking, status=2)
    assert "genes: UP, DOWN." in said
    assert not (tmp_path / "out").exists()
    said, found = apply("predict", lacking, "--fill-missing-genes")
    assert "Warning: new.csv lacks 2" in said
    assert json.loads((tmp_path / "out" / "predictions.json").read_text())["missing_genes"] == ["UP", "DOWN"]
    assert set(found["filled_values"]) == {2}
    _, by_hand = apply("predict", new.assign(UP=X["UP"].median(), DOWN=X["DOWN"].median()))
    pd.testing.assert_series_equal(found["risk_score"], by_hand["risk_score"])
    foreign = new.rename(columns=IDS)
    assert "named like ENSG" in apply("predict", foreign, "--fill-missing-genes", status=2)[0]


def test_a_missing_value_is_reported_with_its_sample(apply, new):
    new.loc[3, "UP"] = np.nan
    said, found = apply("predict", new)
    assert "in 1 sample: OSLO-003" in said
    assert list(np.flatnonzero(found["filled_values"])) == [3]


def test_another_scale_is_noticed(apply, new):
    linear = new.assign(**{gene: 2 ** new[gene] for gene in GENES})
    said, _ = apply("predict", linear, "--unit", "TPM", "--trust-scale")
    for expected in ("cuts are in log2, but these values are in TPM", "another scale", "on one side of"):
        assert expected in said
    assert "No risk for 1 of 1 sample" in apply("predict", linear.head(1))[0]
    said, _ = apply("predict", new.assign(UP=new["UP"] + 4))
    assert "100% have UP at or above" in said
    assert "another scale" not in said


@pytest.mark.parametrize(("method", "within"), [("binilasso", 0), ("median", 0), ("ridge", 0.3)])
def test_quantile_transfer_undoes_a_change_of_scale(apply, fitted, training, method, within):
    """Ridge's slopes go through 101 stored quantiles, which blurs the few most extreme values."""
    model = fitted / "models" / f"{method}.json"
    linear = training.assign(**{gene: 2 ** training[gene] for gene in GENES})
    said, found = apply("predict", linear, "--transfer", "quantile", model=model)
    error = (found["risk_score"] - apply("predict", training, model=model)[1]["risk_score"]).abs()
    assert "Warning" not in said
    assert error.max() <= within
    assert error.median() <= within / 30
    assert (
        "at least 20" in apply("predict", linear.head(19), "--transfer", "quantile", model=model, status=2)[0]
    )


def test_covariates_are_found_and_rows_without_them_are_kept_unscored(apply, saved, training, new, tmp_path):
    model = saved(estimator := BiniLasso(covariates=["age", "stage"]), training.iloc[:, 3:])
    assert "adjusts for age, stage" in apply("predict", new[["sample", *GENES]], model=model, status=2)[0]

    new = new[new["stage"] != "2b"].reset_index(drop=True)  # so that the file's stages are numbers
    clinical = new[["sample", "age", "stage"]].rename(columns=str.title)
    clinical.loc[0, "Age"], clinical.loc[1, "Stage"] = np.nan, "4"
    clinical[::-1].to_csv(tmp_path / "clinical.csv", index=False)
    said, found = apply(
        "predict", new[["sample", *GENES]], "--clinical", tmp_path / "clinical.csv", model=model
    )
    assert "No prediction for 2 samples" in said
    assert found.loc[:1].filter(regex="risk|survival").isna().all(axis=None)
    assert found.loc[0, "note"] == "missing covariate age"
    assert "not one of 1, 2, 2b" in found.loc[1, "note"]
    np.testing.assert_allclose(found["risk_score"][2:], estimator.predict(new)[2:], atol=1e-12)


def test_times_may_carry_their_own_unit(apply, fitted, new):
    _, found = apply("predict", new, "--times", "2y, 6,365.25days")
    model = load_model(fitted / "models" / "binilasso.json")
    expected = model.survival(found["risk_score"].to_numpy(), np.array([6, 12, 24]))
    np.testing.assert_allclose(found[["survival_6", "survival_12", "survival_24"]], expected)
    for times, message in (
        ("1825", "followed only up to"),
        ("soon", "'soon'"),
        ("-1", "'-1'"),
        ("1,,2", "''"),
    ):
        assert message in apply("predict", new, "--times", times, status=2)[0]


def test_formulas_stay_text_and_listed_samples_are_left_out(apply, new, tmp_path):
    new.loc[0, "sample"] = "=1+1"
    (tmp_path / "skip.txt").write_text("oslo.001\n")
    _, found = apply("predict", new, "--exclude", tmp_path / "skip.txt")
    assert list(found["sample"][:2]) == ["'=1+1", "OSLO-002"]


def test_neither_a_runs_files_nor_an_input_is_replaced(apply, fitted, new, tmp_path):
    out = shutil.copytree(fitted, tmp_path / "out")
    before = {path: path.read_bytes() for path in out.rglob("*.*")}
    apply("validate", new)
    apply("predict", new)
    assert {path: path.read_bytes() for path in before} == before

    new.to_csv(out / "predictions.csv", index=False)
    files = out / "models" / "binilasso.json", "--expression", out / "predictions.csv", "--out", out
    assert "would replace the input" in command("predict", *files, status=2)
    assert list(pd.read_csv(out / "predictions.csv")) == list(new)
