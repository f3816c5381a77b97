"""A marker's model, applied with its cut frozen."""

import json

import numpy as np
import pytest

import tcga_cuts
from tcga_cuts import InputError
from tests.study.marker.synthetic import GROWTH, amounts, as_ct, genes_of, logged

OLD, NEW = amounts(0), amounts(1)
MARKERS = {"UP0": {}, "UP0/NOISE0": {}, "growth": {"signature": GROWTH}}


def expression(table):
    return table[["sample", *genes_of(table)]]


def saved(name, folder, table=OLD, unit=None, cut="median"):
    cohort = tcga_cuts.load_cohort(expression=table, unit=unit)
    found = tcga_cuts.marker(name, cohort, cut=cut, covariates="age", **MARKERS[name])
    found.models["marker"].save(folder / "marker.json")
    return found, tcga_cuts.load_model(folder / "marker.json")


@pytest.mark.parametrize("name", MARKERS)
@pytest.mark.parametrize("cut", ["median", "best"])
def test_its_own_patients_get_their_groups_again_in_either_precision(name, cut, tmp_path):
    found, model = saved(name, tmp_path, cut=cut)
    single = expression(OLD).astype(dict.fromkeys(genes_of(OLD), np.float32))
    for table in expression(OLD), single:
        assert model.predict(table)["risk_group"].tolist() == found.groups["group"].tolist()


def test_new_patients_meet_the_saved_means_and_sds_even_alone(tmp_path):
    found, model = saved("growth", tmp_path)
    logs = np.log(OLD[GROWTH])
    expected = ((np.log(NEW[GROWTH]) - logs.mean()) / logs.std()).mean(axis=1)
    predicted = model.predict(expression(NEW))
    np.testing.assert_allclose(predicted["marker_value"], expected, atol=1e-5)
    assert ((predicted["risk_group"] == "high") == (expected >= found.table["cut"][0])).all()
    assert model.predict(NEW.loc[:0, ["sample", *GROWTH]])["risk_score"][0] == predicted["risk_score"][0]
    assert model.genes == GROWTH and json.loads((tmp_path / "marker.json").read_text())["format_version"] == 3
    assert model.validate(tcga_cuts.load_cohort(expression=NEW)).document["harrell_c"]["low"] > 0.5


def test_one_patient_on_another_scale_is_not_scored(tmp_path):
    predicted = saved("growth", tmp_path)[1].predict(expression(logged(NEW)).head(1))
    assert predicted["risk_score"].isna().all() and "off the model's scale" in predicted["note"][0]


@pytest.mark.parametrize("name", MARKERS)
@pytest.mark.parametrize(("form", "unit"), [(logged, None), (as_ct, "Ct")])
def test_on_another_platform_the_same_patients_are_high(name, form, unit, tmp_path):
    _, model = saved(name, tmp_path)
    expected = model.predict(expression(NEW), transfer="quantile")["risk_group"].tolist()
    other = expression(form(NEW))
    assert expected.count("high") == 75
    assert model.predict(other, transfer="quantile", unit=unit)["risk_group"].tolist() == expected
    adapted = model.adapt(other, unit=unit).models["marker"]
    assert adapted.predict(other, unit=unit)["risk_group"].tolist() == expected
    assert adapted.predict(other.head(1), unit=unit)["risk_group"].tolist() == expected[:1]
    from_there = saved(name, tmp_path, form(OLD), unit)[1]
    assert from_there.predict(expression(NEW), transfer="quantile")["risk_group"].tolist() == expected


def test_a_signature_does_without_half_of_its_genes_and_a_ratio_without_neither(tmp_path, caplog):
    model = saved("growth", tmp_path)[1]
    assert model.predict(expression(NEW).drop(columns=GROWTH[:2]))["genes_missing"].eq(2).all()
    assert "lacks 2 of the 4 genes of growth: UP0, UP1" in caplog.text
    fewer = tcga_cuts.load_cohort(expression=NEW.drop(columns="UP0"))
    assert model.adapt(fewer, recalibrate="yes").models["marker"].genes == GROWTH[1:]
    with pytest.raises(InputError, match="A signature needs half"):
        model.predict(expression(NEW).drop(columns=GROWTH[:3]))
    ratio = saved("UP0/NOISE0", tmp_path)[1]
    with pytest.raises(InputError, match="A ratio needs both"):
        ratio.predict(expression(NEW).drop(columns="UP0"))
    gappy = ratio.predict(expression(NEW).assign(UP0=NEW["UP0"].where(NEW.index > 0)))
    assert gappy["risk_score"].isna().tolist() == [True] + [False] * 149


@pytest.mark.parametrize("damage", [{"sds": [1, 0, 1, 1]}, {"weights": [1]}, {"kind": "sum"}])
def test_a_damaged_formula_is_refused(damage, tmp_path):
    saved("growth", tmp_path)
    document = json.loads((tmp_path / "marker.json").read_text())
    document["derived"]["formula"] |= damage
    (tmp_path / "marker.json").write_text(json.dumps(document))
    with pytest.raises(InputError, match="is damaged"):
        tcga_cuts.load_model(tmp_path / "marker.json")
