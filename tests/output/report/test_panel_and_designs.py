import html
import json
import re

import numpy as np
import pandas as pd
import pytest
from lifelines import AalenJohansenFitter, CoxPHFitter
from sksurv.metrics import cumulative_dynamic_auc
from sksurv.util import Surv

from tcga_cuts.output.report.reading import read_stored
from tcga_cuts.study.models.file import load_model
from tests.output.report.synthetic import words


def table_rows(folder, kind):
    page = (folder / "report.html").read_text(encoding="utf-8")
    body = re.search(rf'<table class="{kind}">.*?<tbody>(.*?)</tbody>', page, re.DOTALL)[1]
    cells = (re.findall(r"<t[hd][^>]*>(.*?)</t[hd]>", row) for row in body.split("</tr>")[:-1])
    return [[html.unescape(re.sub("<.*?>", "", cell)) for cell in row] for row in cells]


def genes_of(cohort):
    return pd.DataFrame(cohort.expression.values, columns=cohort.expression.genes)


def test_the_printed_panel_gives_the_saved_models_survival(with_panel, spread_cohort):
    genes, totals = genes_of(spread_cohort).dropna(), 0
    for gene, threshold, *_ in table_rows(with_panel, "panel"):
        side, cut = threshold.split()
        totals += (genes[gene] >= float(cut)) == (side == "≥")
    assert totals.nunique() > 3
    at_one_year = np.array(
        [float(row[2].removesuffix("%")) / 100 for row in table_rows(with_panel, "totals")]
    )

    model = load_model(with_panel / "models" / "panel.json")
    score = model.score(genes[[effect.gene for effect in model.genes]].to_numpy(), genes)
    np.testing.assert_allclose(
        at_one_year[totals], model.survival(score, np.array([365.25]))[:, 0], atol=0.007
    )


def test_the_curves_by_points_are_of_held_out_totals(with_panel):
    held_out = pd.read_csv(with_panel / "held_out.csv").query("method == 'panel'")
    patients = held_out.merge(pd.read_csv(with_panel / "cohort.csv"), on="sample")
    bands = read_stored(with_panel).panels["panel"].bands
    assert len(bands) > 2 and sum(band.patients for band in bands) == 240
    for band in bands:
        ends = [int(number) for number in re.findall(r"\d+", band.label)]
        assert band.events == patients["event"][patients["points"].between(ends[0], ends[-1])].sum()


def test_only_a_panels_cuts_have_points_and_they_follow_the_risk(with_panel):
    cuts = pd.read_csv(with_panel / "cuts.csv")
    own = cuts["method"] == "panel"
    assert cuts["points"][own].tolist() == np.sign(cuts["coef"][own]).tolist() != []
    assert cuts["points"][~own].isna().all()


def test_a_missing_value_is_neither_counted_nor_drawn(with_panel, spread_cohort):
    stored = read_stored(with_panel)
    cut, values = stored.cuts.query("gene == 'G0'").iloc[0], genes_of(spread_cohort)["G0"]
    assert (cut["n_above"], cut["n_below"]) == ((values >= cut["cut"]).sum(), (values < cut["cut"]).sum())
    drawn = stored.diagnostics.genes["G0"]
    assert sum(group.patients for group in drawn.groups) == sum(drawn.curve.histogram) == 200
    assert cut["n_missing"] == 40


def test_a_folds_auc_equals_scikit_survivals(with_panel):
    held_out = pd.read_csv(with_panel / "held_out.csv").query("method == 'ridge-all'")
    rows = held_out.merge(pd.read_csv(with_panel / "cohort.csv"), on="sample")
    test, train = rows[rows["fold"] == 2], rows[rows["fold"] != 2]
    found = pd.read_csv(with_panel / "auc.csv").query("method == 'ridge-all' and fold == 2")
    assert found["time"].tolist() == [365.25, 3 * 365.25, 5 * 365.25]
    outcomes = (
        Surv.from_arrays((own["event"] == 1) & (own["time"] < 1900), own["time"]) for own in (train, test)
    )
    expected, _ = cumulative_dynamic_auc(*outcomes, test["risk_score"], found["time"])
    np.testing.assert_allclose(found["auc"], expected, atol=1e-9)


def test_a_cuts_ratio_alone_is_lifelines_within_strata_and_after_entry(designed, designed_cohort):
    rows = pd.read_csv(designed / "cohort.csv")[["time", "event", "entry", "stratum"]]
    for cut in pd.read_csv(designed / "cuts.csv").query("gene == 'UP'").itertuples():
        rows["above"] = genes_of(designed_cohort)["UP"] >= cut.cut
        fit = CoxPHFitter().fit(rows, "time", "event", strata="stratum", entry_col="entry")
        expected = np.exp([fit.params_.iloc[0], *fit.confidence_intervals_.iloc[0]])
        assert [cut.marginal_hazard_ratio, cut.marginal_ci_low, cut.marginal_ci_high] == pytest.approx(
            expected, 1e-4
        )
    assert "above" in rows


def test_curves_are_cumulative_incidences_of_those_under_observation(designed, designed_cohort):
    stored, outcome = read_stored(designed), designed_cohort.survival
    curve = stored.diagnostics.genes["UP"].groups[-1]
    own = outcome.take(designed_cohort.expression.values[:, 0] >= float(curve.label.split()[-1]))
    kinds = own.event + 2 * own.competing
    fit = AalenJohansenFitter(calculate_variance=False, seed=0).fit(
        own.time, kinds, 1, entry=own.entry + 0.01
    )
    expected = fit.cumulative_density_.iloc[:, 0].asof(np.array(curve.time[1:]) + 0.001)
    np.testing.assert_allclose(1 - np.array(curve.survival[1:]), expected, atol=1e-4)
    assert curve.at_risk[0] == np.sum(own.entry == 0) < len(own)
    assert "Cumulative incidence" in (designed / "figures" / "survival-UP.svg").read_text(encoding="utf-8")


def test_the_design_is_recorded_and_described(designed, designed_cohort):
    cohort, outcome = json.loads((designed / "run.json").read_text())["cohort"], designed_cohort.survival
    assert (cohort["subgroup"], len(cohort["strata"]), cohort["normalisation"]) == (["age>=35"], 2, "none")
    assert (cohort["late_entries"], cohort["competing_events"]) == (
        sum(outcome.entry > 0),
        sum(outcome.competing),
    )

    assert "<title>synthetic, where age&gt;=35" in (designed / "report.html").read_text(encoding="utf-8")
    assert "Two <centres> differ." in words(designed, "summary")
    for phrase in "stratified by stage", "cause-specific", "at risk only from then on", "no sound form":
        assert phrase in words(designed, "methods")
    assert f"Competing events {outcome.competing.sum()} (" in words(designed, "patients")
    assert pd.read_csv(designed / "auc.csv").empty and "a score is undefined" not in words(designed)
    assert not re.search(r"\b(nan|inf)\b", words(designed))
