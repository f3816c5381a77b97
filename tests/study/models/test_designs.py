"""Saved models with points, strata, competing events and limits, from Python, on synthetic cohorts."""

import json

import numpy as np
import pandas as pd
import pytest
from lifelines import CoxPHFitter
from sksurv.metrics import concordance_index_censored, cumulative_dynamic_auc
from sksurv.util import Surv

from tcga_cuts import InputError, analyse, load_cohort, load_model
from tests.study.models.conftest import command


def table(seed, rows=300):
    """GENE0 and GENE1 matter, PROXY only follows age, and site B has thrice the hazard."""
    rng = np.random.default_rng(seed)
    genes = pd.DataFrame(rng.normal(5, 1, (rows, 6)), columns=[f"GENE{at}" for at in range(6)])
    age, site = rng.integers(40, 80, rows), rng.choice(["A", "B"], rows)
    eta = (
        1.2 * (genes["GENE0"] > 5) - 1.0 * (genes["GENE1"] > 5) + (age - 60) / 12 + np.log(3) * (site == "B")
    )
    times = [rng.uniform(30, 150, rows), rng.exponential(120 * np.exp(-eta)), rng.exponential(150, rows)]
    kind = np.argmin(times, axis=0)
    names = [f"SYNTHETIC{seed}-{row:03}" for row in range(rows)]
    own = {"sample": names, "time": np.min(times, axis=0), "event": (kind == 1) * 1, "cause": kind}
    return (
        pd.DataFrame(own | {"age": age, "site": site})
        .join(genes)
        .assign(PROXY=age / 10 + rng.normal(0, 0.3, rows))
    )


def cohort(frame, **options):
    competing = "competing_value" in options
    outcome = {"event": "cause", "event_value": "1"} if competing else {"event": "event"}
    frame = frame.drop(columns="event" if competing else "cause")
    return load_cohort(expression=frame, time_unit="months", **outcome, **options)


def fit(training, method="median", **options):
    return analyse(training, until="fit", methods=method, top="all", jobs=1, **options).models[method]


def document_of(model, folder):
    model.save(folder / "model.json")
    return json.loads((folder / "model.json").read_text())


TRAINING, NEW = table(0), table(1)


@pytest.fixture(scope="module")
def plain():
    return fit(cohort(TRAINING))


def test_a_panels_points_count_the_riskier_sides(tmp_path):
    panel = fit(cohort(TRAINING), "panel")
    steps = [(gene["gene"], step) for gene in document_of(panel, tmp_path)["genes"] for step in gene["cuts"]]
    points = sum((NEW[gene] >= step["cut"]) == (step["coef"] > 0) for gene, step in steps)
    assert {step["points"] for _, step in steps} == {-1, 1}
    assert list(load_model(tmp_path / "model.json").predict(NEW)["points"]) == list(points)
    results = panel.validate(cohort(NEW))
    assert {own["points"]: own["patients"] for own in results.document["by_points"]} == dict(
        points.value_counts()
    )
    peer = CoxPHFitter().fit(NEW[["time", "event"]].assign(points=points), "time", "event")
    assert results.summary.loc[0, "hazard_ratio"] == pytest.approx(peer.hazard_ratios_["points"], rel=1e-4)
    assert "Outcome by points" in results.save(tmp_path).read_text()


def test_an_empty_panel_gives_everyone_no_points(tmp_path):
    panel = fit(cohort(TRAINING.drop(columns=["GENE0", "GENE1", "PROXY"])), "panel")
    assert panel.genes == []
    assert set(panel.predict(NEW)["points"]) == {0}
    assert "does not clearly" in panel.validate(cohort(NEW)).save(tmp_path).read_text()


