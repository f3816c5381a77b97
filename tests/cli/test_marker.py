import json

import pandas as pd
import pytest

import tcga_cuts
from tests.cli.running import command, refusal, saved
from tests.output.report.browser import chromium, layout_faults
from tests.study.marker.synthetic import GROWTH, amounts

NAME = "<b>$x$ & growth"
SVG = "--figures", "svg"


def leading_columns(file, expected):
    return list(pd.read_csv(file))[: len(expected.split())] == expected.split()


@pytest.fixture(scope="module")
def trial(tmp_path_factory):
    folder = tmp_path_factory.mktemp("trial")
    (folder / "sets.gmt").write_text("\t".join([NAME, "na", *GROWTH, "ABSENT"]))
    words = "--signature", folder / "sets.gmt", "--treatment", "arm", "--covariates", "age", *SVG
    return folder / "out", command("marker", NAME, saved(amounts(), folder), *words, "--out", folder / "out")


def test_the_files_and_what_is_said(trial):
    out, result = trial
    ratio = "n events hazard_ratio ci_low ci_high"
    assert leading_columns(
        out / "marker.csv", f"cohort endpoint marker group adjusted cut {ratio} p_value logrank_p ph_p"
    )
    assert leading_columns(out / "groups.csv", "cohort sample marker value group")
    assert leading_columns(out / "interaction.csv", f"cohort marker group {ratio} interaction_p")
    assert pd.read_csv(out / "groups.csv")["group"].value_counts().tolist() == [75, 75]
    assert "sets.gmt" in json.loads((out / "run.json").read_text())["input_checksums"]
    assert tcga_cuts.load_model(out / "models" / "marker.json").genes == GROWTH
    page = (out / "report.html").read_text()
    for text in page, " ".join(result.output.split()):
        assert all(
            words in text
            for words in ("arms were randomised", "ABSENT", "random sets", "drug against placebo")
        )
    assert "<b>$x" not in page and page.count("<svg") == 7


def test_report_draws_the_same_page_again(trial):
    page = trial[0] / "report.html"
    first = page.read_bytes()
    page.unlink()
    command("report", trial[0])
    assert page.read_bytes() == first


@pytest.fixture(scope="module")
def endpoints(tmp_path_factory):
    folder = tmp_path_factory.mktemp("endpoints")
    tables = [amounts(seed).rename(columns={"days": "OS.time", "event": "OS"}) for seed in range(2)]
    tables[0] = tables[0].assign(**{"PFI.time": tables[0]["OS.time"] / 2, "PFI": 1})
    for table, name in zip(tables, ("a.csv", "b.csv"), strict=True):
        saved(table, folder, name)
    keys = 'cut = "median"\nendpoint = ["OS", "PFI"]\n'
    (folder / "study.toml").write_text(
        "".join(f'[[cohorts]]\nexpression = "{name}.csv"\n{keys}' for name in "ab")
    )
    command("marker", "UP0", folder / "study.toml", *SVG, "--out", folder / "out")
    return folder


def test_cohorts_and_endpoints_are_side_by_side_from_a_pipeline_file_as_from_python(endpoints):
    table = pd.read_csv(endpoints / "out" / "marker.csv")
    rows = table.query("group == 'high'")[["cohort", "endpoint"]].agg(" ".join, axis=1)
    assert rows.tolist() == ["a OS", "a PFI", "b OS", "pooled OS"]
    assert "no time column for PFI" in (endpoints / "out" / "report.html").read_text()
    found = tcga_cuts.marker(
        "UP0", [endpoints / "a.csv", endpoints / "b.csv"], cut="median", endpoint="OS,PFI"
    )
    pd.testing.assert_frame_equal(found.table, table, check_dtype=False)
    assert repr(found) == "<MarkerResults for UP0 in 2 cohorts>" and "Pooled" in found._repr_html_()
    assert found.plot().description == "Hazard ratios, high against low"


def test_the_pages_are_laid_out_without_a_fault(trial, endpoints):
    with chromium() as browser:
        for out in trial[0], endpoints / "out":
            page = browser.new_page()
            page.goto((out / "report.html").as_uri())
            assert layout_faults(page) == []


def test_a_second_question_replaces_the_first_but_never_another_commands_results(tmp_path):
    table, out = saved(amounts(), tmp_path), tmp_path / "out"
    command("marker", "UP0,UP1", table, "--cut", "median", *SVG, "--out", out)
    assert "UP0 high, UP1 low" in (out / "report.html").read_text()
    command("marker", "UP0", table, *SVG, "--out", out)
    assert not [file for file in out.rglob("*") if "UP" in file.name or "pair" in file.name]
    (out / "run.json").write_text('{"format_version": 1, "cohort": {}}')
    assert "another command's results" in refusal("marker", "UP0", table, "--out", out)


def test_a_refusal_writes_nothing(tmp_path):
    assert "Did you mean UP" in refusal(
        "marker", "UPO", saved(amounts(), tmp_path), "--out", tmp_path / "out"
    )
    assert "marker and then the cohort" in refusal("marker", "kirc")
    assert not (tmp_path / "out").exists()
