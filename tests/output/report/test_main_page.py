"""Added value and a paper's tables, on the page, in the terminal and in a notebook."""

import re
from dataclasses import replace

import pandas as pd
import pytest
from matplotlib.figure import Figure

import tcga_cuts
from tcga_cuts.cli.summary import show_comparison
from tcga_cuts.output.report.figures.gallery import Gallery
from tcga_cuts.output.report.reading import read_stored
from tcga_cuts.output.report.verdict import verdict
from tests.output.report.synthetic import markup, words


@pytest.fixture(scope="module")
def results(spread_cohort):
    settings = {"methods": ("ridge-all", "panel"), "folds": 3, "bootstrap": 0, "panel_size": 4}
    return tcga_cuts.analyse(
        replace(spread_cohort, name="<b>co</b>"), compare=("age", "stage"), jobs=1, **settings
    )


@pytest.fixture(scope="module")
def folder(results, tmp_path_factory):
    return results.save(tmp_path_factory.mktemp("main"), figures="svg").parent


def test_the_answer_is_whether_the_genes_add_and_then_how_much(folder, capsys):
    row = pd.read_csv(folder / "added_value.csv").set_index("method").loc["panel"]
    show_comparison(folder)
    for said in words(folder, "summary"), " ".join(capsys.readouterr().out.split()):
        assert "The genes add prognostic information to age and stage." in said
        assert (
            f"{row.c_clinical:.2f} for the clinical factors alone, {row.c_genes:.2f} for the genes alone "
            f"(the panel) and {row.c_both:.2f} for both: a gain of {row.gain:+.3f} (95% CI"
        ) in said
        assert f"per point is {row.hazard_ratio:.2f} ({row.ci_low:.2f} to {row.ci_high:.2f})" in said


@pytest.mark.parametrize("adds", [True, False])
def test_the_headline_follows_the_test_and_not_the_folds(folder, adds):
    stored = read_stored(folder)
    clinical = replace(stored.clinical, added_value=replace(stored.added, adds=adds))
    claims = replace(stored.claims, winners=() if adds else stored.claims.winners)
    answer = verdict(
        replace(stored, diagnostics=replace(stored.diagnostics, clinical=clinical), claims=claims)
    )
    assert (answer.tone, "do not clearly add" in answer.headline) == (
        ("holds", False) if adds else ("negative", True)
    )


def test_with_covariates_no_answer_rests_on_the_folds_against_them(designed):
    said = words(designed, "summary")
    assert "for the genes and covariates" in said and "for the genes alone (the panel)" in said
    assert not re.search("clear gain|better than the covariates", said)


def test_table_2_shows_what_cox_csv_holds(folder):
    rows = pd.read_csv(folder / "cox.csv").query("factor == 'genes'").sort_values("adjusted")
    alone, adjusted = (
        f"{own.hazard_ratio:.2f} ({own.ci_low:.2f} to {own.ci_high:.2f})" for own in rows.itertuples()
    )
    assert f"genes, per point {rows['events'].iloc[0]}/240 {alone} < 0.001 {adjusted} < 0.001" in words(
        folder, "cox"
    )
    assert adjusted in (folder / "figures" / "cox.svg").read_text(encoding="utf-8")


def test_table_1_is_of_the_held_out_risk_groups(folder):
    held_out = pd.read_csv(folder / "held_out.csv").query("method == 'panel'")["risk_group"].value_counts()
    sizes = " ".join(str(held_out[group]) for group in ("low", "intermediate", "high"))
    assert f"All Low Intermediate High p Patients 240 {sizes}" in words(folder, "patients")


def test_the_main_page_is_short_and_only_the_papers_has_the_relative_metrics(folder, odd):
    assert len(words(folder, file="report.html").split()) < 2000
    assert 8 <= markup(folder, "report.html").count("<svg") <= 11
    assert "Relative AIC" in words(odd, file="report.html")
    assert "Relative" not in words(folder, file="report.html")


def test_plot_gives_the_pages_own_figures_and_more(results, folder):
    assert isinstance(results.plot(), Figure) and results.plots[0] == "risk-groups-panel"
    assert {file.stem for file in folder.glob("figures/*")} < set(results.plots)
    for name in "decision-curve", "forest-panel":
        assert Gallery(("svg",)).add(name, results.plot(name)).svg in markup(folder)
    with pytest.raises(tcga_cuts.InputError, match="Did you mean 'decision-curve'"):
        results.plot("decision")


def test_a_notebook_gets_the_answer_with_names_as_text(results, spread_cohort):
    shown = results._repr_html_()
    assert "&lt;b&gt;co&lt;/b&gt;. The genes add" in shown and len(shown) < 6000 and len(repr(results)) < 300
    validation = results.models["panel"].validate(spread_cohort)
    assert "Harrell" in validation._repr_html_() and len(repr(validation)) < 300
    assert "Kaplan-Meier" in validation.plot().description


@pytest.mark.parametrize(
    ("until", "first"), [("screen", "screen"), ("fit", "forest-median"), ("scan", "scan-UP-survival")]
)
def test_every_stage_has_a_figure_and_a_table(planted_cohort, until, first):
    options = {"methods": ("median",), "bootstrap": 0} if until == "fit" else {}
    results = tcga_cuts.analyse(planted_cohort, until=until, jobs=1, **options)
    assert first in results.plots[:4] and isinstance(results.plot(), Figure)
    assert "<td>UP</td>" in results._repr_html_()


def test_a_later_stage_leaves_no_page_of_the_run_behind(planted_cohort, copy):
    tcga_cuts.analyse(planted_cohort, until="screen", jobs=1).save(copy)
    assert not [*copy.glob("*.html"), *copy.glob("figures/*")]
