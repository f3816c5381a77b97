"""What a reader asks of a run, in order, each with its answer. One that the run did not ask has none."""

import math
from collections import defaultdict

from tcga_cuts.methods.table import METHODS
from tcga_cuts.output.report import scan_text
from tcga_cuts.output.report.added_value_text import how_much
from tcga_cuts.output.report.phrases import chance, counted, fixed, gain, interval, listed, opening, percent
from tcga_cuts.output.report.stored import Stored
from tcga_cuts.study.diagnostics.claims import FEWEST_RESAMPLES, STABLE

_CLEAR_SIGNAL = 0.05


def answers(stored: Stored) -> dict[str, str]:
    """By question."""
    return {question: text for question, answer in _QUESTIONS.items() if (text := answer(stored))}


def share_kept(stored: Stored, method: str) -> str:
    """Of all genes' lead over chance or the covariates: "none", "61%" or "all"."""
    share = stored.claims.share_kept[method]
    return "none" if share < 0.005 else "all" if share > 0.995 else percent(share)


def panel_warning(stored: Stored, method: str) -> str:
    """Why a panel should not be relied on; empty if it held."""
    if stored.judged_by_added_value:
        carried = stored.carries_added_value(method)
        return "" if carried else "These points are not shown to add to the clinical factors."
    if method in stored.claims.winners:
        return ""
    floor = "the covariates alone" if stored.adjusted else "chance"
    return f"On held-out patients this panel was not clearly above {floor}, so it is not shown to predict."


def _added_value(stored: Stored) -> str:
    added = stored.added
    if added is None:
        untested = "Not tested. To compare the genes with age or stage, name such columns with --compare."
        return "" if stored.adjusted else untested
    if added.p_value is None:
        return "There was no expressed gene to test."
    answer, often = ("Yes", "rarely") if added.adds else ("Not clearly", "too often")
    return (
        f"{answer}: given {listed(added.factors)}, shuffled outcomes {often} fit the genes as well as the "
        f"real ones (p = {chance(added.p_value)}). This test uses all the genes, and no seed changes it."
    )


def _how_much(stored: Stored) -> str:
    if not (stored.added and (value := stored.added_by(stored.tabulated))):
        return ""
    sentences = [how_much(value, stored.name(value.method))]
    all_genes = stored.claims.all_genes
    if all_genes and all_genes != value.method and (whole := stored.added_by(all_genes)) and whole.c_both:
        sentences.append(
            f"The model of all genes and the factors together reach {fixed(whole.c_both.value)}."
        )
    if stored.added.adds and not stored.carries_added_value(value.method):
        sentences.append(opening(f"{stored.name(value.method)} is not shown to capture what they add."))
        if not stored.adjusted:
            sentences.append("It was built without the factors; --covariates builds one that aims at it.")
    return " ".join(sentences)


def _signal(stored: Stored) -> str:
    """Needless if the test of added value passed, or if both tests are given the covariates."""
    p = stored.record.signal_p
    if p is None or stored.judged_by_added_value or (stored.added and stored.added.adds):
        return ""
    beyond = f", beyond {listed(stored.settings['covariates'])}" if stored.adjusted else ""
    if stored.claims.lacks_signal:
        return f"None was detected{beyond}: shuffled outcomes often fit the genes as well (p = {chance(p)})."
    if p > _CLEAR_SIGNAL:
        return f"Perhaps{beyond}: shuffled outcomes sometimes fit the genes as well (p = {chance(p)})."
    return f"Yes{beyond}: shuffled outcomes rarely fit the genes as well (p = {chance(p)})."


def _all_genes(stored: Stored) -> str:
    return _prediction(stored, stored.claims.all_genes) if stored.claims.all_genes else ""


def _cuts(stored: Stored) -> str:
    lead = stored.lead
    if lead == stored.claims.all_genes:
        return ""
    if not stored.cut_methods or stored.claims.evidence.cuts:
        first = _prediction(stored, lead)
    elif lead in stored.panels and stored.claims.lacks_signal:
        first = "The panel is empty, which is the right answer: cuts picked without signal are mostly luck."
    else:
        first = opening(f"{stored.name(lead)} kept no cut, so it has nothing to predict with.")
    against_floor = "" if stored.judged_by_added_value else _shares(stored) or _others(stored)
    return " ".join(filter(None, (first, against_floor, _losses(stored))))


