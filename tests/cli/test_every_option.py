"""No option is accepted and ignored. A new option fails here until it has a value to be tried with."""

from dataclasses import replace

import numpy as np
import pytest
from click.testing import CliRunner

from tcga_cuts.api.catalogue import options_for
from tcga_cuts.base.errors import InputError
from tcga_cuts.cli import main
from tcga_cuts.methods.fitting.dataset import Dataset, GivenTerms
from tcga_cuts.methods.fitting.split import Split
from tcga_cuts.methods.settings import Settings
from tcga_cuts.methods.table import CHOICES, METHODS
from tcga_cuts.study.idle_options import review_options
from tests.cli.running import saved, synthetic_table
from tests.methods.synthetic import outcome_of

# On a plain CSV, each option with this value must change a result...
CHANGING = {
    "clinical": "more.csv",
    "id": "alias",
    "patient": "family_id",
    "genes": "UP,NOISE*",
    "exclude": "exclude.txt",
    "name": "Ours",
    "unit": "TPM",
    "time": "age",
    "event_value": "0",
    "time_unit": "months",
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
    "max_cuts": "none",
    "limit": "exactly",
    "bins": "5",
    "candidates": "equal-width",
    "min_share": "0.4",
    "weights": "weights.csv",
    "boundary_terms": None,
    "rule": "1se",
    "inner_folds": "3",
    "bootstrap": "1",
    "seed": "1",
    "folds": "4",
    "show": "NOISE1",
    "compare": "none",
    "figures": "pdf",
}
# ...or be warned of, or refused, for this cause. The tests of the readers give these files that suit them.
WARNED_OF = {
    "decimal": ("comma", "--decimal comma is ignored"),
    "encoding": ("cp1251", "--encoding is ignored"),
    "sheet": ("Sheet2", "--sheet is ignored"),
    "clinical_sheet": ("Sheet2", "--clinical-sheet is ignored"),
    "sample_sheet": ("more.csv", "--sample-sheet is ignored"),
    "project": ("brca", "--project is ignored"),
    "sample_types": ("06", "--sample-types has no effect"),
    "stage_one": ("converged", "--stage-one has no effect: it is for minilasso"),
}
REFUSED = {
    "event": ("stage", "column stage holds I"),
    "competing_value": ("2", "--competing-value 2 does not occur"),
    "entry": ("age", "the entry is not before the exit"),
    "start": ("age", "no time column was recognised"),
    "endpoint": ("PFI", "no time column for PFI"),
    "family": ("binary", "--family binary needs --outcome"),
    "outcome": ("age", "--outcome goes with --family"),
    "genes_in": ("rows", "Columns other than genes: none"),
    "date_order": ("dmy", "Give --start too"),
    "source": ("xena", "--source is for a TCGA project"),
    "lock": ("more.csv", "--lock is for a TCGA project"),
    "refresh": (None, "--refresh is for a TCGA project"),
    "gdc_url": ("unused", "--gdc-url is for a TCGA project"),
    "mirror_url": ("unused", "--mirror-url is for a TCGA project"),
    "panel_size": ("3", "--panel-size has no effect: it is for panel"),
}
# Where and how results are made, which must not change them; tests/base/tasks and test_run.py try these.
RUNNING = {"expression", "out", "jobs", "scheduler", "no_resume", "cache", "no_cache"}


def test_every_option_of_an_analysis_is_tried():
    declared = {name for command in ("demo", "run", "fit", "screen", "scan") for name in options_for(command)}
    assert declared == {*CHANGING, *WARNED_OF, *REFUSED, *RUNNING}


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
            quick = ("--folds", "3", "--bootstrap", "0", "--figures", "svg") if command == "run" else ()
            base = "--expression", "cohort-in.csv", "--methods", "binilasso", "--jobs", "1", *quick
            with pytest.MonkeyPatch.context() as patch:
                patch.chdir(folder)
                result = CliRunner().invoke(
                    main, [command, *base, "--out", str(out), *words], catch_exceptions=False
                )
            files = {file.name: file.read_bytes() for file in out.rglob("*.*") if ".tasks" not in file.parts}
            # The record and the pages repeat the options, whether or not they did anything.
            files = {name: own for name, own in files.items() if not name.endswith(("run.json", ".html"))}
            done[command, *words] = result, files
        return done[command, *words]

    def with_and_without(name, value):
        command = "fit" if name in options_for("fit") else "run"
        words = [f"--{name.replace('_', '-')}", *filter(None, [value])]
        return run(command, *words), run(command)

    return with_and_without


@pytest.mark.parametrize(("name", "value"), CHANGING.items())
def test_an_option_changes_a_result(attempt, name, value):
    (result, after), (_, before) = attempt(name, value)
    assert result.exit_code == 0, result.stderr
    assert before and after != before


@pytest.mark.parametrize("name", WARNED_OF)
def test_a_released_option_that_cannot_take_effect_says_why(attempt, name):
    value, cause = WARNED_OF[name]
    (result, after), (_, before) = attempt(name, value)
    assert result.exit_code == 0 and f"Warning: {cause}" in result.stderr
    assert after["cuts.csv"] == before["cuts.csv"]


@pytest.mark.parametrize("name", REFUSED)
def test_an_option_that_does_not_suit_is_refused_for_its_cause_and_leaves_nothing(attempt, name):
    value, cause = REFUSED[name]
    (result, written), _ = attempt(name, value)
    assert result.exit_code == 2 and cause in result.stderr.partition("Error: ")[2], result.stderr
    assert not written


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
def test_a_method_obeys_exactly_the_options_in_its_row(method, caplog, small_forests):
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
