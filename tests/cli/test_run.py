import json
import os
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from tests.base.tasks.cluster import running_cluster
from tests.cli.running import QUICK, command, refusal, saved, synthetic_table
from tests.sources.tcga.loopback import Loopback
from tests.sources.tcga.synthetic import SyntheticProject

COLUMNS = {
    "cohort.csv": "sample patient time event",
    "excluded.csv": "sample reason",
    "screen.csv": "gene coef se aic ibs kept status",
    "cuts.csv": "method gene cut coef hazard_ratio ci_low ci_high n_above events_above",
    "metrics.csv": "method fold aic ibs c_index n_cuts rel_aic rel_ibs rel_c_index",
}


def results(folder):
    files = [*folder.glob("*.csv"), *folder.glob("*.json"), *folder.glob("models/*")]
    return {path.name: path.read_bytes() for path in files if path.name != "run.json"}


def resampled_run(table, folder, *options):
    words = ("--expression", saved(table, folder), "--folds", 3, "--bootstrap", 3, "--out", folder / "out")
    return command("run", *words, *options)


@pytest.fixture(scope="module")
def on_one_core(tmp_path_factory):
    folder = tmp_path_factory.mktemp("one-core")
    resampled_run(synthetic_table(), folder, "--jobs", 1, "--no-resume")
    return results(folder / "out")


def test_the_demo_writes_every_documented_file(tmp_path):
    result = command("demo", "--out", tmp_path, *QUICK, "--covariates", "age,er")
    for name, columns in COLUMNS.items():
        assert list(pd.read_csv(tmp_path / name))[: len(columns.split())] == columns.split()
    methods = ["panel", "binilasso", "minilasso", "median", "ridge", "clinical"]
    assert (
        pd.read_csv(tmp_path / "metrics.csv")["method"].tolist()
        == np.repeat(["ridge-all", *methods, "cgam"], 3).tolist()
    )
    assert {path.stem for path in (tmp_path / "models").iterdir()} == {"ridge-all", *methods}
    assert json.loads((tmp_path / "run.json").read_text())["cohort"]["events"] == 51
    assert (
        result.stdout.endswith(f"Report: {tmp_path / 'report.html'}\n") and "Clinical only" in result.stdout
    )
    assert "198 patients" in result.stderr


def test_results_are_the_same_for_any_jobs_and_when_resumed_but_not_for_changed_input(tmp_path, on_one_core):
    table = synthetic_table()
    resampled_run(table, tmp_path, "--jobs", 2)
    assert results(tmp_path / "out") == on_one_core
    assert "reused 3 of 3" in resampled_run(table, tmp_path, "--jobs", 1).stderr
    assert results(tmp_path / "out") == on_one_core
    table.loc[0, "NOISE0"] += 1e-6
    assert "reused" not in resampled_run(table, tmp_path, "--jobs", 1).stderr


def test_results_are_the_same_on_dask(tmp_path, on_one_core):
    with running_cluster(tmp_path) as cluster:
        resampled_run(synthetic_table(), tmp_path, "--scheduler", cluster.address)
    assert results(tmp_path / "out") == on_one_core


def test_tcga_projects_go_from_their_names_to_reports_that_show_the_planted_genes(tmp_path):
    projects = [
        SyntheticProject(tmp_path / name, files=500, genes=100, project=f"TCGA-{name}", seed=seed)
        for seed, name in enumerate(["BRCA", "KIRC"])
    ]
    with Loopback(*projects) as server:
        command("fetch", "brca", "TCGA-KIRC", "--gdc-url", server.url)
    words = ("--gdc-url", server.url, "--covariates", "age,stage", "--top", 8, "--out", tmp_path / "out")
    assert "Index: " in command("run", "brca", "kirc", *words, *QUICK).stdout  # the server has gone
    for name, project in zip(["brca", "kirc"], projects, strict=True):
        assert set(pd.read_csv(tmp_path / "out" / name / "cuts.csv")["gene"]) & set(project.planted)
        assert {"gdc.lock.json", "report.html"} < {path.name for path in (tmp_path / "out" / name).iterdir()}