def test_a_stratum_has_its_own_baseline_and_an_unseen_one_is_only_ranked(tmp_path, caplog):
    assert document_of(fit(cohort(TRAINING), strata="site"), tmp_path)["format_version"] == 2
    model = load_model(tmp_path / "model.json")
    at_a, at_b, at_c = (model.predict(NEW.assign(site=site), times=12) for site in "aBC")
    assert "training never saw" in caplog.text
    assert list(at_a["risk_score"]) == list(at_b["risk_score"]) == list(at_c["risk_score"])
    assert 2 < (np.log(at_b["survival_12"]) / np.log(at_a["survival_12"])).mean() < 4.5
    assert at_c["survival_12"].isna().all()
    assert at_c["note"].str.contains("no absolute risk").all()

    results = model.validate(cohort(NEW.replace({"site": {"B": "C"}})))
    found = results.predictions.assign(site=NEW["site"])
    counts = [
        concordance_index_censored(own["event"] == 1, own["time"], own["risk_score"])[1:4]
        for _, own in found.groupby("site")
    ]
    right, wrong, tied = np.sum(counts, axis=0)
    assert results.summary.loc[0, "c_index"] == pytest.approx((right + tied / 2) / (right + wrong + tied))
    assert results.document["patients_with_absolute_risk"] == sum(NEW["site"] == "A")
    assert (
        "no calibration plot" in model.validate(cohort(NEW.drop(columns="site"))).save(tmp_path).read_text()
    )


def test_competing_events_give_a_cumulative_incidence_that_is_calibrated(tmp_path):
    training = cohort(TRAINING, competing_value="2")
    assert document_of(fit(training, covariates="age"), tmp_path)["format_version"] == 2
    results = load_model(tmp_path / "model.json").validate(training, times="5y")
    seen = results.document["mean_survival"]["observed"]
    incidence = results.predictions["cumulative_incidence_60"]
    assert results.document["landmark_time"] in (36, 60)
    assert results.document["mean_survival"]["predicted"] == pytest.approx(seen["value"], abs=0.02)
    net = 1 - fit(cohort(TRAINING), covariates="age").predict(TRAINING, times="5y")["survival_60"]
    assert (incidence < net).all()
    assert "Cumulative incidence at" in results.save(tmp_path).read_text()
    assert "--competing-value" in str(
        load_model(tmp_path / "model.json").validate(cohort(NEW)).document["warnings"]
    )


def test_the_limit_on_follow_up_is_applied_and_the_subgroup_is_mentioned():
    model = fit(cohort(TRAINING, max_time="3y", where="site=A"))
    results = model.validate(
        load_cohort(expression=NEW.drop(columns="cause").assign(time=NEW["time"] / 12), time_unit="years")
    )
    assert results.predictions["time"].max() == 36
    assert results.document["events"] == sum(NEW["event"][NEW["time"] <= 36])
    assert list(results.auc["years"]) == [1, 3]
    assert "subgroup site=A" in str(results.document["warnings"])
    assert model.validate(cohort(NEW), where="site=A", max_time="2y").predictions["time"].max() == 24
    assert len(model.predict(NEW, where="site=A")) == sum(NEW["site"] == "A")


def test_a_limit_on_follow_up_does_not_hide_another_unit_of_time():
    in_days = load_cohort(expression=NEW.drop(columns="cause").assign(time=NEW["time"] * 30))
    with pytest.raises(InputError, match="units of time seem to differ"):
        fit(cohort(TRAINING, max_time="10y")).validate(in_days)


def test_late_entry_leaves_out_the_scores_that_it_has_no_form_of(plain, tmp_path):
    results = plain.validate(cohort(NEW.assign(entered=NEW["time"] / 3), entry="entered"))
    assert [results.document[name] for name in ("ibs", "uno_c", "auc")] == [None, None, []]
    assert "no sound form" in results.save(tmp_path).read_text()


def test_the_auc_is_scikit_survivals(plain):
    results = plain.validate(cohort(NEW))
    y = Surv.from_dataframe("event", "time", results.predictions)
    expected = cumulative_dynamic_auc(y, y, results.predictions["risk_score"], [12, 36, 60])[0]
    np.testing.assert_allclose(results.auc["auc"], expected, atol=1e-12)


def test_genes_get_no_credit_for_the_covariates(tmp_path):
    def judged(model, **options):
        results = model.validate(cohort(NEW), **options)
        return results.verdict, 'class="verdict negative"' in results.save(tmp_path).read_text()

    models = analyse(
        cohort(TRAINING, genes="GENE2,GENE3"), until="fit", methods="median", covariates="age", jobs=1
    ).models
    assert judged(models["clinical"])[0].startswith("The model has no genes")
    assert judged(models["clinical"])[1]
    assert "the genes do not clearly add to age" in judged(models["median"])[0]
    assert judged(models["median"])[1]
    proxy = fit(cohort(TRAINING, genes="PROXY"))
    assert not judged(proxy, compare="none")[1]
    assert judged(proxy, covariates="age")[1]
    assert "the genes add to age" in judged(fit(cohort(TRAINING), covariates="age"))[0]