def _shares(stored: Stored) -> str:
    if not stored.claims.share_kept:
        return ""
    lead, *others = stored.cut_methods
    shares = [f"{stored.name(lead)} keeps {share_kept(stored, lead)}"]
    shares += [f"{stored.name(method)} {share_kept(stored, method)}" for method in others]
    return f"Of all genes’ lead over {'the covariates' if stored.adjusted else 'a coin'}, {listed(shares)}."


def _others(stored: Stored) -> str:
    if not (others := stored.cut_methods[1:]):
        return ""
    floor = "the covariates alone" if stored.adjusted else "0.5"
    if winners := [stored.name(own) for own in others if own in stored.claims.winners]:
        too = " too" if stored.lead in stored.claims.winners else ""
        return f"{listed(winners)} scored clearly above {floor}{too}."
    lucky = [stored.name(own) for own in others if stored.scores_of(own)["beats_chance"]]
    if lucky and not stored.adjusted:
        return f"{listed(lucky)} scored above 0.5, but no more than the luckiest of several methods may."
    return f"No other cut-point method is clearly above {floor}."


def _losses(stored: Stored) -> str:
    losers = defaultdict(list)
    for method, rivals in stored.claims.beaten_by.items():
        if rivals:
            losers[stored.name(rivals[0])].append(stored.name(method))
    return " ".join(
        opening(f"{listed(own)} {'lose' if own[1:] else 'loses'} clearly to {rival}, which cuts nothing.")
        for rival, own in losers.items()
    )


def _prediction(stored: Stored, method: str) -> str:
    estimate, subject = stored.c_index(method), stored.name(method)
    if not math.isfinite(estimate.low):
        return f"Too few folds had a defined C-index for an interval, so {subject} cannot be judged."
    c_index = f"{interval(estimate, 2, '95% CI ')}, for the {stored.predictors(method)}"
    if stored.adjusted and math.isfinite(alone := stored.scores_of(method)["c_genes"]):
        c_index += f" together; its genes alone give {fixed(alone)}"
    if method == (stored.claims.all_genes or stored.lead):
        within = " of one stratum" if stored.cohort.strata else ""
        sentence = (
            f"Of two held-out patients{within}, {subject} gave the higher risk to the one whose event came "
            f"first {percent(estimate.value)} of the time, where a coin gets 50%: a C-index of {c_index}."
        )
    else:
        sentence = opening(f"{subject} has a held-out C-index of {c_index}.")
    return " ".join(filter(None, (sentence, _against_floor(stored, method))))


def _against_floor(stored: Stored, method: str) -> str:
    if stored.judged_by_added_value:
        return ""
    wins = method in stored.claims.winners
    if difference := stored.gain(method, "clinical"):
        covariates, clear = listed(stored.settings["covariates"]), "a" if wins else "no"
        return f"Against {covariates} alone, that is {gain(difference)}: {clear} clear gain."
    if wins:
        return ""
    if stored.scores_of(method)["beats_chance"]:
        return "That does not beat chance, once the several methods tried are allowed for."
    return "That does not beat chance."


def _single_genes(stored: Stored) -> str:
    return scan_text.headline(stored.scan) if stored.scan else ""


def _thresholds(stored: Stored) -> str:
    """Three things that are easily confused: the threshold, the gene, and the method's choice."""
    evidence, resamples = stored.claims.evidence, stored.record.resamples
    if not evidence.cuts:
        return ""
    sentence = "This run has no scan, so it did not test whether risk jumps at a cut or rises steadily."
    if stored.scan:
        trend = f"; at {evidence.slopes}, a steady trend fits better" if evidence.slopes else ""
        sentence = (
            f"Among {stored.name(stored.lead)}’s cuts, risk is shown to jump at {evidence.steps} of "
            f"{evidence.cuts}{trend}. The gene itself passes the scan for {evidence.in_passing_genes} of "
            f"{evidence.cuts}."
        )
    if not METHODS[stored.lead].resampled:
        return sentence
    if not resamples:
        return f"{sentence} No resamples were drawn (--bootstrap 0) to see if the same cuts are picked again."
    few = ", too few to call a cut stable" if resamples < FEWEST_RESAMPLES else ""
    return (
        f"{sentence} {evidence.picked_again} of {evidence.cuts} cuts came back in {STABLE:.0%} or more of "
        f"{counted(resamples, 'resample')}{few}."
    )


_QUESTIONS = {
    "Do the genes add to the clinical factors?": _added_value,
    "By how much?": _how_much,
    "Is there signal?": _signal,
    "How well do all genes predict?": _all_genes,
    "How well do the cuts predict?": _cuts,
    "Does any one gene matter?": _single_genes,
    "Does risk jump at the cuts?": _thresholds,
}
