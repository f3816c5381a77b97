"""No option is accepted and ignored. A new option fails here until it has a value to be tried with."""

import json
from dataclasses import replace

import numpy as np
import pytest
from click.testing import CliRunner

from tcga_cuts.base.errors import InputError
from tcga_cuts.cli import main
from tcga_cuts.methods.fitting.dataset import Dataset, GivenTerms
from tcga_cuts.methods.fitting.split import Split
from tcga_cuts.methods.settings import Settings
from tcga_cuts.methods.table import CHOICES, METHODS
from tcga_cuts.study.idle_options import review_options
from tcga_cuts.study.jobs import KEYS
from tests.cli.running import saved, synthetic_table
from tests.methods.synthetic import outcome_of

# On a plain CSV, each of these must change a result, or be named in a warning or a refusal.
TRIED = {
    "clinical": "more.csv",
    "id": "alias",
    "patient": "family_id",
    "genes": "UP,NOISE*",
    "exclude": "exclude.txt",
    "name": "Ours",
    "unit": "TPM",
    "sample_sheet": "more.csv",
    "project": "brca",
    "time": "age",
    "event": "stage",
    "event_value": "0",
    "competing_value": "2",
    "entry": "age",
    "start": "age",
    "endpoint": "PFI",
    "time_unit": "months",
    "family": "binary",
    "outcome": "age",
    "genes_in": "rows",
    "date_order": "dmy",
    "decimal": "comma",
    "encoding": "cp1251",
    "sheet": "Sheet2",
    "clinical_sheet": "Sheet2",
    "source": "xena",
    "cache": "elsewhere",
    "lock": "more.csv",
    "refresh": None,
    "gdc_url": "http://127.0.0.1:9",
    "mirror_url": "http://127.0.0.1:9",
    "sample_types": "06",
    "where": "age>50",
    "max_time": "50",
    "annotation": "symbols.csv",
    "gene_list": "genes.txt",
    "normalise": "cpm",
    "protocol": "paper",
    "top": "1",
    "screen_on": "ranks",
    "covariates": "age",
    "strata": "stage",
    "methods": "median",
    "panel_size": "3",
    "max_cuts": "none",
    "limit": "exactly",
    "bins": "5",
    "candidates": "equal-width",
    "min_share": "0.4",
    "weights": "weights.csv",
    "boundary_terms": None,
    "stage_one": "converged",
    "rule": "1se",
    "inner_folds": "3",
    "bootstrap": "1",
    "seed": "1",
    "folds": "4",
    "show": "NOISE1",
}
ONLY_IN_RUN = ("folds", "show")
# Where and how results are made, which must not change them; tests/base/tasks and test_run.py try these.
RUNNING = {"expression", "targets", "out", "jobs", "scheduler", "no_resume"}


def test_every_option_of_an_analysis_is_tried():
    commands = [main.commands[name] for name in ("demo", "run", "fit", "screen", "scan", "fetch")]
    assert {own.name for command in commands for own in command.params} | set(KEYS) == {*TRIED, *RUNNING}


@pytest.fixture(scope="module")
def attempt(tmp_path_factory):
    folder = tmp_path_factory.mktemp("options")
    table = synthetic_table(rows=120, genes=30)
    table["alias"], table["family_id"] = "A" + table["sample"], [f"F{row // 2}x" for row in range(120)]
    saved(table, folder)
    saved(table.loc[:100, ["sample"]].assign(OS_MONTHS=np.arange(1.0, 102), OS_STATUS=1), folder, "more.csv")
    (folder / "exclude.txt").write_text("S001\n")
    (folder / "genes.txt").write_text("UP\nNOISE0\n")
    (folder / "symbols.csv").write_text("id,symbol\nUP,CA9\n")
    (folder / "weights.csv").write_text("gene,weight\nUP,5\n")
    done = {}

    def run(command, *words):
        if (command, *words) not in done:
            out = folder / f"out{len(done)}"
            quick = ("--folds", "3", "--bootstrap", "0") if command == "run" else ()
            base = "--expression", "cohort-in.csv", "--methods", "binilasso", "--jobs", "1", *quick
            with pytest.MonkeyPatch.context() as patch:
                patch.chdir(folder)
                result = CliRunner().invoke(
                    main, [command, *base, "--out", str(out), *words], catch_exceptions=False
                )
            files = {file.name: file.read_bytes() for file in out.rglob("*.*") if ".tasks" not in file.parts}
            files.pop("report.html", None)
            if record := files.pop("run.json", None):
                files["cohort"] = json.loads(record)["cohort"] | {"notes": None}
            done[command, *words] = result, files
        return done[command, *words]

    return run


@pytest.mark.parametrize("name", TRIED)
def test_an_option_takes_effect_or_speaks(attempt, name):
    command, flag = "run" if name in ONLY_IN_RUN else "fit", f"--{name.replace('_', '-')}"
    plain, before = attempt(command)
    result, after = attempt(command, flag, *filter(None, [TRIED[name]]))
    assert plain.exit_code == 0 and result.exit_code in (0, 2)
    assert "No such option" not in result.stderr
    assert after != before or result.stderr.count(flag) > plain.stderr.count(flag)


CHANGED = {
    "inner_folds": 3,
    "rule": "1se",
    "min_share": 0.35,
    "max_cuts": 1,
    "candidates": "equal-width",
    "bins": 7,
    "boundary_terms": True,
    "limit": "exactly",
    "stage_one": "converged",
    "panel_size": 2,
    "weights": "weights.csv",
    "bootstrap": 5,
}


@pytest.mark.parametrize("method", CHOICES)
def test_a_method_obeys_exactly_the_options_in_its_row(method, caplog):
    assert {name for own in METHODS.values() for name in own.options} == set(CHANGED)
    rng = np.random.default_rng(0)
    values = rng.normal(size=(240, 4))
    eta = 1.5 * (values[:, 0] > -0.6) + 1.5 * (values[:, 0] > 0.7) - 1.2 * (values[:, 1] > 0.9) + values[:, 2]
    values[:, 3] = np.maximum(values[:, 2], 0.6)  # ties leave its median cut with a small side
    plain = Dataset.of(values, outcome_of(eta, rng))

    def result(dataset, settings):
        split = Split(dataset, settings, genes=np.arange(4))
        fit = METHODS[method].fit(split)
        curve = getattr(fit, "curve", None)
        return split.predict(fit, split.rows).tolist(), curve and curve.mean.tolist()

    before = result(plain, Settings(methods=(method,)))
    for name, value in CHANGED.items():
        settings, obeys = Settings(methods=(method,), **{name: value}), name in METHODS[method].options
        dataset = replace(plain, given=GivenTerms(gene_weights={0: np.inf})) if name == "weights" else plain
        if name != "bootstrap":
            assert (result(dataset, settings) != before) == obeys, name
        caplog.clear()
        try:
            review_options(settings, scans=True)
        except InputError as error:
            assert not obeys and "--panel-size" in str(error)
        else:
            assert (f"--{name.replace('_', '-')} has no effect" in caplog.text) != obeys
