"""A model fitted on synthetic raw counts, and the values that it may meet."""

import json

import numpy as np
import pandas as pd
import pytest
from lifelines.utils import concordance_index

from tcga_cuts import InputError, analyse, load_cohort, load_model
from tests.cohort.synthetic_confounding import depth_only
from tests.study.models.released.make import synthetic_counts

TRAINING, NEW = synthetic_counts(0, 150), synthetic_counts(1, 60)
GENES = list(NEW.filter(like="GENE"))
DEPTH = np.random.default_rng(0).integers(1, 9, (len(NEW), 1))


def fit(table, **options):
    cohort = load_cohort(expression=table, time_unit="months")
    return analyse(cohort, until="fit", methods="median", top=2, jobs=1, **options).models["median"]


def with_values(values, table=NEW):
    return pd.concat([table.drop(columns=GENES), values], axis=1)


def per_million(table):
    return table[GENES].div(table[GENES].sum(axis=1), axis=0) * 1e6


def scores(model, table, **options):
    return model.predict(table, **options)["risk_score"].tolist()


@pytest.fixture(scope="module")
def model():
    return fit(TRAINING)


def test_depth_does_not_move_a_prediction_and_the_score_is_the_files_own(model, tmp_path):
    model.save(tmp_path / "model.json")
    document, cpm = json.loads((tmp_path / "model.json").read_text()), per_million(NEW)
    steps = [(gene["gene"], step) for gene in document["genes"] for step in gene["cuts"]]
    expected = document["offset"] + sum(step["coef"] * (cpm[gene] >= step["cut"]) for gene, step in steps)
    assert document["format_version"] >= 2
    assert expected.nunique() > 2
    for table in (NEW, with_values(NEW[GENES] * DEPTH), NEW.head(1)):
        assert scores(load_model(tmp_path / "model.json"), table) == pytest.approx(
            list(expected[: len(table)])
        )
    deep = load_cohort(expression=with_values(NEW[GENES] * DEPTH), time_unit="months")
    assert list(model.validate(deep).predictions["risk_score"]) == pytest.approx(list(expected))


def test_a_few_columns_of_counts_are_refused_but_not_of_counts_per_million(model):
    for transfer in ("none", "quantile"):
        with pytest.raises(InputError, match="whole matrix of raw counts"):
            model.predict(NEW[["sample", *model.genes]], transfer=transfer)
    normalised = with_values(per_million(TRAINING), TRAINING)
    assert scores(model, normalised[["sample", *model.genes]]) == scores(model, TRAINING)
    assert scores(model, normalised) == scores(model, TRAINING)


def test_another_measure_is_refused_unless_it_is_carried_by_quantile(model):
    logs = with_values(np.log2(per_million(NEW) + 1))
    with pytest.raises(InputError, match="not counts"):
        model.predict(logs)
    with pytest.raises(InputError, match="are in FPKM"):
        model.predict(with_values(per_million(NEW)), unit="FPKM")
    assert scores(model, logs, transfer="quantile") == scores(model, NEW, transfer="quantile")


def test_counts_are_normalised_before_their_quantiles_meet_a_model_of_another_platform():
    other = fit(with_values(np.log2(per_million(TRAINING)), TRAINING))
    deep = with_values(NEW[GENES] * DEPTH)
    expected = scores(other, with_values(per_million(NEW)), transfer="quantile")
    assert scores(other, deep, transfer="quantile") == expected
    assert scores(other, deep, transfer="quantile", normalise="none") != expected


def test_a_covariate_that_reads_like_a_gene_is_not_divided_or_counted():
    adjusted = fit(TRAINING.rename(columns={"age": "X9"}), covariates="X9")
    expected = scores(fit(TRAINING, covariates="age"), NEW)
    assert scores(adjusted, NEW.rename(columns={"age": "X9"})) == pytest.approx(expected)


def test_a_model_of_values_as_given_stays_version_1(tmp_path):
    fit(TRAINING, normalise="none").save(tmp_path / "model.json")
    assert json.loads((tmp_path / "model.json").read_text())["format_version"] == 1


@pytest.mark.parametrize("form", ["expected", "log2", "log2 of never whole", "ln"])
def test_a_sample_in_any_form_is_scored_alone_as_in_a_batch(form, tmp_path):
    cohort = load_cohort(expression=depth_only(0, form, patients=100, genes=250, effect=1.5))
    analyse(cohort, until="fit", methods="ridge", top=2, jobs=1).models["ridge"].save(tmp_path / "model.json")
    model, new = load_model(tmp_path / "model.json"), depth_only(1, form, patients=30, genes=250)
    batch = scores(model, new)
    assert len(set(batch)) > 2
    assert [scores(model, new.iloc[[row]])[0] for row in range(4)] == batch[:4]
    assert np.corrcoef(scores(model, depth_only(1, patients=30, genes=250)), batch)[0, 1] > 0.9


def test_few_reads_are_raised_to_the_training_floor_and_a_shallow_sample_is_named(caplog):
    training = depth_only(0, reads=20, patients=100, genes=250, effect=1.5)
    result = analyse(load_cohort(expression=training), until="fit", methods="ridge", top=None, jobs=1)
    model, values = result.models["ridge"], training.filter(regex="^G")
    totals = values.sum(axis=1)
    floor = float(f"{10 / totals.quantile(0.1) * 1e6:.2g}")
    floored = training.assign(**(values.div(totals, axis=0) * 1e6).clip(lower=floor))
    assert scores(model, training) == pytest.approx(scores(model, floored, normalise="none"))
    scores(model, depth_only(1, reads=0.3, patients=1, genes=250))
    assert "far less deeply than the training cohort" in caplog.text


@pytest.mark.parametrize(("form", "reads"), [("expected", 200), ("log2", 200), ("whole", 2)])
def test_depth_does_not_validate_a_model_that_is_carried_by_quantile(form, reads):
    # In training every gene follows a level that tracks the outcome, so the model adds them all up.
    training = depth_only(0, "log2", patients=100, genes=250)
    training.iloc[:, 3:] -= training.iloc[:, 3:].mean()
    model = analyse(load_cohort(expression=training), until="fit", methods="ridge", jobs=1).models["ridge"]
    new = depth_only(1, form, reads, genes=250)

    def c_index(**options):
        risk = scores(model, new, transfer="quantile", **options)
        return concordance_index(new["days"], np.negative(risk), new["event"])

    assert abs(c_index(normalise="none") - 0.5) > 0.13
    assert abs(c_index() - 0.5) < 0.07


def test_a_model_without_a_floor_ranks_logged_counts_as_its_release_did(tmp_path, caplog):
    fit(with_values(np.log2(per_million(TRAINING)), TRAINING)).save(path := tmp_path / "model.json")
    document = json.loads(path.read_text())
    del document["count_floor"]
    path.write_text(json.dumps(document))
    model, logs = load_model(path), with_values(np.log2(NEW[GENES] * DEPTH + 1))
    assert scores(model, logs, transfer="quantile") == scores(
        model, logs, transfer="quantile", normalise="none"
    )
    assert "--normalise cpm removes that" in caplog.text
