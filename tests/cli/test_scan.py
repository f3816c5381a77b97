import json
import re
import shutil
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

from tcga_cuts.cli import main
from tcga_cuts.output.csv_files import read_result_table
from tests.numerics.scan.synthetic import drawn_outcome
from tests.output.report.browser import chromium, layout_faults

HOSTILE = "../<script>alert(1)</script>"
RNG = np.random.default_rng(0)
GENES = pd.DataFrame(RNG.lognormal(size=(300, 30)).round(4)).add_prefix("GENE")
GENES = GENES.rename(columns={"GENE0": "CA9", "GENE1": HOSTILE, "GENE2": "ENSG00000146648.18"}).assign(
    FLAT=1.5
)
OUTCOME = drawn_outcome(1.4 * (GENES["CA9"] >= 1).to_numpy(), 180, RNG)
TABLE = GENES.assign(time=OUTCOME.time * 1000, event=OUTCOME.event.astype(int), age=RNG.integers(40, 80, 300))


def scan(folder, *words, table=TABLE):
    table.rename(index="P{:03}".format).to_csv(folder / "input.csv", index_label="sample")
    given = ["--expression", str(folder / "input.csv"), "--out", str(folder / "out"), "--jobs", "1"]
    return CliRunner().invoke(main, ["scan", *given, *words], catch_exceptions=False)


@pytest.fixture(scope="module")
def scanned(tmp_path_factory):
    folder = tmp_path_factory.mktemp("scan")
    result = scan(folder, "--show", f"ca9,{HOSTILE},ensg00000146648,flat", "--covariates", "age")
    assert result.exit_code == 0, result.output
    return folder / "out", result.stdout


def test_the_planted_step_leads_the_table_and_the_summary(scanned):
    out, printed = scanned
    table = read_result_table(out / "scan.csv")
    best = table.iloc[0]
    assert (len(table), best["gene"], best["shape"], table["status"].iloc[-1]) == (
        31,
        "CA9",
        "step",
        "constant",
    )
    assert best["cut"] == pytest.approx(1, abs=0.1)
    assert best["corrected_low"] < np.exp(1.4) < best["corrected_high"] < best["ci_high"]
    assert "1 of 30 genes has a cut that passes" in printed
    assert "FLAT cannot be cut" in printed
    assert not (out / "screen.csv").exists()


def test_names_stay_text_and_figures_stay_in_their_folder(scanned):
    out, _ = scanned
    assert "<script>" not in (out / "report.html").read_text(encoding="utf-8")
    assert {path.parent for kind in ("svg", "pdf") for path in out.parent.rglob(f"*.{kind}")} == {
        out / "figures"
    }
    words = " ".join(ElementTree.parse(out / "figures" / "scan-CA9-survival.svg").getroot().itertext())
    best = read_result_table(out / "scan.csv").iloc[0]
    assert f"{best['corrected_hazard_ratio']:.2f} (95% CI" in words
    assert f"p = {best['p_value']:.1e}" in words
    assert "adjusted for age" in words


def test_report_redraws_the_page(scanned, tmp_path):
    out = shutil.copytree(
        scanned[0], tmp_path / "copy", ignore=shutil.ignore_patterns("report.html", "figures")
    )
    assert CliRunner().invoke(main, ["report", str(out)]).exit_code == 0
    assert (out / "report.html").read_bytes() == (scanned[0] / "report.html").read_bytes()
    (out / "scan.json").write_text(json.dumps({"named": 3}))
    assert CliRunner().invoke(main, ["report", str(out)]).exit_code == 2


def test_nothing_is_clipped_or_overlaps(scanned):
    with chromium() as browser:
        page = browser.new_page()
        page.goto((scanned[0] / "report.html").as_uri())
        assert layout_faults(page) == []


def test_a_near_miss_is_refused_with_a_suggestion(tmp_path):
    result = scan(tmp_path, "--show", "CA99")
    assert result.exit_code == 2
    assert "Did you mean CA9" in result.stderr


def test_the_page_draws_a_bounded_number_of_the_named_genes(tmp_path):
    scan(tmp_path, "--show", ",".join(GENES), "--figures", "svg")
    assert (tmp_path / "out" / "report.html").read_text(encoding="utf-8").count("<svg") == 3 * 20
    assert len(list((tmp_path / "out" / "figures").iterdir())) == 3 * 20 + 10


def test_competing_events_are_drawn_as_incidences(tmp_path):
    other = TABLE["event"].where((TABLE["event"] == 0) | (TABLE.index % 4 > 0), 2)
    scan(tmp_path, "--event-value", "1", "--competing-value", "2", table=TABLE.assign(event=other))
    figure = (tmp_path / "out" / "figures" / "scan-CA9-survival.svg").read_text(encoding="utf-8")
    assert "Cumulative incidence" in figure
    assert "Cause-specific" in figure


def test_a_table_with_no_gene_to_cut_says_so(tmp_path):
    rare = TABLE[["time", "event"]].assign(RARE=GENES["CA9"] * (GENES["CA9"] > 8), FLAT=1.5)
    assert "No gene can be cut" in scan(tmp_path, table=rare).stdout


def test_an_effect_that_fades_is_given_early_and_late(tmp_path):
    high, rng = GENES["CA9"] >= 1, np.random.default_rng(1)
    time = np.where(high & (rng.random(300) < 0.6), rng.uniform(1, 100, 300), rng.exponential(1500, 300))
    result = scan(tmp_path, "--figures", "svg", table=GENES[["CA9"]].assign(time=time, event=1))
    early, late = re.search(
        r"plain ratio is ([\d.]+) .* and ([\d.]+) \(", " ".join(result.stdout.split())
    ).groups()
    assert float(early) > 2 > float(late)
    assert f"the plain ratio is {early}" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
