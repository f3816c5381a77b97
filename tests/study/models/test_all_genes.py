"""`ridge-all` as a saved model, and what every model now says of one patient."""

import json

import numpy as np
import pandas as pd
import pytest
from lifelines.utils import concordance_index

from tcga_cuts import InputError, analyse, load_cohort, load_model
from tcga_cuts.api.analysing import study_of
from tcga_cuts.methods.fitting.split import Split
from tcga_cuts.methods.ridge_all import fit_ridge_all
from tcga_cuts.methods.settings import Settings
from tests.study.models.synthetic import GENES, cohort, linear, remeasured, shuffled

TRAINING, NEW = remeasured(cohort(0, 240), linear), remeasured(cohort(1, 300), linear)


def fit(table, methods="ridge-all", **options):
    return analyse(load_cohort(expression=table), until="fit", methods=methods, jobs=1, **options).models


def c_index(table, score):
    return concordance_index(table["days"], -np.asarray(score), table["event"])


@pytest.fixture(scope="module")
def models():
    return fit(TRAINING, "ridge-all,panel,median", top=1)


@pytest.fixture(scope="module")
def model(models):
    return models["ridge-all"]


def test_the_saved_score_is_the_fitted_one(model, tmp_path):
    both = study_of(load_cohort(expression=pd.concat([TRAINING, NEW])), Settings())
    fitted = fit_ridge_all(Split(both.dataset, both.settings, np.arange(240))).scores(np.arange(240, 540))
    model.save(tmp_path / "model.json")
    saved = load_model(tmp_path / "model.json").predict(NEW)
    pd.testing.assert_frame_equal(saved, model.predict(NEW), check_exact=True)
    assert (saved["risk_score"] - fitted).pow(2).mean() ** 0.5 < 0.03 * fitted.std()
    assert c_index(NEW, saved["risk_score"]) == pytest.approx(c_index(NEW, fitted), abs=0.005)
    assert json.loads((tmp_path / "model.json").read_text())["format_version"] == 3


def test_absent_genes_count_as_average_until_too_few_are_left(model, caplog):
    with caplog.at_level("INFO"):
        found = model.predict(NEW.drop(columns=GENES[60:]))
    weights = model._model.weights**2
    assert f"60 of the model's 120 genes, with {weights[:60].sum() / weights.sum():.0%} of its" in caplog.text
    assert set(found["genes_missing"]) == {60}
    assert c_index(NEW, found["risk_score"]) > 0.65
    with pytest.raises(InputError, match="too little to mean anything"):
        model.predict(NEW.drop(columns=GENES[5:]))

    holed = NEW.head(30).copy()
    holed.loc[0, GENES[5:]] = np.nan
    found = model.predict(holed)
    assert "too few of the model's genes" in found["note"][0]
    assert list(found["risk_score"].isna()) == [True] + [False] * 29


def test_groups_are_binilassos_cuts_of_held_out_scores_or_else_thirds(model):
    groups = model.predict(NEW).assign(event=NEW["event"]).groupby("risk_group")["event"].mean()
    assert groups["low"] + 0.2 < groups["high"]
    noise = fit(shuffled(TRAINING))["ridge-all"]._model
    assert np.interp(noise.risk_thresholds, noise.score_quantiles, range(101)) == pytest.approx(
        [33, 67], abs=1
    )
    assert np.interp(model._model.risk_thresholds, model._model.score_quantiles, range(101)) != pytest.approx(
        [33, 67], abs=1
    )


def test_covariates_and_strata_go_with_it():
    model = fit(TRAINING, covariates="age", strata="centre")["ridge-all"]
    found, older = (model.predict(NEW.assign(age=NEW["age"] + years)) for years in (0, 10))
    (age,) = model._model.covariates
    assert age.coef[0] > 0
    np.testing.assert_allclose(older["risk_score"] - found["risk_score"], 10 * age.coef[0])
    assert model.predict(NEW.assign(centre="east"))["survival_365.25"].isna().all()
    assert model.validate(load_cohort(expression=NEW)).summary["c_index"][0] > 0.68


@pytest.mark.parametrize("method", ["ridge-all", "panel"])
def test_a_patient_gets_the_same_result_alone_as_in_a_batch(models, method):
    batch = NEW.head(40).copy()
    batch.loc[1, models[method].genes[0]] = np.nan
    expected = models[method].predict(batch)
    for row in range(3):
        alone = models[method].predict(batch.iloc[[row]])
        pd.testing.assert_frame_equal(alone, expected.iloc[[row]].reset_index(drop=True), check_exact=True)


