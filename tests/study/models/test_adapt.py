"""`adapt`, on synthetic cohorts of one cancer."""

import json

import numpy as np
import pandas as pd
import pytest
from lifelines import CoxPHFitter
from lifelines.utils import concordance_index

from tcga_cuts import InputError, analyse, load_cohort, load_model
from tests.study.models.conftest import command
from tests.study.models.synthetic import GENES, cohort, linear, remeasured, shuffled

TRAINING, SHARED = remeasured(cohort(0, 240), linear), GENES[::2]
LOCAL = remeasured(cohort(1, 300), lambda values: (values * 0.7 - 4).round(3), SHARED)
UNLABELLED = LOCAL.drop(columns=["days", "event"])


def c_index(table, score):
    return concordance_index(table["days"], -np.asarray(score), table["event"])


@pytest.fixture(scope="module")
def models():
    training = load_cohort(expression=TRAINING, name="training")
    return analyse(training, until="fit", methods="ridge-all,panel,ridge", top=3, jobs=1).models


@pytest.fixture(scope="module")
def adapted(models):
    return models["ridge-all"].adapt(UNLABELLED)


@pytest.fixture
def run(models, tmp_path):
    def adapt(table, *options, status=0):
        models["ridge-all"].save(tmp_path / "model.json")
        table.to_csv(tmp_path / "local.csv", index=False)
        files = tmp_path / "model.json", "--expression", tmp_path / "local.csv", "--out", tmp_path / "out"
        return command("adapt", *files, "--figures", "svg", *options, status=status)

    return adapt


def test_the_score_and_a_panel_of_the_references_genes_predict_there(adapted):
    assert set(adapted.models["panel"].genes) <= set(adapted.models["ridge-all"].genes) == set(SHARED)
    for model in adapted.models.values():
        found = model.predict(LOCAL)
        assert c_index(LOCAL, found["risk_score"]) > 0.68
        assert abs(found["risk_score"].mean()) < 0.02
        assert found["percentile"].mean() == pytest.approx(50, abs=1)
        assert set(found["note"]) == {"absolute risks are not checked on this platform"}
        pd.testing.assert_frame_equal(model.predict(LOCAL.head(1)), found.head(1), check_exact=True)


def test_twenty_samples_are_enough_for_the_others(models, adapted):
    rest = LOCAL.tail(280)
    for method, model in models["ridge-all"].adapt(UNLABELLED.head(20)).models.items():
        found = model.predict(rest)["risk_score"]
        assert found.notna().all()
        assert c_index(rest, found) > c_index(rest, adapted.models[method].predict(rest)["risk_score"]) - 0.03


def test_the_pages_table_gives_the_points_by_hand(run, tmp_path):
    said = run(LOCAL.rename(columns={gene: gene.lower() for gene in SHARED}))
    assert "outcomes are not used" in said and "have not been checked in local" in said
    out = tmp_path / "out"
    page = (out / "adaptation.html").read_text()
    assert "ridge-all of training (240 patients), and adapted to local on 300 reference samples" in page
    cuts, by_hand = pd.read_csv(out / "adapted_cuts.csv"), 0
    for cut in cuts.itertuples():
        printed = round(cut.cut, 3)
        assert f"{'≥' if cut.points > 0 else '&lt;'} {printed:g}" in page.replace("</span>", "")
        by_hand += (LOCAL[cut.gene.upper()] >= printed) == (cut.points > 0)
    assert list(load_model(out / "models" / "panel.json").predict(LOCAL)["points"]) == list(by_hand)
    (step,) = json.loads((out / "models" / "panel.json").read_text())["adaptations"]
    assert (step["from_file"], step["genes_found"], step["risks_checked"]) == ("model.json", 60, False)


@pytest.mark.parametrize("method", ["ridge-all", "panel"])
def test_outcomes_change_the_risks_but_no_score_and_no_cut(models, adapted, method):
    expected = adapted.models[method].predict(LOCAL)
    for table in shuffled(LOCAL), LOCAL:
        again = models["ridge-all"].adapt(load_cohort(expression=table)).models[method]
        assert again._model.genes == adapted.models[method]._model.genes
        found = again.predict(LOCAL)
        pd.testing.assert_frame_equal(*(own.filter(regex="risk_|points|perc") for own in (found, expected)))

    scored = LOCAL[["days", "event"]].assign(score=found["risk_score"])
    cox = CoxPHFitter().fit(scored, "days", "event")
    assert again._model.calibration_slope == pytest.approx(cox.params_["score"], rel=1e-5)
    theirs = cox.predict_survival_function(scored, times=[1095.75]).iloc[0]
    np.testing.assert_allclose(found["survival_1095.75"], theirs, atol=0.01)
    assert set(found["note"]) == {""}
    assert again.validate(load_cohort(expression=LOCAL)).summary["training_patients"][0] == 300


def test_the_command_takes_outcomes_when_they_are_given_or_asked_for(run, tmp_path):
    LOCAL[["sample", "days", "event"]].to_csv(tmp_path / "outcomes.csv", index=False)
    LOCAL[["sample", "age"]].to_csv(tmp_path / "ages.csv", index=False)
    bare = UNLABELLED.drop(columns="age")
    assert "recalibrated on 300 patients" in run(bare, "--clinical", tmp_path / "outcomes.csv")
    assert "recalibrated on 300 patients" in run(LOCAL, "--recalibrate", "yes")
    assert "gives no outcomes" in run(bare, "--clinical", tmp_path / "ages.csv")
    assert "needs at least 10 events" in run(
        LOCAL.assign(event=[1] * 5 + [0] * 295), "--recalibrate", "yes", status=2
    )


