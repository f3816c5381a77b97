import json
import shutil

import pytest
from click.testing import CliRunner

from tcga_cuts.cli import main
from tcga_cuts.output.report.reading import read_stored
from tests.output.report.synthetic import reported, words


def report(folder):
    return CliRunner().invoke(main, ["report", str(folder), "--figures", "svg"])


def drawings(folder):
    return {path.name: path.read_bytes() for path in (*folder.glob("*.html"), *folder.glob("figures/*"))}


def test_a_redraw_gives_the_same_bytes(planted, copy):
    shutil.rmtree(copy / "figures")
    (copy / "report.html").unlink()
    assert report(copy).exit_code == 0
    assert drawings(copy) == drawings(planted)


def test_a_redraw_removes_only_our_stale_figures(copy):
    figures = copy / "figures"
    shutil.copy(figures / "screen.svg", figures / "curve-OLD.svg")
    (figures / "curve-MINE.svg").write_text('<svg xmlns="http://www.w3.org/2000/svg"/>')
    assert report(copy).exit_code == 0
    assert (figures / "curve-MINE.svg").exists() and not (figures / "curve-OLD.svg").exists()


def test_a_folder_of_cohorts_gets_an_index_in_spite_of_one_from_fit(copy, no_cuts, planted_cohort, tmp_path):
    shutil.copytree(no_cuts, tmp_path / "none")
    reported(planted_cohort, tmp_path / "fitted", "fit", methods=("median",))
    result = report(tmp_path)
    assert result.exit_code == 2
    assert "Use `tcga-cuts run`" in result.stderr and "No report for fitted" in result.stderr

    index, own = words(tmp_path, file="index.html"), read_stored(copy).summary.set_index("method")
    assert "Cohort Metric biniLasso miniLasso Median split Ridge synthetic (copy) Relative AIC" in index
    bini, median, ridge = (f"{row.rel_ibs:.3f} ({row.rel_ibs_sd:.3f})" for row in own[:3].itertuples())
    assert f"Relative IBS {bini} – {median} {ridge}" in index
    assert f"<b>{min(bini, median)}</b>" in (tmp_path / "index.html").read_text(encoding="utf-8")
    assert "No cut-point was found." in index


def without(key):
    return lambda text: json.dumps({name: value for name, value in json.loads(text).items() if name != key})


DAMAGE = [
    ("diagnostics.json", None, "diagnostics.json is missing"),
    ("diagnostics.json", lambda text: text[:500], "diagnostics.json is damaged"),
    ("diagnostics.json", lambda text: text.replace('version": 1', 'version": 9'), "has format 9"),
    ("diagnostics.json", without("held_out"), "diagnostics.json is damaged (it has no held_out)"),
    ("run.json", None, "no readable run.json"),
    ("run.json", without("fits"), "run.json is damaged"),
    ("run.json", without("versions"), "run.json is damaged (it has no versions)"),
    ("run.json", lambda text: text.replace('"bins"', '"bin"'), "that was changed"),
    ("models/ridge.json", lambda text: "[]", "ridge.json is not a tcga-cuts model"),
    ("cuts.csv", lambda text: text.rsplit("\n", 2)[0], "cuts.csv is damaged (it has"),
    ("cuts.csv", lambda text: text.replace("UP", "ELSE"), "does not match"),
    ("summary.csv", lambda text: text.replace(",", ";"), "has no column 'method'"),
    ("summary.csv", lambda text: text.replace("True", "yes"), "'beats_chance' must be True or False"),
    ("metrics.csv", lambda text: text.replace("median", "mean"), "there is no method 'mean'"),
    ("scan.json", lambda text: text[:90], "no readable scan.json"),
    ("screen.csv", lambda text: "", "screen.csv is damaged"),
]


@pytest.mark.parametrize(("file", "damage", "message"), DAMAGE)
def test_damage_is_named_and_the_old_report_stays(planted, copy, file, damage, message):
    if damage:
        (copy / file).write_text(damage((copy / file).read_text()))
    else:
        (copy / file).unlink()
    result = report(copy)
    assert (result.exit_code, message in result.stderr) == (2, True), result.output
    assert drawings(copy) == drawings(planted)


def test_a_file_is_not_a_results_folder(planted):
    result = report(planted / "cuts.csv")
    assert result.exit_code == 2 and "is not a folder" in result.stderr