def test_shares_below_count_measured_values_only(tmp_path):
    gaps = TRAINING.assign(GENE0=TRAINING["GENE0"].where(TRAINING.index % 4 > 0))
    model = fit(cohort(gaps, genes="GENE0"))
    (step,) = document_of(model, tmp_path)["genes"][0]["cuts"]
    assert step["share_below"] == pytest.approx((gaps["GENE0"].dropna() < step["cut"]).mean())
    measured = gaps["GENE0"].notna()
    moved = model.predict(gaps.assign(GENE0=2 ** gaps["GENE0"]), transfer="quantile")
    assert list(moved["risk_score"][measured]) == list(model.predict(gaps)["risk_score"][measured])
    assert moved["filled_values"].sum() == 75


def test_several_cohorts_are_pooled_and_a_small_one_is_marked(plain, tmp_path):
    cohorts = [cohort(table(seed, rows), name=f"<{seed}>") for seed, rows in ((1, 200), (2, 120), (3, 12))]
    results = plain.validate(cohorts)
    summary = results.summary.set_index("cohort")
    assert summary.loc["<2>", "c_index"] == plain.validate(cohorts[1]).summary.loc[0, "c_index"]
    assert summary.loc["<3>", "note"] == "too few events"
    assert summary.loc["pooled", "patients"] == 320
    first, second, pooled = summary.loc[["<1>", "<2>", "pooled"], "hazard_ratio"]
    assert min(first, second) < pooled < max(first, second)
    page = results.save(tmp_path).read_text()
    assert 'href="2/validation.html"' in page
    assert "<2>" not in page
    assert sorted(path.parent.name for path in tmp_path.glob("*/validation.html")) == ["1", "2"]
    assert "in more than one cohort" in plain.validate([cohorts[0], cohorts[0]]).verdict


def test_levels_get_a_page_each_and_no_later_command_leaves_them_behind(plain, tmp_path):
    plain.save(model := tmp_path / "model.json")
    NEW.drop(columns="cause").to_csv(tmp_path / "new.csv", index=False)
    files, out = (model, "--expression", tmp_path / "new.csv", "--out", tmp_path / "out"), tmp_path / "out"
    assert "Pooled over 2 levels" in command("validate", *files, "--by", "site")
    level = json.loads((out / "levels" / "site-b" / "validation.json").read_text())
    assert level["harrell_c"] == pytest.approx(
        plain.validate(cohort(NEW, where="site=B")).document["harrell_c"]
    )
    (out / "mine.txt").write_text("mine")
    command("predict", *files)
    assert {path.name for path in out.iterdir()} == {
        "mine.txt",
        "applied_cuts.csv",
        "predictions.csv",
        "predictions.json",
    }
    assert "2 to 40 levels" in command("validate", *files, "--by", "GENE5", status=2)


def test_a_pipeline_file_names_the_cohorts(plain, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    plain.save("model.json")
    for seed in (1, 2):
        table(seed).drop(columns="cause").to_csv(f"c{seed}.csv", index=False)
    (tmp_path / "two.toml").write_text(
        '[[cohorts]]\nexpression = "c1.csv"\n[[cohorts]]\nexpression = "c2.csv"\n'
    )
    command("validate", "model.json", "two.toml")
    assert "../c2-median/validation.html" in (tmp_path / "results/all-cohorts-median/forest.html").read_text()
    assert (tmp_path / "results/c2-median/validation.html").is_file()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda model: model.predict(NEW, covariates="age"), "not an option of predict"),
        (lambda model: model.predict(NEW, transfer="rank"), "transfer cannot be"),
        (lambda model: model.predict(NEW, clincal=NEW), "no option 'clincal'"),
        (lambda model: model.validate(NEW), "what load_cohort returns"),
        (lambda model: model.validate([]), "No cohort"),
        (lambda model: model.validate(cohort(NEW), time="time"), "Give it to load_cohort"),
        (lambda model: model.validate([cohort(NEW)] * 2, by="site"), "divides one cohort"),
    ],
)
def test_a_mistake_is_named(plain, call, message):
    with pytest.raises(InputError, match=message):
        call(plain)
