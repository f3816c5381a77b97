import json
import re

import pytest

from tcga_cuts.api.catalogue import cohort_options
from tcga_cuts.api.pipeline_files import read_pipeline, shipped_pipelines
from tcga_cuts.methods.settings import Settings
from tests.cli.running import QUICK, command, refusal, saved, synthetic_table

STUDY = """
format_version = "1"

[settings]
methods = ["binilasso"]
max-cuts = 1
seed = 5

[[cohorts]]
expression = "data/first.csv"

[[cohorts]]
name = "../Second <b>"
expression = "data/second.csv"
max_cuts = "none"
"""


@pytest.fixture
def study(tmp_path):
    (tmp_path / "data").mkdir()
    for seed, name in enumerate(["first.csv", "second.csv"]):
        saved(synthetic_table(seed), tmp_path / "data", name)
    (tmp_path / "study.toml").write_text(STUDY.replace("\n", "\r\n"), encoding="utf-8-sig")
    return tmp_path / "study.toml"


def test_cohorts_get_folders_and_an_index_and_the_command_line_wins(study, tmp_path):
    command("run", study, "--seed", 7, "--out", tmp_path / "out", *QUICK)
    records = [
        json.loads((tmp_path / "out" / name / "run.json").read_text()) for name in ("first", "second-b")
    ]
    assert [(own["settings"]["max_cuts"], own["seed"]) for own in records] == [(1, 7), (None, 7)]
    assert "second-b/report.html" in (tmp_path / "out" / "index.html").read_text()


def test_one_cohorts_failure_does_not_stop_the_next_but_is_the_exit_status(study, tmp_path):
    saved(synthetic_table().head(12), tmp_path / "data", "first.csv")
    assert "No results for first" in refusal("fit", study, "--out", tmp_path / "out")
    assert (tmp_path / "out" / "second-b" / "cuts.csv").is_file()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("max-cuts", "max_cut", "Did you mean 'max_cuts'?"),
        ("[settings]", "[setings]", "Did you mean 'settings'?"),
        ("name =", "nmae =", "Did you mean 'name'?"),
        ("[settings]", "", "'methods' belongs under"),
        ("seed = 5", "seed = 'five'", "whole number"),
        ("seed = 5", "protocol = 'nestd'", "Did you mean 'nested'?"),
        ("seed = 5", "boundary_terms = 'yes'", "true or false"),
        ("seed = 5", "time = [1]", "must be text"),
        ("seed = 5", "rule = [1]", "must be text"),
        ("seed = 5", "seed = ", "not valid TOML"),
        ("data/first", "C:\\Users\\first", "single quotes"),
        ('version = "1"', "version = 2", "Upgrade"),
    ],
)
def test_a_mistake_in_the_file_is_explained(study, old, new, message):
    study.write_text(STUDY.replace(old, new))
    said = refusal("run", study)
    assert "study.toml" in said and message in said


def test_the_shipped_pipelines_say_what_their_names_promise():
    case_study, paper = (read_pipeline(shipped_pipelines()[name], {}) for name in ("case-study", "paper"))
    assert [(job.folder_name, job.input.source, job.settings) for job in case_study] == [
        (name, "gdc", Settings()) for name in ("brca", "gbm", "kirc")
    ]
    assert [job.settings.max_cuts for job in paper] == [None] * 3 + [2] * 3
    assert {(job.input.source, job.settings.protocol) for job in paper} == {("paper", "paper")}


def test_the_template_shows_the_defaults_and_only_real_keys(tmp_path):
    text = command("template").stdout
    (tmp_path / "own.toml").write_text(text)
    assert read_pipeline(tmp_path / "own.toml", {})[0].settings == Settings()
    assert (
        {"weights", "exclude"} < set(re.findall(r"^# (\w+) = ", text, re.MULTILINE)) < set(cohort_options())
    )


def test_a_key_for_another_command_is_mentioned(study, tmp_path):
    said = command("screen", study, "--out", tmp_path / "out", "--jobs", 1).stderr
    assert "study.toml: these keys are for other commands than screen: methods, max_cuts." in said
