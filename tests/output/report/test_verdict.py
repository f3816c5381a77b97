import json
import shutil
from contextlib import contextmanager
from dataclasses import replace

import numpy as np
import pytest

from tcga_cuts.output.report.reading import read_stored
from tcga_cuts.output.report.verdict import verdict
from tests.output.report.synthetic import change_table, reported, synthetic_cohort, words

AT_CHANCE = [0.40, 0.62, 0.48, 0.58, 0.52]
BARELY_ABOVE = [0.53, 0.62, 0.66, 0.58, 0.61]  # its 95% interval starts at 0.51


def said(stored):
    answer = verdict(stored)
    return " ".join([answer.headline, answer.model, *answer.answers.values(), *answer.cautions])


@contextmanager
def changing(path):
    document = json.loads(path.read_text())
    yield document
    path.write_text(json.dumps(document))


def scoring(folder, method, folds, **summary):
    change_table(folder / "metrics.csv", f"method == '{method}'", c_index=folds)
    change_table(folder / "summary.csv", f"method == '{method}'", c_index=np.mean(folds), **summary)


def test_planted_thresholds_hold(planted):
    stored = read_stored(planted)
    assert verdict(stored).tone == "holds"
    assert "better than chance, and 2 cuts are stable steps" in said(stored)
    assert f"C-index of {stored.scores_of('binilasso')['c_index']:.2f} (95% CI" in said(stored)


def test_a_linear_gene_matters_and_is_picked_again_but_is_no_threshold(tmp_path):
    cohort = synthetic_cohort(["LINEAR", "NOISE"], [0.6, 0], linear=True)
    stored = read_stored(reported(cohort, tmp_path, methods=("binilasso",), max_cuts=1, bootstrap=20))
    (cut,) = stored.cuts.query("gene == 'LINEAR'").itertuples()
    assert cut.selection_frequency >= 0.8 and cut.gene_q_value < 1e-6 and cut.threshold == "slope"
    assert (
        verdict(stored).tone == "mixed"
        and "are stable" not in said(stored)
        and "is a stable" not in said(stored)
    )


def test_the_questions_come_in_order_and_the_table_picks_the_lead(with_panel):
    stored = read_stored(with_panel)
    assert stored.settings["methods"][0] == "binilasso" and stored.lead == "panel"
    _, signal, whole, few, single, _ = verdict(stored).answers.values()
    c_index = stored.summary.set_index("method")["c_index"]
    assert signal.startswith("Yes") and f"{c_index['ridge-all']:.0%} of the time" in whole
    assert f"the panel keeps {(c_index['panel'] - 0.5) / (c_index['ridge-all'] - 0.5):.0%}" in few
    assert "false discovery rate" in single
    assert f"{c_index['panel'] - c_index['ridge-all']:.3f} (" in words(with_panel, "held-out")


def test_an_empty_panel_reads_as_an_answer(tmp_path):
    cohort = synthetic_cohort(["A", "B", "C"], [0, 0, 0], patients=120)
    stored = read_stored(reported(cohort, tmp_path, methods=("panel", "ridge-all")))
    assert verdict(stored).headline == "The test of all genes found no signal, so the panel is empty."
    assert "the right answer" in said(stored) and "keeps" not in said(stored)
    assert 'id="panel"' not in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_better_second_method_is_named_but_does_not_become_the_verdict(copy):
    scoring(copy, "binilasso", AT_CHANCE, beats_chance=False)
    scoring(copy, "ridge", AT_CHANCE, beats_chance=False)
    answer = verdict(read_stored(copy))
    assert answer.headline.endswith("does not beat chance. Yet Median split predicts better than chance.")
    assert answer.tone == "mixed"


def test_the_luckiest_of_several_methods_is_no_claim(copy):
    scoring(copy, "binilasso", AT_CHANCE, beats_chance=False)
    scoring(copy, "ridge", AT_CHANCE, beats_chance=False)
    scoring(copy, "median", BARELY_ABOVE, beats_chance=True)
    stored = read_stored(copy)
    assert verdict(stored).tone == "negative" and "better than chance" not in said(stored)
    assert "Median split scored above 0.5, but no more than the luckiest" in said(stored)


def test_an_undefined_interval_is_no_evidence(copy):
    scoring(copy, "binilasso", [np.nan] * 4 + [0.9], c_index_low=np.nan, beats_chance=False)
    assert "too few folds could be scored" in said(read_stored(copy))


@pytest.mark.parametrize(
    ("change", "stable"),
    [
        ({"selection_frequency": 0.8}, True),
        ({"selection_frequency": 0.79}, False),
        ({"threshold": "unclear"}, False),
    ],
)
def test_a_stable_threshold_is_a_step_that_four_resamples_in_five_pick(copy, change, stable):
    change_table(copy / "cuts.csv", "method == 'binilasso'", **change)
    answer = verdict(read_stored(copy))
    assert answer.headline.endswith("are stable steps." if stable else "shown to be a stable step.")
    assert (answer.tone == "holds") == stable


def test_a_handful_of_resamples_cannot_make_a_cut_stable(copy):
    with changing(copy / "run.json") as record:
        record["resamples"] = 19
    stored = read_stored(copy)
    assert verdict(stored).tone == "mixed" and "too few to call a cut stable" in said(stored)


@pytest.mark.parametrize("high", [-0.01, 0.01])
def test_losing_clearly_to_an_uncut_model_is_said(copy, high):
    with changing(copy / "diagnostics.json") as found:
        found["held_out"]["binilasso"]["c_index_gain"]["ridge"].update(value=-0.04, low=-0.07, high=high)
    stored = read_stored(copy)
    assert verdict(stored).headline.endswith("but clearly less well than Ridge.") == (high < 0)
    assert ("biniLasso loses clearly to Ridge" in said(stored)) == (high < 0)


def test_a_short_table_of_genes_is_suspect_and_a_transcriptome_is_not(planted):
    stored = read_stored(planted)
    assert "If they were chosen with these same outcomes" in words(planted, "summary")
    record = replace(stored.record, cohort=replace(stored.cohort, genes=20_000))
    assert verdict(replace(stored, record=record)).cautions == []


def test_an_input_that_was_already_screened_cannot_hold_even_when_nested(copy):
    record = json.loads((copy / "run.json").read_text())
    record["cohort"]["already_screened"] = True
    (copy / "run.json").write_text(json.dumps(record))
    assert "cannot show that the model holds on new patients" in said(read_stored(copy))


def test_genes_get_no_credit_for_the_covariates(designed, tmp_path):
    folder, folds = shutil.copytree(designed, tmp_path / "copy"), np.array([0.70, 0.72, 0.74, 0.71, 0.73])
    with changing(folder / "diagnostics.json") as found:
        del found["clinical"]  # as in the releases that had no test of added value
    for method in "panel", "median", "clinical":
        scoring(folder, method, folds)
    answer = verdict(read_stored(folder))
    assert answer.tone == "negative" and "do not clearly add to the covariates" in answer.headline
    scoring(folder, "clinical", folds - 0.05)
    assert "predicts better than the covariates alone" in verdict(read_stored(folder)).headline
