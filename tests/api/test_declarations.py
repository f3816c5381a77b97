"""The flag, the pipeline key, the Python keyword, run.json and the manual follow from one declaration."""

import json
import subprocess
import sys
from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import tcga_cuts
from tcga_cuts import InputError
from tcga_cuts.api.catalogue import cohort_options, declarations, options_for
from tcga_cuts.api.jobs import make_job
from tcga_cuts.api.targets import jobs_for
from tcga_cuts.base.options.declaring import REQUIRED, options_of
from tcga_cuts.cli import main
from tcga_cuts.cli.reference import reference_page
from tcga_cuts.methods.settings import Settings
from tcga_cuts.output.figure_formats import figure_formats
from tests.cli.running import command, refusal, saved, synthetic_table

ROOT = Path(__file__).parents[2]


def test_the_manuals_page_of_options_is_current():
    assert (ROOT / "docs" / "options.md").read_text(encoding="utf-8") == reference_page(), "Run `make docs`."


def test_no_option_of_a_cohort_is_declared_twice():
    names = Counter(own.name for own in declarations() if own.group.in_pipelines and not own.is_borrowed)
    assert max(names.values()) == 1


def test_a_default_is_a_value_that_the_option_takes():
    for own in declarations():
        for default in (own.default, own.paper, *own.by_command.values()):
            if default not in (None, REQUIRED):
                assert own.read(default) == default, own.name


def test_the_commands_keep_their_released_flags():
    released = json.loads((Path(__file__).parent / "released_flags.json").read_text())
    for name, flags in released.items():
        assert set(flags.split()) <= {flag for own in main.commands[name].params for flag in own.opts}, name


def test_help_gives_each_commands_real_defaults():
    run, fit = (" ".join(command(name, "--help").stdout.split()) for name in ("run", "fit"))
    assert "stability of cuts. [default: 100]" in run and "stability of cuts. [default: 0]" in fit
    assert "[default: 5; with --protocol paper: 10]" in run and "[default: values]" in run


def test_help_imports_no_heavy_library():
    script = "import sys, tcga_cuts.cli as c; c.main(['-h'], standalone_mode=False); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    heavy = {"pygam", "lifelines", "sksurv", "pandas", "numpy", "numba", "matplotlib"}
    assert not heavy & set(loaded.splitlines()[-1].split())


def test_a_flag_a_key_and_a_keyword_leave_the_same_record(tmp_path):
    table = saved(synthetic_table(rows=80), tmp_path)
    words = "--top", "all", "--covariates", "age", "--where", "age>35", "--time-unit", "days", "--no-cache"
    command("screen", "--expression", table, *words, "--jobs", 1, "--out", tmp_path / "flags")
    keys = 'top = "all"\ncovariates = ["age"]\nwhere = "age>35"\ntime-unit = "days"\nno_cache = true'
    (tmp_path / "study.toml").write_text(f'[[cohorts]]\nexpression = "{table.name}"\n{keys}')
    command("screen", tmp_path / "study.toml", "--jobs", 1, "--out", tmp_path / "keys")
    cohort = tcga_cuts.load_cohort(expression=table, time_unit="days", no_cache=True, top=None)
    results = tcga_cuts.analyse(cohort, until="screen", covariates="age", where=["age>35"], jobs=1)
    results.save(tmp_path / "keywords")

    for way in ("flags", "keys", "keywords"):
        record = json.loads((tmp_path / way / "run.json").read_text())
        assert list(record["settings"]) == list(options_of(Settings))
        assert (record["settings"]["top"], record["settings"]["covariates"]) == (None, ["age"])
        assert record["options"] == {"where": ["age>35"], "time_unit": "days", "no_cache": True}


def test_every_key_of_a_pipeline_file_is_some_commands_flag():
    assert set(cohort_options()) <= {name for own in main.commands for name in options_for(own)}


@pytest.mark.parametrize(
    ("given", "meant"), [(None, None), ("none", ()), ([], ()), ("age, stage", ("age", "stage"))]
)
def test_compare_tells_those_found_from_none(given, meant):
    assert make_job({"project": "demo", "compare": given}).settings.compare == meant


def test_formats_of_figures_are_checked_and_are_no_setting():
    assert figure_formats(None, "PNG,tiff,png", "svg") == ("png", "tiff")
    assert figure_formats(None) == ("svg", "pdf")
    assert make_job({"project": "demo", "figures": "png"}).settings == Settings()
    assert "figures cannot be 'tif'. Did you mean 'tiff'?" in refusal("demo", "--figures", "tif")
    assert "names no format" in refusal("demo", "--figures", "")


@pytest.mark.parametrize("keyword", [{"compare": "age"}, {"figures": "png"}, {"trust_scale": True}])
def test_a_new_keyword_that_the_stage_cannot_use_is_refused(keyword):
    with pytest.raises(InputError, match="has no effect: `screen` does not take it"):
        tcga_cuts.analyse(tcga_cuts.load_cohort("demo"), until="screen", jobs=1, **keyword)


@pytest.mark.parametrize("listed", [list, set, np.array, pd.Series, pd.Index])
def test_a_list_stands_for_a_file_of_names(listed, tmp_path):
    cohort = tcga_cuts.load_cohort(expression=synthetic_table(rows=80), exclude=listed(["S001", "S007"]))
    assert len(cohort.samples) == 78 and "S007" not in cohort.samples
    results = tcga_cuts.analyse(cohort, until="screen", gene_list=listed(["UP", "NOISE1"]), jobs=1)
    assert set(results.screen.query("kept")["gene"]) == {"UP", "NOISE1"}
    results.save(tmp_path)
    assert json.loads((tmp_path / "run.json").read_text())["settings"]["gene_list"] == ["NOISE1", "UP"]


@pytest.fixture
def tables(tmp_path):
    return [str(saved(synthetic_table(seed), tmp_path, name)) for seed, name in enumerate(["a.csv", "b.csv"])]


def test_tables_as_plain_arguments_are_cohorts_named_after_their_files(tables, tmp_path):
    command("fit", "--expression", tables[0], "--methods", "median", "--jobs", 1, "--out", tmp_path / "fit")
    command("validate", tmp_path / "fit" / "models" / "median.json", *tables, "--out", tmp_path / "out")
    assert {page.parent.name for page in (tmp_path / "out").glob("*/*.html")} == {"a", "b"}


def test_a_project_and_a_table_each_get_the_options_that_are_for_them(tables):
    project, table = jobs_for("validate", ["kirc", tables[0]], {"source": "xena", "time": "time"})
    assert (project.input.source, table.input.time) == ("xena", "time")


def test_a_table_that_is_missing_or_given_twice_is_refused(tables):
    with pytest.raises(InputError, match=r"a\.csv is given twice"):
        jobs_for("validate", [*tables, tables[0]], {})
    with pytest.raises(InputError, match=r"c\.csv does not exist"):
        jobs_for("validate", [*tables, "c.csv"], {})