@pytest.mark.parametrize("method", ["ridge-all", "panel", "median"])
@pytest.mark.parametrize(
    ("change", "why"),
    [
        (lambda values: np.log2(values + 1), "logarithms"),
        (lambda values: (values - values.mean()) / values.std(), "negative"),
        (lambda values: values * 1000, "far from its own"),
    ],
)
def test_only_the_samples_on_another_scale_get_no_risk(models, method, change, why):
    mixed = pd.concat([NEW.head(200), remeasured(NEW.tail(100), change)])
    found = models[method].predict(mixed)
    risks = found.filter(regex="risk_score|survival|percentile|points")
    assert risks[:200].notna().all(axis=1).mean() >= 0.99
    assert risks[200:].isna().all(axis=1).mean() >= 0.95
    assert found["note"][200:].str.contains(why).mean() >= 0.9
    assert models[method].predict(mixed, trust_scale=True)["risk_score"].notna().all()


def test_validate_lists_patients_off_the_scale_and_refuses_a_cohort_of_them(model, tmp_path):
    mixed = pd.concat([NEW.head(290), remeasured(NEW.tail(10), lambda values: values * 1000)])
    model.validate(load_cohort(expression=mixed)).save(tmp_path, figures="svg")
    assert list(pd.read_csv(tmp_path / "validation_excluded.csv")["reason"]) == ["off the model's scale"] * 10
    logged = load_cohort(expression=remeasured(NEW, np.log2))
    with pytest.raises(InputError, match=r"cannot be scored.*--trust-scale"):
        model.validate(logged)
    assert model.validate(logged, trust_scale=True).summary["patients"][0] == 300
    assert model.validate(logged, transfer="quantile").summary["c_index"][0] > 0.68


def test_each_risk_has_an_interval_and_each_score_a_percentile(models):
    for model in models.values():
        found = model.predict(NEW)
        low, risk, high = (found[f"survival_1095.75{end}"] for end in ("_low", "", "_high"))
        assert ((low > 0) & (low < risk) & (risk < high) & (high < 1)).all()
        assert found.sort_values("risk_score")["percentile"].is_monotonic_increasing
    percentiles = models["ridge-all"].predict(NEW)["percentile"]
    assert percentiles.quantile([0.1, 0.5, 0.9]).tolist() == pytest.approx([10, 50, 90], abs=7)


@pytest.mark.parametrize("until", ["fit", "evaluate"])
def test_a_model_that_did_not_beat_chance_says_so(until, model, tmp_path, caplog):
    options = {"folds": 3, "bootstrap": 0} if until == "evaluate" else {}
    noise = load_cohort(expression=shuffled(TRAINING))
    analyse(noise, until=until, methods="ridge-all", jobs=1, **options).models["ridge-all"].save(
        tmp_path / "m"
    )
    adapted = load_model(tmp_path / "m").adapt(NEW).models["panel"]
    for own in load_model(tmp_path / "m"), adapted:
        caplog.clear()
        assert own.predict(NEW.head(1), out=tmp_path)["note"].str.contains("did not beat chance").all()
        assert "did not beat chance" in caplog.text
        assert "did not beat chance" in json.loads((tmp_path / "predictions.json").read_text())["warnings"][0]
    assert set(model.predict(NEW.head(3))["note"]) == {""}


def test_a_panel_names_its_barely_expressed_genes(models, caplog):
    faint = models["panel"].genes[:2]
    dimmed = TRAINING.assign(**{gene: TRAINING[gene] / TRAINING[gene].max() for gene in faint})
    panel = fit(dimmed, "panel")["panel"]
    assert [own.gene for own in panel._model.genes if own.barely_expressed] == faint
    panel.predict(dimmed.head(1))
    assert f"barely expressed, which another assay would not reproduce: {', '.join(faint)}." in caplog.text
    centred = remeasured(TRAINING, lambda values: np.log2(values) - np.log2(values).mean())
    assert not any(own.barely_expressed for own in fit(centred, "panel")["panel"]._model.genes)


def test_numbered_patients_are_known_even_to_a_model_of_one_coarse_gene():
    """Values such as 0.05 have too few digits to tell a patient by."""
    numbered = cohort(0, 240).assign(sample=np.arange(240))
    numbered = remeasured(numbered, lambda values: (values - values.mean()).round(3))
    model = fit(numbered, "median", gene_list=[GENES[1]])["median"]
    assert model.genes == [GENES[1]]
    strangers = remeasured(cohort(1, 100), lambda values: (values - values.mean()).round(3))
    both = pd.concat([numbered, strangers.assign(sample=np.arange(500, 600))])
    assert model.validate(load_cohort(expression=both), exclude_training=True).summary["patients"][0] == 100
    namesakes = load_cohort(expression=strangers.assign(sample=np.arange(100)))
    assert model.validate(namesakes).summary["training_patients"][0] == 0
