"""The first screen's answer, in plain words. It is about the first method named, never the best-scoring."""

import math
from typing import Literal, NamedTuple

from tcga_cuts.methods.table import METHODS
from tcga_cuts.output.report.phrases import counted, fixed, listed, with_interval
from tcga_cuts.output.report.stored import Stored

STABLE = 0.8
_FEWEST_RESAMPLES, _ENOUGH_RESAMPLES = 20, 50

Tone = Literal["holds", "mixed", "negative"]


class Verdict(NamedTuple):
    tone: Tone
    headline: str
    sentences: list[str]


def verdict(stored: Stored) -> Verdict:
    parts = _prediction, _covariates, _other_methods, _stability
    return Verdict(*_headline(stored), [sentence for part in parts if (sentence := part(stored))])


def stable_cuts(stored: Stored, method: str) -> int:
    return int((stored.cuts_of(method)["selection_frequency"] >= STABLE).sum())


def _headline(stored: Stored) -> tuple[Tone, str]:
    cuts, scores = stored.cuts_of(stored.lead), stored.scores_of(stored.lead)
    label = METHODS[stored.lead].label
    if not stored.cut_methods:
        return "mixed", "No cut-point method was run."
    if cuts.empty:
        return "negative", "No cut-point was found." if stored.cuts.empty else f"{label} found no cut-point."
    found = f"{label} found {counted(len(cuts), 'cut')} in {counted(cuts['gene'].nunique(), 'gene')}"
    if not math.isfinite(scores["c_index_low"]):
        return "negative", f"{found}, but too few folds could be scored to judge the model."
    if not scores["beats_chance"]:
        return "negative", f"{found}, but the evidence does not beat chance."
    if stored.optimistic:
        return "mixed", f"{found}, but this run cannot show that the model holds on new patients."
    if stored.settings["covariates"] and not _adds_to_covariates(stored):
        return "negative", f"{found}, but the genes do not clearly add to the clinical covariates."
    found += ". The model predicts better than chance"
    if not stored.record["resamples"]:
        return "mixed", f"{found}; the stability of its cuts was not measured."
    if stored.record["resamples"] < _FEWEST_RESAMPLES:
        return "mixed", f"{found}; there were too few resamples to call a cut stable."
    if stable := stable_cuts(stored, stored.lead):
        tone: Tone = "holds" if 2 * stable >= len(cuts) else "mixed"
        joined = "and" if tone == "holds" else "but only"
        return tone, f"{found}, {joined} {counted(stable, 'cut is', 'cuts are')} stable."
    return "mixed", f"{found}, but no single cut is stable."


def _prediction(stored: Stored) -> str:
    scores, label = stored.scores_of(stored.lead), METHODS[stored.lead].label
    if not math.isfinite(scores["c_index_low"]):
        return f"Too few folds had a defined C-index for an interval, so {label} is not shown to beat chance."
    mean, low, high = (fixed(scores[name]) for name in ("c_index", "c_index_low", "c_index_high"))
    sentence = (
        f"Of two held-out patients, {label} gave the higher risk to the one whose event came first "
        f"{scores['c_index']:.0%} of the time (C-index {mean}, 95% CI {low} to {high}); a coin would get 50%."
    )
    if not scores["beats_chance"]:
        return f"{sentence} The interval is not above 0.5, so this does not beat chance."
    if stored.cut_methods and stored.cuts_of(stored.lead).empty:
        return f"{sentence} That is the score of the folds' own models; the final model has no cut."
    return sentence


def _gain_over_covariates(stored: Stored) -> dict[str, float] | None:
    return stored.diagnostics["held_out"][stored.lead]["c_index_gain"].get("clinical")


def _adds_to_covariates(stored: Stored) -> bool:
    return bool((gain := _gain_over_covariates(stored)) and gain["low"] > 0)


def _covariates(stored: Stored) -> str:
    if not (gain := _gain_over_covariates(stored)):
        return ""
    return (
        f"That includes {listed(stored.settings['covariates'])}. Adding the genes changes the C-index by "
        f"{with_interval(gain['value'], gain['low'], gain['high'])}, "
        f"which is {'a' if _adds_to_covariates(stored) else 'no'} clear gain."
    )


def _other_methods(stored: Stored) -> str:
    others = [method for method in stored.cut_methods if method != stored.lead]
    if stored.scores_of(stored.lead)["beats_chance"] or not others:
        return ""
    if not (better := [METHODS[own].label for own in others if stored.scores_of(own)["beats_chance"]]):
        return "Nor does any other cut-point method."
    return (
        f"{listed(better)} did score above chance, but {len(others) + 1} cut-point methods were tried, and "
        "the intervals make no allowance for picking the best."
    )


def _stability(stored: Stored) -> str:
    resamples = stored.record["resamples"]
    if stored.cuts_of(stored.lead).empty:
        return ""
    if not resamples:
        return "No resamples were drawn (--bootstrap 0), so no cut has a selection frequency or an interval."
    rough = " So few resamples give only a rough figure." * (resamples < _ENOUGH_RESAMPLES)
    return (
        f"A cut is called stable if it is found again in {STABLE:.0%} or more of the "
        f"{counted(resamples, 'resample')} of the patients: {stable_cuts(stored, stored.lead)} of "
        f"{len(stored.cuts_of(stored.lead))} here.{rough}"
    )
