"""`tcga-cuts validate`, against scikit-survival, lifelines and R."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from lifelines import CoxPHFitter, KaplanMeierFitter
from scipy.special import logit
from sksurv import metrics
from sksurv.util import Surv

from tcga_cuts import BiniLasso
from tcga_cuts.numerics.survival.concordance import harrell_interval, uno_interval
from tcga_cuts.numerics.survival.refit import Z_95
from tcga_cuts.study.models.file import load_model, save_model
from tests.api.estimators.synthetic import GENES, survival_data
from tests.numerics.reference.values import demo_cohort
from tests.sources.tcga.loopback import Loopback
from tests.sources.tcga.synthetic import SyntheticProject
from tests.study.models.conftest import cohort_table, command

X, Y = survival_data()
MONTHS = "--time-unit", "months"


@pytest.fixture
def validate(apply, tmp_path):
    def run(*args, **kwargs):
        said, predictions = apply("validate", *args, **kwargs)
        return said, predictions, json.loads((tmp_path / "out" / "validation.json").read_text())

    return run


def test_the_figures_are_scikit_survivals_and_lifelines(validate, fitted, new):
    new["time"] += np.arange(len(new)) * 1e-6  # the libraries differ among themselves on ties
    said, found, figures = validate(new, *MONTHS)
    y, risk, horizon = Surv.from_dataframe("event", "time", found), found["risk_score"], figures["horizon"]
    harrell = metrics.concordance_index_censored(y["event"], y["time"], risk)[0]
    assert figures["harrell_c"]["value"] == pytest.approx(harrell, abs=1e-12)
    assert f"{harrell:.3f}" in said
    assert "ranks risk better than chance" in said
    uno = metrics.concordance_index_ipcw(y, y, risk, horizon + 1e-9)[0]
    assert figures["uno_c"]["value"] == pytest.approx(uno, abs=1e-12)

    times = np.linspace(y["time"].min(), horizon, 2000)
    curves = load_model(fitted / "models" / "binilasso.json").survival(risk.to_numpy(), times)
    everybody = KaplanMeierFitter().fit(y["time"], y["event"]).predict(times).to_numpy()
    for name, own in (("ibs", curves), ("ibs_without_model", np.tile(everybody, (len(y), 1)))):
        area = metrics.integrated_brier_score(y, y, own, times) * (horizon - times[0])
        assert figures[name] == pytest.approx(area / horizon, abs=1e-4)

    peer = CoxPHFitter().fit(found[["time", "event", "risk_score"]], "time", "event").summary.iloc[0]
    expected = list(peer[["coef", "coef lower 95%", "coef upper 95%"]])
    assert list(figures["calibration_slope"].values()) == pytest.approx(expected, abs=1e-4)
    high = found[found["risk_group"] == "high"]
    observed = KaplanMeierFitter().fit(high["time"], high["event"]).predict(figures["landmark_time"])
    assert figures["group_survival"][-1]["observed"]["value"] == pytest.approx(observed)
    assert figures["risk_groups"][-1]["patients"] == len(high)


# R's survival 3.5-3 on the demo cohort's first probe:
# concordance(Surv(time, event) ~ x, reverse = TRUE), and with timewt = "n/G2", ymax = horizon
@pytest.mark.parametrize(
    ("variant", "horizon", "value", "se"),
    [
        ("plain", None, 0.4791061735, 0.0447040831),
        ("plain", 4000, 0.4842142826, 0.0467285632),
        ("tied", None, 0.4617191468, 0.0382628556),
        ("tied", 10, 0.4830518206, 0.0414955293),
    ],
)
def test_concordance_and_its_standard_error_are_rs(variant, horizon, value, se):
    demo = demo_cohort(variant)
    problem = demo.outcome, demo.values[:, 0]
    found = uno_interval(*problem, horizon) if horizon else harrell_interval(*problem)
    assert found["value"] == pytest.approx(value, abs=1e-9)
    reach = (logit(found["high"]) - logit(found["low"])) / 2
    assert reach / Z_95 * value * (1 - value) == pytest.approx(se, abs=1e-9)


def test_outcomes_never_reach_the_predictions(apply, new):
    _, expected = apply("predict", new, "--transfer", "quantile")
    _, found = apply("validate", new.assign(time=new["time"].to_numpy()[::-1]), "--transfer", "quantile")
    pd.testing.assert_frame_equal(found[expected.columns], expected)


def test_another_unit_of_time_is_converted_or_questioned(apply, validate, fitted, new, tmp_path):
    expected, in_days = validate(new, *MONTHS)[2], new.assign(time=new["time"] * 365.25 / 12)
    said, _, figures = validate(in_days, "--time-unit", "days")
    assert "converted from days to the model's months" in said
    assert figures["ibs"] == pytest.approx(expected["ibs"])
    assert "State them with --time-unit (" in apply("validate", in_days, status=2)[0]
    assert "Check the units" in validate(in_days, *MONTHS)[0]

    model = tmp_path / "unitless.json"
    save_model(replace(load_model(fitted / "models" / "binilasso.json"), time_unit=""), model)
    assert (
        "with --model-time-unit"
        in apply("validate", in_days, "--time-unit", "days", model=model, status=2)[0]
    )
    figures = validate(in_days, "--time-unit", "days", "--model-time-unit", "months", model=model)[2]
    assert figures["ibs"] == pytest.approx(expected["ibs"])


def test_training_patients_are_known_by_name_or_by_their_values(apply, validate, training, new, tmp_path):
    rescaled = training.head(5).assign(UP=9.0, sample=lambda own: own["sample"].str.replace("-", "."))
    renamed = training.tail(7).assign(sample=[f"anonymous {row}" for row in range(7)])
    mixed = pd.concat([rescaled, renamed, new])
    said, found, _ = validate(mixed)
    assert "12 of 252 patients were in the training set" in said
    assert list(np.flatnonzero(found["in_training"])) == list(range(12))
    assert "not an independent test" in (tmp_path / "out" / "validation.html").read_text()

    assert validate(mixed, "--exclude-training")[2]["harrell_c"]["value"] == pytest.approx(
        harrell_of(found[12:])
    )
    assert (
        list(pd.read_csv(tmp_path / "out" / "validation_excluded.csv")["reason"])
        == ["in the training set"] * 12
    )
    assert "Every patient" in apply("validate", training, "--exclude-training", status=2)[0]


def harrell_of(found):
    return metrics.concordance_index_censored(found["event"] == 1, found["time"], found["risk_score"])[0]


@pytest.mark.parametrize("prefix", ["", "row", "Patient_", "S"])
def test_plain_numbering_is_no_evidence_of_overlap(validate, tmp_path, prefix):
    first, second = cohort_table(0, prefix), cohort_table(1, prefix)
    BiniLasso().fit(X, Y, first["sample"]).save(model := tmp_path / "model.json")
    assert validate(second, model=model)[2]["training_patients"] == 0
    assert validate(first, model=model)[2]["training_patients"] == len(first)


def test_a_model_without_cuts_gets_a_page(validate, new, tmp_path):
    BiniLasso(weights=dict.fromkeys(GENES, np.inf)).fit(X, Y).save(model := tmp_path / "model.json")
    said, found, figures = validate(new, model=model)
    assert "has no cuts" in said
    assert set(found["risk_group"]) == {"average"}
    assert (figures["harrell_c"]["value"], figures["calibration_slope"], figures["log_rank_p"]) == (
        0.5,
        None,
        None,
    )


def test_too_few_events_are_refused(apply, new):
    assert "at least 10" in apply("validate", new.head(9), status=2)[0]


def test_the_page_keeps_names_as_text_and_loads_nothing(validate, new, tmp_path):
    names = {"UP": "<b>x</b>"}
    BiniLasso().fit(X.rename(columns=names), Y).save(model := tmp_path / "model.json")
    validate(new.rename(columns=names), "--name", "<i>a$b$</i>", model=model)
    page = (tmp_path / "out" / "validation.html").read_text()
    assert "&lt;b&gt;x&lt;/b&gt;" in page
    assert "<svg" in page
    assert not any(text in page for text in ("<b>x", "<i>a", "<script", "src="))


def test_a_tcga_project_is_an_input_and_its_patients_are_known_by_barcode(tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    project = SyntheticProject(tmp_path / "downloads", files=120)
    patients = project.patients[:90]
    y = Surv.from_dataframe("event", "time", patients)
    # By symbol, and with values of no relation to the project's.
    table = X[:90].rename(columns={"UP": "SYN1"})[["SYN1"]]
    model = BiniLasso(weights={"SYN1": {5.0: 0}}).fit(table, y, patients.index.str.replace("-", "."))
    model.save(tmp_path / "model.json", time_unit="days")
    with Loopback(project) as server:
        options = "--gdc-url", server.url, "--transfer", "quantile", "--out", tmp_path
        said = command("validate", tmp_path / "model.json", "brca", *options)
    assert f"SYN1 as {project.genes[1]}" in said
    assert f"90 of {len(project.patients)} patients were in the training set" in said
    assert "TCGA Research Network" in (tmp_path / "validation.html").read_text()


def test_a_model_of_one_glioma_cohort_is_validated_on_another(shared_data, tmp_path):
    first, second = (shared_data / "cohorts" / f"{name}.csv.gz" for name in ("freije", "phillips"))
    command("fit", "--expression", first, "--methods", "ridge", "--jobs", 1, "--out", tmp_path)
    model = tmp_path / "models" / "ridge.json"
    command("validate", model, "--expression", second, "--fill-missing-genes", "--out", tmp_path)
    figures = json.loads((tmp_path / "validation.json").read_text())
    assert (figures["patients"], figures["events"], figures["training_patients"]) == (77, 62, 0)
    assert figures["harrell_c"]["value"] == pytest.approx(
        harrell_of(pd.read_csv(tmp_path / "predictions.csv"))
    )
