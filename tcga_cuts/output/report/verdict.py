"""The first screen's answers, in plain words. They are about the table's first method, never the best."""

import math
from typing import Literal, NamedTuple

from tcga_cuts.methods.table import METHODS
from tcga_cuts.output.report.answers import answers
from tcga_cuts.output.report.phrases import counted, listed
from tcga_cuts.output.report.stored import Stored
from tcga_cuts.study.clinical.records import AddedValue
from tcga_cuts.study.models.faint_cuts import faint_cuts_warning

_FEW_GENES = 1000  # no transcriptome is this small, so somebody chose them

Tone = Literal["holds", "mixed", "negative"]


class Verdict(NamedTuple):
    tone: Tone
    headline: str  # on added value if that was tested, and otherwise on the model
    model: str  # what was found and how it predicts, unless the headline says it
    answers: dict[str, str]  # by question
    cautions: list[str]


def verdict(stored: Stored) -> Verdict:
    """What the main page, the terminal, an index and a notebook all say first."""
    tone, headline = _on_model(stored)
    model = ""
    if stored.added and stored.added.p_value is not None:
        model = headline
        tone, headline = _on_added_value(stored, stored.added)
    return Verdict(tone, headline, model, answers(stored), _cautions(stored))


def _on_added_value(stored: Stored, added: AddedValue) -> tuple[Tone, str]:
    factors = listed(added.factors)
    if not added.adds:
        return "negative", f"The genes do not clearly add to {factors}."
    if stored.cohort.already_screened:
        return "mixed", f"The genes seem to add to {factors}, but they were picked with these outcomes."
    return "holds", f"The genes add prognostic information to {factors}."


def _on_model(stored: Stored) -> tuple[Tone, str]:
    lead, evidence = stored.lead, stored.claims.evidence
    if not stored.cut_methods:
        return "mixed", "No cut-point method was run."
    if not evidence.cuts:
        return _with_other_winners(stored, _nothing_found(stored))
    is_panel, size = (
        lead in stored.panels,
        f"{counted(evidence.cuts, 'cut')} in {counted(evidence.genes, 'gene')}",
    )
    found = f"The panel has {size}" if is_panel else f"{METHODS[lead].label} found {size}"
    if stored.judged_by_added_value:
        return "mixed", f"{found}."
    if not math.isfinite(stored.c_index(lead).low):
        return "negative", f"{found}, but too few folds could be scored to judge the model."
    if lead not in stored.claims.winners:
        lack = (
            "genes do not clearly add to the covariates"
            if stored.adjusted
            else "evidence does not beat chance"
        )
        return _with_other_winners(stored, f"{found}, but the {lack}.")
    if stored.optimistic:
        return "mixed", f"{found}, but this run cannot show that the model holds on new patients."

    found += f". {'It' if is_panel else 'The model'} predicts better than {_floor(stored)}"
    if rivals := stored.claims.beaten_by[lead]:
        return "mixed", f"{found}, but clearly less well than {stored.name(rivals[0])}."
    if is_panel:
        return "holds", f"{found} on held-out patients."
    if not evidence.stable_steps:
        return "mixed", f"{found}, but no cut is shown to be a stable step."
    are = counted(evidence.stable_steps, "cut is a stable step", "cuts are stable steps")
    if 2 * evidence.stable_steps >= evidence.cuts:
        return "holds", f"{found}, and {are}."
    return "mixed", f"{found}, but only {are}."


def _floor(stored: Stored) -> str:
    return "the covariates alone" if stored.adjusted else "chance"


def _nothing_found(stored: Stored) -> str:
    is_panel = stored.lead in stored.panels
    if is_panel and stored.claims.lacks_signal:
        return "The test of all genes found no signal, so the panel is empty."
    if stored.cuts.empty:
        return "No cut-point was found."
    return "The panel is empty." if is_panel else f"{METHODS[stored.lead].label} found no cut-point."


def _with_other_winners(stored: Stored, headline: str) -> tuple[Tone, str]:
    others = [own for own in stored.claims.winners if not METHODS[own].cuts or len(stored.cuts_of(own))]
    if not others or stored.optimistic or stored.judged_by_added_value:
        return "negative", headline
    names = listed(stored.name(method) for method in others[:3])
    return (
        "mixed",
        f"{headline} Yet {names} {'predict' if others[1:] else 'predicts'} better than {_floor(stored)}.",
    )


def _cautions(stored: Stored) -> list[str]:
    cohort, cautions = stored.cohort, []
    if stored.optimistic:
        picked = (
            "The input’s genes had already been picked"
            if cohort.already_screened
            else "The paper protocol picks the genes"
        )
        cautions.append(
            f"The held-out figures are optimistic. {picked} using every patient’s outcome, so held-out "
            "patients helped to choose what they are scored on."
        )
    if 1 < cohort.genes < _FEW_GENES and not cohort.already_screened:
        cautions.append(
            f"Only {cohort.genes} genes were given. If they were chosen with these same outcomes, every "
            "figure here is too good, and no cross-validation can undo that."
        )
    if cohort.events == cohort.samples:
        cautions.append(
            "Nobody is censored. If survivors were lost because only the time to death was used, every "
            "result is biased."
        )
    if stored.lead in stored.panels and (faint := faint_cuts_warning(stored.models[stored.lead].genes)):
        cautions.append(faint)
    return [*cautions, *cohort.warnings]