@pytest.mark.parametrize("method", ["ridge-all", "panel", "ridge"])
def test_ct_values_run_backwards(models, method):
    whole = cohort(1, 300)
    cycles = remeasured(whole, lambda values: (32 - values).round(3))
    expected = models[method].adapt(whole).models[method].predict(whole)["risk_score"]
    in_ct = models[method].adapt(cycles, unit="Ct").models[method]
    assert np.corrcoef(in_ct.predict(cycles)["risk_score"], expected)[0, 1] > 0.999
    ranked = models[method].predict(cycles, unit="Ct", transfer="quantile")["risk_score"]
    assert np.corrcoef(ranked, expected)[0, 1] > 0.99
    assert models[method].predict(cycles, unit="Ct")["note"].str.contains("run the other way").all()
    back = in_ct.adapt(whole).models[method].predict(whole)["risk_score"]
    assert np.corrcoef(back, expected)[0, 1] > 0.99


def test_a_model_of_cuts_freezes_the_quantile_transfer(models):
    whole = cohort(1, 300)
    adapted = models["panel"].adapt(whole)
    assert list(adapted.models) == ["panel"]
    expected = models["panel"].predict(whole, transfer="quantile")
    pd.testing.assert_frame_equal(
        *(own.iloc[:, :4] for own in (adapted.models["panel"].predict(whole), expected))
    )

    lacking = whole.drop(columns=models["panel"].genes[0])
    with pytest.raises(InputError, match="lacks 1 of"):
        models["panel"].adapt(lacking)
    filled = models["panel"].adapt(lacking, fill_missing_genes=True).models["panel"].predict(lacking)
    expected = models["panel"].predict(lacking, transfer="quantile", fill_missing_genes=True)
    np.testing.assert_allclose(filled["risk_score"], expected["risk_score"], atol=1e-12)


def test_several_probes_of_a_gene_count_once(models, adapted, tmp_path):
    probes = {f"{gene}_a_at": gene for gene in SHARED} | {f"{gene}_b_at": gene for gene in SHARED[:30]}
    pd.Series(probes).rename_axis("id").rename("symbol").to_csv(tmp_path / "platform.csv")
    table = pd.DataFrame({probe: LOCAL[gene] - ("_b_" in probe) for probe, gene in probes.items()})
    table.insert(0, "sample", LOCAL["sample"])
    model = models["ridge-all"].adapt(table, annotation=tmp_path / "platform.csv").models["ridge-all"]
    assert model.genes == [f"{gene}_a_at" for gene in SHARED]
    expected = adapted.models["ridge-all"].predict(LOCAL)["risk_score"]
    np.testing.assert_allclose(model.predict(table)["risk_score"], expected)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (UNLABELLED.head(19), "19 reference samples, and `adapt` needs at least 20"),
        (
            UNLABELLED.rename(columns={gene: f"ENSG{at:011}" for at, gene in enumerate(SHARED)}),
            "no gene in common",
        ),
        (UNLABELLED.drop(columns=SHARED[4:]), "too little to mean anything"),
    ],
    ids=["few samples", "other genes", "few genes"],
)
def test_a_reference_that_will_not_do_is_refused_and_nothing_is_written(run, tmp_path, table, message):
    assert message in run(table, status=2)
    assert not (tmp_path / "out").exists()


def test_an_analysiss_models_are_never_replaced(run, models, tmp_path):
    models["panel"].save(tmp_path / "out" / "models" / "panel.json")
    assert "holds the models of an analysis" in run(UNLABELLED, status=2)


@pytest.mark.parametrize(
    "damage",
    [
        lambda model: model["genes"][3]["quantiles"].pop(),
        lambda model: model["genes"][3]["quantiles"].reverse(),
        lambda model: model["genes"][3].update(weight="heavy"),
        lambda model: model["landmarks"][0].update(quantiles=[]),
        lambda model: model["baseline"]["mean_score"].pop(),
        lambda model: model.update(calibration_slope=-1),
        lambda model: model.update(score_quantiles=[]),
    ],
)
def test_a_damaged_model_of_all_genes_is_refused(adapted, tmp_path, damage):
    adapted.models["ridge-all"].save(path := tmp_path / "model.json")
    assert load_model(path)._model == adapted.models["ridge-all"]._model
    damage(document := json.loads(path.read_text()))
    path.write_text(json.dumps(document))
    with pytest.raises(InputError, match="is damaged"):
        load_model(path)


def test_an_oversized_file_is_refused(tmp_path):
    with (tmp_path / "model.json").open("wb") as file:
        file.truncate(300 << 20)
    with pytest.raises(InputError, match="over 256 MB"):
        load_model(tmp_path / "model.json")


def test_it_shows_itself_in_a_notebook(adapted):
    assert len(repr(adapted)) < 100
    assert adapted.models["panel"].genes[0] in adapted._repr_html_()
    assert "have not been checked" in adapted.models["panel"]._repr_html_()
    assert adapted.plot().axes[0].get_ylabel() == "Points"
