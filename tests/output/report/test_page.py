import html
import json
import re
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

from tcga_cuts.methods.table import METHODS
from tcga_cuts.output.csv_files import read_result_table, write_table
from tcga_cuts.output.report.figures.selection import screen_figure
from tcga_cuts.output.report.page import write_report
from tcga_cuts.output.report.reading import read_stored
from tcga_cuts.study.models.file import load_model
from tests.output.report.synthetic import ODD_NAMES, change_table, markup, reported, words


def test_the_patient_flow_adds_up(planted, planted_cohort):
    events = planted_cohort.survival.event.sum()
    assert (
        "240 samples in the input 1 left out: missing survival time: 1 "
        f"239 patients analysed, with {events} events"
    ) in words(planted, "patients")


def test_cuts_are_shown_with_their_groups_ratios_and_stability(planted):
    (cut,) = read_stored(planted).cuts.query("method == 'binilasso' and gene == 'UP'").itertuples()
    row = f"{cut.events_below}/{cut.n_below} {cut.events_above}/{cut.n_above} ".replace(".0", "")
    row += f"{cut.hazard_ratio:.2f} ({cut.ci_low:.2f} to {cut.ci_high:.2f}) {cut.marginal_hazard_ratio:.2f} ("
    assert row in words(planted, "cuts")
    assert f"step {cut.position_low:#.4g} to {cut.position_high:#.4g} 100% 100%" in words(planted, "cuts")
    assert "UP (TPM, log-spaced)" in words(planted, "genes")


def test_in_sample_evidence_is_labelled_and_has_no_p_value(planted):
    genes = words(planted, "genes")
    assert genes.count("In-sample, by") == min(read_stored(planted).cuts["gene"].nunique(), 3)
    assert not re.search(r"\bp ?[=<]", genes + words(planted, "cuts") + words(planted, "lead-cuts"))
    assert "estimated after selection" in (planted / "figures" / "forest-binilasso.svg").read_text()


def test_events_per_term_count_covariates_and_boundary_terms(odd):
    stored = read_stored(odd)
    boundary = pd.read_csv(odd / "boundary_terms.csv").query("method == 'binilasso'")
    terms = len(stored.cuts_of("binilasso")) + len(boundary) + 2
    expected = (
        f"With {terms} fitted terms, there are {stored.cohort.events / terms:.1f} events per term, fewer"
    )
    assert len(boundary) and expected in words(odd, "cuts")


def test_the_one_brier_horizon_is_stated(planted):
    years = read_stored(planted).times.brier_horizon / 365.25
    assert f"The IBS runs to {years:.1f} years in every fold and method" in words(planted, "methods")


def test_finding_no_cut_gets_a_report_that_states_the_rule(no_cuts):
    page = words(no_cuts)
    assert "No cut-point was found." in page and "better than chance" not in page
    assert "one-standard-error rule" in page and "--rule min" in page
    assert "Time (unit not given)" in page and "gives every patient the same risk" in page


def test_only_the_paper_protocol_is_called_optimistic(planted, odd):
    assert "optimistic" not in words(planted)
    assert "optimistic" in words(odd, "summary")
    assert "Held-out patients helped to pick the genes" in words(odd, "limits")


def test_the_methods_paragraph_follows_the_settings(planted, odd):
    for phrase in (
        "at most 1 cut per gene",
        "at least 5%",
        "5-fold cross-validation, stratified",
        "20 bootstrap",
    ):
        assert phrase in words(planted, "methods") and phrase not in words(odd, "methods")
    for phrase in (
        "adjusted for age and stage",
        "binacox",
        "left unpenalised",
        "stability of the cuts was not",
    ):
        assert phrase in words(odd, "methods") and phrase not in words(planted, "methods")
    assert "tcga-cuts run --expression 'my <data>.csv'" in words(planted, "repeating")


def test_covariates_bring_a_clinical_row_and_no_bootstrap_is_explained(odd):
    assert "Clinical only" in words(odd, "prediction")
    assert "--bootstrap 0" in words(odd, "cuts") and "Position interval" not in words(odd)


@pytest.mark.parametrize("method", ["binilasso", "ridge"])
def test_the_printed_model_gives_the_saved_models_predictions(odd, odd_cohort, method):
    page = markup(odd)
    part = re.search(rf'<details id="model-{method}".*?</details>', page, re.DOTALL)[0]
    part = re.sub(r" <small>.*?</small>|</?bdi>", "", part)
    start, *lines, (_, baseline) = re.findall(r"<th[^>]*>([^<]*)</th><td>([^<]*)</td>", part)
    known = odd_cohort.clinical.join(pd.DataFrame(odd_cohort.expression.values, columns=ODD_NAMES))
    score = float(start[1])
    for line, points in lines:
        name, kind, value = re.fullmatch(r"(.*)( ≥ | is |, per unit)(.*)", html.unescape(line)).groups()
        own = known[name]
        score += float(points) * (own >= float(value) if "≥" in kind else own == value if value else own)

    model = load_model(odd / "models" / f"{method}.json")
    exact = model.score(known[[effect.gene for effect in model.genes]].to_numpy(), odd_cohort.clinical)
    landmark = np.array([read_stored(odd).times.landmark_time])
    np.testing.assert_allclose(score, exact, atol=2e-3)
    np.testing.assert_allclose(
        float(baseline) ** np.exp(score), model.survival(exact, landmark)[:, 0], atol=2e-3
    )


