"""The model file: what is saved comes back, and anything else is refused in our own words."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tcga_cuts import InputError
from tcga_cuts.study.models.baselines import Baseline
from tcga_cuts.study.models.effects import CovariateEffect, GeneEffect, Step
from tcga_cuts.study.models.file import load_model, save_model
from tcga_cuts.study.models.model import Model
from tcga_cuts.study.models.provenance import Training
from tests.study.models.conftest import cohort_table, command

# Fitted on a synthetic cohort. Never write it again: it shows that old files stay readable.
VERSION_1 = Path(__file__).with_name("version_1.json")
NUMBERS = st.floats(allow_nan=False, allow_infinity=False)


def ascending(elements, least, most):
    return st.lists(elements, min_size=least, max_size=most).map(lambda own: tuple(sorted(own)))


@st.composite
def models(draw):
    def gene(name):
        cuts = draw(ascending(NUMBERS, 0, 3))
        steps = tuple(Step(cut, draw(NUMBERS), draw(st.floats(0, 1)), draw(st.booleans())) for cut in cuts)
        low, high = draw(ascending(NUMBERS, 2, 2))
        return GeneEffect(name, draw(st.text()), steps, draw(NUMBERS), low, (low,) * 50 + (high,) * 51)

    family = draw(st.sampled_from(["survival", "binary", "count", "continuous"]))
    times = draw(ascending(st.floats(1e-3, 1e6), 3, 3))
    levels = draw(st.sampled_from([(), ("I", "=II", "Ⅲ")]))
    return Model(
        method=draw(st.text()),
        family=family,
        expression_unit=draw(st.text()),
        time_unit=draw(st.text()),
        genes=tuple(map(gene, draw(st.lists(st.text(), max_size=3, unique=True)))),
        covariates=(CovariateEffect(draw(st.text()), levels, (draw(NUMBERS),) * (2 if levels else 1)),),
        offset=draw(NUMBERS),
        risk_thresholds=draw(ascending(NUMBERS, 0, 2)),
        baseline=Baseline(times[:2], (0.9, 0.5), draw(ascending(NUMBERS, 2, 2)), times[2])
        if family == "survival"
        else None,
        training=Training(draw(st.text()), "nested", 30, draw(st.none() | st.integers(0, 30)), ("ab",)),
    )


@settings(derandomize=True, max_examples=60, deadline=None, database=None)
@given(model=models())
def test_any_model_comes_back_to_the_last_bit(tmp_path_factory, model):
    path = tmp_path_factory.getbasetemp() / "round-trip.json"
    save_model(model, path)
    assert load_model(path) == model


def test_a_version_1_file_gives_the_predictions_of_its_own_numbers(apply, new):
    document = json.loads(VERSION_1.read_text())
    (age, stage), baseline = document["covariates"], document["baseline"]
    score = document["offset"] + new["age"] * age["coef"][0]
    score += new["stage"].map(dict(zip(stage["levels"], [0, *stage["coef"]], strict=True)))
    for gene in document["genes"]:
        score += sum(step["coef"] * (new[gene["gene"]] >= step["cut"]) for step in gene["cuts"])
    at_12 = baseline["survival"][np.searchsorted(baseline["time"], 12, side="right") - 1]

    _, found = apply("predict", new, "--times", "12", model=VERSION_1)
    assert document["format_version"] == 1
    assert document["genes"]
    np.testing.assert_allclose(found["risk_score"], score, atol=1e-12)
    np.testing.assert_allclose(found["survival_12"], at_12 ** np.exp(score), atol=1e-12)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "not JSON"),
        (b"\x80\x04\x95 a pickle", "not JSON"),
        (b"[" * 100_000, "not JSON"),
        (b"[1, 2]", "not a tcga-cuts model"),
        (b'{"format_version": 1, "command": "run"}', "not a tcga-cuts model"),
        (b'{"format_version": 4}', "Upgrade"),
        (b'{"format_version": 1, "method": "binilasso"}', "damaged: model has no family"),
    ],
    ids=range(7),
)
def test_other_files_are_refused(tmp_path, content, message):
    (tmp_path / "model.json").write_bytes(content)
    with pytest.raises(InputError, match=message):
        load_model(tmp_path / "model.json")


def test_a_folder_or_a_wrong_path_gets_directions(fitted):
    assert "minilasso.json" in command("predict", fitted, "--expression", "x.csv", status=2)
    assert "Check the path" in command("predict", fitted / "x.json", "--expression", "x.csv", status=2)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_again_by_an_editor_loads(tmp_path, encoding):
    (tmp_path / "model.json").write_text(VERSION_1.read_text(), encoding=encoding, newline="\r\n")
    assert load_model(tmp_path / "model.json") == load_model(VERSION_1)


def places(node):
    keys = (
        list(node) if isinstance(node, dict) else range(min(len(node), 2)) if isinstance(node, list) else ()
    )
    for key in keys:
        yield node, key
        yield from places(node[key])


@pytest.mark.parametrize("junk", [None, "\ud800", -1, 10**400, float("nan"), True, [], {}, ...], ids=range(9))
def test_a_damaged_field_is_refused_or_leaves_a_model_that_works(tmp_path, junk):
    text, path, new = VERSION_1.read_text(), tmp_path / "model.json", cohort_table(1, "", rows=5)
    total, accepted = len(list(places(json.loads(text)))), 0
    for number in range(total):
        node, key = list(places(document := json.loads(text)))[number]
        if junk is ...:
            del node[key]
        else:
            node[key] = junk
        path.write_text(json.dumps(document))
        try:
            model = load_model(path)
            score = model.score(new[[effect.gene for effect in model.genes]].to_numpy(), new)
        except InputError:
            continue
        accepted += 1
        assert pd.notna(model.survival(score, np.array([12.0]))).all()
    assert accepted < total / 2
