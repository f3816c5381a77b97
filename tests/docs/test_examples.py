"""The manual's examples run, and print what it says that they do."""

import gzip
import re
from pathlib import Path

import numpy as np
import pytest

from tcga_cuts.api.catalogue import options_for
from tcga_cuts.api.jobs import load_cohort
from tcga_cuts.api.targets import jobs_for
from tests.cli.running import command, refusal
from tests.docs.pages import DOCS, blocks, commands, prose


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def on_one_line(text):
    return " ".join(text.split())


def saved_pipeline(page):
    (text,) = (text for language, text in blocks(DOCS / page) if language == "toml")
    Path("study.toml").write_text(text)
    return "study.toml"


def test_the_tutorial_prints_and_writes_what_it_shows():
    """A `text` block quotes the output of the command before it."""
    page, printed, quotations = DOCS / "tutorial.md", "", 0
    for language, text in blocks(page):
        if language == "text":
            assert on_one_line(text) in printed
            quotations += 1
        for name, *words in commands(text):
            one_job = ("--jobs", 1) if "jobs" in options_for(name) else ()
            printed = on_one_line(command(name, *words, *one_job).output)
    files = re.findall(r"`(results/[^`]+)`", prose(page))
    assert quotations and files
    assert not [file for file in files if not Path(file).exists()]


def test_the_example_replaces_no_file():
    Path("second.csv").write_text("mine")
    assert "second.csv is there already" in refusal("example", ".")
    assert [(file.name, file.read_text()) for file in Path().iterdir()] == [("second.csv", "mine")]


def test_the_python_page_runs():
    command("example")
    names = {}
    for language, text in blocks(DOCS / "python.md"):
        if language == "python":
            exec(text, names)
    assert "worse" in names["found"].verdict and names["model"].cuts_
    assert set(names["joint"].left_out["cohort"]) == {"discovery", "second"}
    assert all(Path(file).is_file() for file in ("model.json", "plk1.pdf", "calibration.png"))


def test_the_example_of_a_pipeline_file_parses():
    Path("tpm.tsv").touch()
    Path("patients.xlsx").touch()
    assert [job.settings.max_cuts for job in jobs_for("run", [saved_pipeline("running.md")], {})] == [2, 1]


def write_synthetic_series(name, time_key, event_key, longest):
    """40 patients and 30 probes, laid out as a series matrix of GEO. Every other patient has the event."""
    rng = np.random.default_rng(0)
    samples = [f"GSM{number}" for number in range(1000, 1040)]
    rows = [
        ["!Sample_geo_accession", *samples],
        ["!Sample_characteristics_ch1", *(f"{time_key}: {t:.1f}" for t in rng.uniform(1, longest, 40))],
        ["!Sample_characteristics_ch1", *(f"{event_key}: {place % 2}" for place in range(40))],
        ["!series_matrix_table_begin"],
        ["ID_REF", *samples],
        *([f"{200000 + probe}_at", *(f"{x:.4f}" for x in rng.normal(8, 1, 40))] for probe in range(30)),
        ["!series_matrix_table_end"],
    ]
    with gzip.open(f"{name}_series_matrix.txt.gz", "wt") as file:
        file.writelines("\t".join(row) + "\n" for row in rows)


def test_the_recipe_for_pooling_reads_series_of_geos_layout(caplog):
    write_synthetic_series("GSE20685", "follow_up_duration (years)", "event_death", 9)
    write_synthetic_series("GSE42568", "overall survival time_days", "overall survival event", 3000)
    with gzip.open("GPL570.annot.gz", "wt") as file:
        file.write("^Annotation\n!platform_table_begin\nID\tGene title\tGene symbol\n")
        file.writelines(f"{200000 + probe}_at\tsynthetic\tZNF{100 + probe}\n" for probe in range(30))
        file.write("!platform_table_end\n")

    tcga, *series = jobs_for("pool", [saved_pipeline("pooling.md")], {})
    assert "brca" in tcga.input.project.lower() and "other commands" not in caplog.text
    for job, unit in zip(series, ("years", "days"), strict=True):
        cohort = load_cohort(job)
        assert (cohort.origin.time_unit, cohort.survival.event.sum()) == (unit, 20)
        assert cohort.expression.symbols[0] == "ZNF100"
