"""The first screen's answers, in plain words. They are about the table's first method, never the best."""

import math
from typing import Literal, NamedTuple

from tcga_cuts.methods.table import METHODS
from tcga_cuts.output.report import answers
from tcga_cuts.output.report.phrases import counted, listed
from tcga_cuts.output.report.stored import Stored

_FEW_GENES = 1000  # no transcriptome is this small, so somebody chose them

Tone = Literal["holds", "mixed", "negative"]


class Verdict(NamedTuple):
    tone: Tone
    headline: str
    answers: dict[str, str]  # by question
    cautions: list[str]


def verdict(stored: Stored) -> Verdict:
    said = {question: text for question, answer in answers.QUESTIONS.items() if (text := answer(stored))}
    return Verdict(*_headline(stored), said, _cautions(stored))


def _headline(stored: Stored) -> tuple[Tone, str]:
    lead, cuts = stored.lead, stored.cuts_of(stored.lead)
    if not stored.cut_methods:
        return "mixed", "No cut-point method was run."
    if cuts.empty:
        return _with_other_winners(stored, _nothing_found(stored))
    size = counted(len(cuts), "cut"), counted(cuts["gene"].nunique(), "gene")
    found = f"{METHODS[lead].label} found {size[0]} in {size[1]}"
    if lead in stored.panels:
        found = f"The panel has {size[0]} in {size[1]}"
    if not math.isfinite(stored.scores_of(lead)["c_index_low"]):
        return "negative", f"{found}, but too few folds could be scored to judge the model."
    if lead not in stored.winners:
        lack = "genes do not clearly add to the clinical covariates"
        return _with_other_winners(
            stored, f"{found}, but the {lack if stored.adjusted else 'evidence does not beat chance'}."
        )
    if stored.optimistic:
        return "mixed", f"{found}, but this run cannot show that the model holds on new patients."

    found += f". {'It' if lead in stored.panels else 'The model'} {_claim(stored)}"
    if rivals := answers.clearly_better(stored, lead):
        return "mixed", f"{found}, but clearly less well than {answers.name(stored, rivals[0])}."
    if lead in stored.panels:
        return "holds", f"{found} on held-out patients."
    if not (stable := answers.stable_thresholds(stored, lead)):
        return "mixed", f"{found}, but no cut is shown to be a stable threshold."
    tone: Tone = "holds" if 2 * stable >= len(cuts) else "mixed"
    are = counted(stable, "cut is a stable threshold", "cuts are stable thresholds")
    return tone, f"{found}, {'and' if tone == 'holds' else 'but only'} {are}."


def _claim(stored: Stored) -> str:
    return f"predicts better than {'the clinical covariates alone' if stored.adjusted else 'chance'}"


def _nothing_found(stored: Stored) -> str:
    if stored.lead in stored.panels and answers.lacks_signal(stored):
        return "The test of all genes found no signal, so the panel is empty."
    if stored.cuts.empty:
        return "No cut-point was found."
    return (
        "The panel is empty."
        if stored.lead in stored.panels
        else f"{METHODS[stored.lead].label} found no cut-point."
    )


def _with_other_winners(stored: Stored, headline: str) -> tuple[Tone, str]:
    others = [method for method in stored.winners if not METHODS[method].cuts or len(stored.cuts_of(method))]
    if not others or stored.optimistic:
        return "negative", headline
    names = listed(answers.name(stored, method) for method in others[:3])
    claim = _claim(stored).replace("predicts", "predict") if others[1:] else _claim(stored)
    return "mixed", f"{headline} Yet {names} {claim}."


def _cautions(stored: Stored) -> list[str]:
    cohort, cautions = stored.cohort, []
    if stored.optimistic:
        picked = (
            "The input’s genes had already been picked"
            if cohort["already_screened"]
            else "The paper protocol picks the genes"
        )
        cautions.append(
            f"The held-out figures are optimistic. {picked} using every patient’s outcome, so held-out "
            "patients helped to choose what they are scored on."
        )
    if 1 < cohort["genes"] < _FEW_GENES and not cohort["already_screened"]:
        cautions.append(
            f"Only {cohort['genes']} genes were given. If they were chosen with these same outcomes, every "
            "figure here is too good, and no cross-validation can undo that."
        )
    return cautions + cohort["warnings"]