def test_every_gene_has_its_own_files_inside_the_figures_folder(odd):
    names = [path.name for path in (odd / "figures").iterdir()]
    assert [path.name for path in odd.parent.iterdir()] == ["out"]
    assert all(re.fullmatch(r"[\w-]{1,80}\.svg", name, re.ASCII) for name in names)
    curves = [ElementTree.parse(file).getroot()[0].text for file in odd.glob("figures/curve-*")]
    assert len(curves) == 3 and {title.rpartition(": ")[0] for title in curves} < set(ODD_NAMES)


def test_infinite_ratios_and_undefined_scores_are_flagged(copy):
    unbounded = {"status": "infinite", "ci_low": 0, "ci_high": np.inf}
    change_table(copy / "cuts.csv", "gene == 'UP'", hazard_ratio=np.inf, **unbounded)
    change_table(copy / "cuts.csv", "gene == 'DOWN'", hazard_ratio=0, **unbounded)
    change_table(copy / "metrics.csv", "fold == 2", c_index=np.nan, rel_c_index=np.nan)
    write_report(copy, ["svg"])
    forest = (copy / "figures" / "forest-binilasso.svg").read_text(encoding="utf-8")
    assert "infinite †" in forest and "zero †" in forest and "has no finite estimate" in words(copy, "cuts")
    assert "▲ higher infinite †" in words(copy, "lead-cuts")
    assert "In 1 of the 5 folds a score is undefined" in words(copy) and "biniLasso 2 n/a" in words(copy)
    assert not re.search(r"\b(nan|inf)\b", words(copy))


@pytest.mark.parametrize(("method", "name"), [("ridge", "Ridge"), ("ridge-all", "the model of all genes")])
def test_a_run_with_an_uncut_model_alone(planted_cohort, tmp_path, method, name):
    page = words(reported(planted_cohort, tmp_path, methods=(method,), folds=2))
    assert "No cut-point method was run." in page and f"{name} gave the higher risk" in page


def test_a_genome_of_dots_stays_small_and_keeps_its_outlier():
    aic, ibs = np.random.default_rng(0).normal(size=(2, 60_660))
    aic[0] = -9
    others, kept = screen_figure(pd.DataFrame({"aic": aic, "ibs": ibs, "kept": aic < -3})).axes[0].lines
    assert len(others.get_xdata()) < 3000 and min(kept.get_xdata()) == -9


def test_the_page_stops_growing_with_the_number_of_cut_genes(planted, copy):
    def size_with(copies):
        cuts, screen = (read_result_table(planted / f"{name}.csv") for name in ("cuts", "screen"))
        record, found = (
            json.loads((planted / f"{name}.json").read_text()) for name in ("run", "diagnostics")
        )
        names = [f"G{number}" for number in range(copies)]
        more = {"gene": names, "symbol": names}
        write_table(pd.concat([screen, screen.loc[[0] * copies].assign(**more)]), copy / "screen.csv")
        write_table(pd.concat([cuts.loc[[0] * copies].assign(**more), cuts]), copy / "cuts.csv")
        record["fits"]["binilasso"]["n_cuts"] += copies
        found["term_drift_p"]["binilasso"]["cuts"] += [0.01] * copies
        found["genes"] |= dict.fromkeys(names, found["genes"][cuts["gene"][0]])
        (copy / "run.json").write_text(json.dumps(record))
        (copy / "diagnostics.json").write_text(json.dumps(found))
        write_report(copy, ["svg"])
        return len(markup(copy))

    some, twice = size_with(130), size_with(260)
    assert twice < 1.01 * some < 1.5e6
    assert len(list(copy.glob("figures/survival-*"))) == 3 and "the first 3 of 26" in words(copy)


def test_a_methods_sentence_and_citation_come_from_its_row(copy, monkeypatch):
    row = METHODS["median"]._replace(sentence="It halved {folds} folds.", citation="Someone, 1999")
    monkeypatch.setitem(METHODS, "median", row)
    write_report(copy, ["svg"])
    assert "It halved 5 folds (Someone, 1999)." in words(copy, "methods")
    assert "Median split: Someone, 1999." in words(copy, "repeating")