def test_finding_no_cuts_is_a_result_with_a_report(tmp_path):
    table = synthetic_table().drop(columns=["UP", "A1BG-AS1"])
    result = command(
        "run", "--expression", saved(table, tmp_path), "--rule", "1se", "--out", tmp_path, *QUICK
    )
    assert pd.read_csv(tmp_path / "cuts.csv").empty and (tmp_path / "report.html").is_file()
    assert "found no signal, so the panel is empty" in " ".join(result.stdout.split())


@pytest.mark.parametrize("protocol", ["nested", "paper"])
def test_ten_events_among_many_genes_run_with_every_method(tmp_path, protocol):
    table = synthetic_table(rows=40, genes=60)
    table.loc[table.index[table["event"] == 1][10:], "event"] = 0
    options = ("--methods", "binilasso,minilasso,binacox,median,maxstat,ridge", "--protocol", protocol)
    command("run", "--expression", saved(table, tmp_path), *options, "--out", tmp_path, *QUICK)
    assert np.isfinite(pd.read_csv(tmp_path / "metrics.csv")["aic"]).all()


def test_too_few_events_are_refused_and_nothing_is_written(tmp_path):
    table = synthetic_table().assign(event=np.arange(200) < 8)
    message = refusal("run", "--expression", saved(table, tmp_path), "--out", tmp_path / "out")
    assert "too few events" in message and "8 among 200" in message
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--methods", "binilaso"), "Did you mean 'binilasso'?"),
        (("--covariates", "stge"), "Did you mean 'stage'?"),
        (("--max-cuts", "0"), "1 or more"),
        (("--max-cuts", "two"), "whole number"),
        (("--max-cuts", "none", "--limit", "exactly"), "needs a number of cuts"),
        (("--bins", "300"), "the most is 255"),
        (("--candidates", "quantiles"), "Did you mean 'quantile'?"),
        (("--source", "xena"), "--source is for a TCGA project"),
        (("--clinical", "nowhere.csv"), "nowhere.csv does not exist"),
        (("--jobs", "0"), "jobs is 0"),
        (("brca",), "not both"),
    ],
)
def test_a_mistaken_option_is_explained(tmp_path, options, message):
    assert message in refusal(
        "run", "--expression", saved(synthetic_table(), tmp_path), "--out", tmp_path, *options
    )


def test_mistaken_targets_are_explained(tmp_path):
    assert "Name a TCGA project" in refusal("run")
    assert "Did you mean 'case-study'?" in refusal("run", "casestudy")
    assert "--expression" in refusal("run", saved(synthetic_table(), tmp_path))


def test_by_default_a_quicker_command_does_not_replace_anothers_results(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for stage in ("fit", "screen"):
        command(stage, "--expression", saved(synthetic_table(), tmp_path, "mine.csv"), "--jobs", 1)
    assert (tmp_path / "results/mine-fit/cuts.csv").is_file()
    assert (tmp_path / "results/mine-screen/screen.csv").is_file()


def test_more_boundary_terms_than_the_events_support_are_refused(tmp_path):
    assert "lower --top" in refusal("demo", "--boundary-terms", "--out", tmp_path, *QUICK)


def test_results_never_replace_an_input(tmp_path):
    path = saved(synthetic_table(), tmp_path, "cohort.csv")
    assert "would replace the input" in refusal("run", "--expression", path, "--out", tmp_path)
    assert "cannot be written" in refusal("run", "--expression", path, "--out", path / "below")


def test_a_name_outside_the_terminals_code_page_is_no_failure(tmp_path):
    path = saved(synthetic_table().rename(columns={"UP": "TGF-β"}), tmp_path)
    words = [sys.executable, "-m", "tcga_cuts", "screen", "--expression", path, "--out", tmp_path]
    ran = subprocess.run(
        words, capture_output=True, check=True, env=os.environ | {"PYTHONIOENCODING": "cp1252"}
    )
    assert rb"TGF-\u03b2" in ran.stdout


def test_help_imports_no_numerical_library():
    script = "import sys, tcga_cuts.cli; print(*{'numpy', 'pandas', 'numba', 'sklearn'} & set(sys.modules))"
    assert (
        subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout.strip() == b""
    )
