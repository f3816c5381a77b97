import json

import numpy as np
import pytest

from tcga_cuts.output.report.stored import read_stored
from tcga_cuts.output.report.verdict import verdict
from tests.output.report.synthetic import change_table

AT_CHANCE = {"c_index": 0.55, "c_index_low": 0.45, "c_index_high": 0.65, "beats_chance": False}


def said(stored):
    answer = verdict(stored)
    return " ".join([answer.headline, *answer.sentences])


def test_planted_cuts_hold(planted):
    stored = read_stored(planted)
    assert verdict(stored).tone == "holds"
    assert "better than chance, and 2 cuts are stable" in said(stored)
    assert f"C-index {stored.scores_of('binilasso')['c_index']:.2f}, 95% CI" in said(stored)


def test_a_better_second_method_does_not_become_the_verdict(copy):
    change_table(copy / "summary.csv", "method == 'binilasso'", **AT_CHANCE)
    stored = read_stored(copy)
    assert verdict(stored).headline.endswith("but the evidence does not beat chance.")
    assert "Median split did score above chance, but 2 cut-point methods were tried" in said(stored)


def test_when_no_method_beats_chance(copy):
    change_table(copy / "summary.csv", "method != 'ridge'", **AT_CHANCE)
    assert "does not beat chance. Nor does any other cut-point method." in said(read_stored(copy))


def test_an_undefined_interval_is_no_evidence(copy):
    change_table(copy / "summary.csv", "method == 'binilasso'", c_index_low=np.nan, beats_chance=False)
    assert "too few folds could be scored" in said(read_stored(copy))


@pytest.mark.parametrize(("frequency", "ending"), [(0.8, "stable."), (0.79, "but no single cut is stable.")])
def test_stable_means_four_resamples_in_five(copy, frequency, ending):
    change_table(copy / "cuts.csv", "method == 'binilasso'", selection_frequency=frequency)
    answer = verdict(read_stored(copy))
    assert answer.headline.endswith(ending)
    assert (answer.tone == "holds") == (frequency == 0.8)


def test_a_handful_of_resamples_cannot_make_a_cut_stable(planted):
    stored = read_stored(planted)
    stored.record["resamples"] = 19
    assert verdict(stored).headline.endswith("too few resamples to call a cut stable.")


def test_an_input_that_was_already_screened_cannot_hold_even_when_nested(copy):
    record = json.loads((copy / "run.json").read_text())
    record["cohort"]["already_screened"] = True
    (copy / "run.json").write_text(json.dumps(record))
    assert "cannot show that the model holds on new patients" in said(read_stored(copy))


@pytest.mark.parametrize(("low", "expected"), [(-0.01, "do not clearly add"), (0.01, "a clear gain")])
def test_genes_get_no_credit_for_the_covariates(planted, low, expected):
    stored = read_stored(planted)
    stored.settings["covariates"] = ["age"]
    gains = stored.diagnostics["held_out"]["binilasso"]["c_index_gain"]
    gains["clinical"] = {"value": 0.03, "low": low, "high": 0.06}
    assert expected in said(stored)
