"""What a reader asks of a run, in order, each with its answer. One that the run did not ask has none."""

import math
from collections import defaultdict

import pandas as pd

from tcga_cuts.methods.panel import SIGNAL_LEVEL
from tcga_cuts.methods.table import METHODS
from tcga_cuts.output.report import scan_text
from tcga_cuts.output.report.phrases import chance, counted, listed, percent, with_interval
from tcga_cuts.output.report.stored import Stored
from tcga_cuts.study.scan.scanning import FDR

STABLE = 0.8
_FEWEST_RESAMPLES = 20
_CLEAR_SIGNAL = 0.05


def name(stored: Stored, method: str) -> str:
    """As it reads inside a sentence."""
    if method == stored.yardstick:
        return "the model of all genes"
    return "the panel" if method in stored.panels else METHODS[method].label


def lacks_signal(stored: Stored) -> bool:
    return (stored.record["signal_p"] or 0) > SIGNAL_LEVEL


def clearly_better(stored: Stored, method: str) -> list[str]:
    """The uncut models of genes to which `method` loses, fold by fold."""
    rivals = (rival for rival in stored.methods if rival != "clinical")
    return [rival for rival in rivals if (gain := stored.gain(method, rival)) and gain["high"] < 0]


def kept(stored: Stored, method: str) -> str:
    """The share that `method` has of all genes' lead over chance or the covariates, if that lead is clear."""
    if not stored.yardstick or stored.yardstick not in stored.winners:
        return ""
    floor = stored.scores_of("clinical")["c_index"] if stored.adjusted else 0.5
    own, whole = (stored.scores_of(scored)["c_index"] - floor for scored in (method, stored.yardstick))
    return "none" if own / whole < 0.005 else "all" if own / whole > 0.995 else percent(own / whole)


def stable_thresholds(stored: Stored, method: str) -> int:
    cuts = stored.cuts_of(method)
    stable = (cuts["threshold"] == "step") & (cuts["selection_frequency"] >= STABLE)
    return int(stable.sum()) if stored.record["resamples"] >= _FEWEST_RESAMPLES else 0


def _signal(stored: Stored) -> str:
    if (p := stored.record["signal_p"]) is None:
        return ""
    beyond = f", beyond {listed(stored.settings['covariates'])}" if stored.adjusted else ""
    if lacks_signal(stored):
        return f"None was detected{beyond}: shuffled outcomes often fit the genes as well (p = {chance(p)})."
    if p > _CLEAR_SIGNAL:
        return f"Perhaps{beyond}: shuffled outcomes sometimes fit the genes as well (p = {chance(p)})."
    return f"Yes{beyond}: shuffled outcomes rarely fit the genes as well (p = {chance(p)})."


def _all_genes(stored: Stored) -> str:
    return _prediction(stored, stored.yardstick) if stored.yardstick else ""


def _cuts(stored: Stored) -> str:
    lead = stored.lead
    if lead == stored.yardstick:
        return ""
    if not stored.cut_methods or len(stored.cuts_of(lead)):
        first = _prediction(stored, lead)
    elif lead in stored.panels and lacks_signal(stored):
        first = "The panel is empty, which is the right answer: cuts picked without signal are mostly luck."
    else:
        first = _opening(f"{name(stored, lead)} kept no cut, so it has nothing to predict with.")
    return " ".join(filter(None, (first, _shares(stored) or _others(stored), _losses(stored))))


def _shares(stored: Stored) -> str:
    if not stored.cut_methods or not kept(stored, stored.lead):
        return ""
    shares = (
        f"{name(stored, own)} {'keeps ' * (own == stored.lead)}{kept(stored, own)}"
        for own in stored.cut_methods
    )
    return f"Of all genes’ lead over {'the covariates' if stored.adjusted else 'a coin'}, {listed(shares)}."


def _others(stored: Stored) -> str:
    if not (others := stored.cut_methods[1:]):
        return ""
    floor = "the covariates alone" if stored.adjusted else "0.5"
    if winners := [name(stored, own) for own in others if own in stored.winners]:
        return f"{listed(winners)} scored clearly above {floor}{' too' * (stored.lead in stored.winners)}."
    lucky = [name(stored, own) for own in others if stored.scores_of(own)["beats_chance"]]
    if lucky and not stored.adjusted:
        return f"{listed(lucky)} scored above 0.5, but no more than the luckiest of several methods may."
    return f"No other cut-point method is clearly above {floor}."


def _losses(stored: Stored) -> str:
    losers = defaultdict(list)
    for method in stored.cut_methods:
        if rivals := clearly_better(stored, method):
            losers[name(stored, rivals[0])].append(name(stored, method))
    return " ".join(
        _opening(f"{listed(own)} {'lose' if own[1:] else 'loses'} clearly to {rival}, which cuts nothing.")
        for rival, own in losers.items()
    )


def _prediction(stored: Stored, method: str) -> str:
    scores, subject = stored.scores_of(method), name(stored, method)
    if not math.isfinite(scores["c_index_low"]):
        return f"Too few folds had a defined C-index for an interval, so {subject} cannot be judged."
    c_index = with_interval(scores["c_index"], scores["c_index_low"], scores["c_index_high"], 2, "95% CI ")
    if method == (stored.yardstick or stored.lead):
        sentence = (
            f"Of two held-out patients{' of one stratum' * bool(stored.cohort['strata'])}, {subject} gave "
            f"the higher risk to the one whose event came first {percent(scores['c_index'])} of the time, "
            f"where a coin gets 50%: a C-index of {c_index}."
        )
    else:
        sentence = _opening(f"{subject} has a held-out C-index of {c_index}.")
    if gain := stored.gain(method, "clinical"):
        clear = "a clear gain" if method in stored.winners else "no clear gain"
        added = "+" * (gain["value"] >= 0) + with_interval(gain["value"], gain["low"], gain["high"], 3)
        return f"{sentence} Against {listed(stored.settings['covariates'])} alone, that is {added}: {clear}."
    if method in stored.winners:
        return sentence
    tried = ", once the several methods tried are allowed for" * bool(scores["beats_chance"])
    return f"{sentence} That does not beat chance{tried}."


def _single_genes(stored: Stored) -> str:
    return scan_text.headline(stored.scan) if stored.scan else ""


def _thresholds(stored: Stored) -> str:
    """Three things that are easily confused: the threshold, the gene, and the method's choice."""
    cuts, resamples = stored.cuts_of(stored.lead), stored.record["resamples"]
    if cuts.empty:
        return ""

    def tally(which: pd.Series) -> str:
        return f"{which.sum()} of {len(which)}"

    sentence = "This run has no scan, so it did not test whether risk jumps at a cut or rises steadily."
    if stored.scan:
        slopes = (cuts["threshold"] == "slope").sum()
        trend = f"; at {slopes}, a steady trend fits better" if slopes else ""
        sentence = (
            f"Among {name(stored, stored.lead)}’s cuts, risk is shown to jump at "
            f"{tally(cuts['threshold'] == 'step')}{trend}. The gene itself passes the scan for "
            f"{tally(cuts['gene_q_value'] < FDR)}."
        )
    if not METHODS[stored.lead].resampled:
        return sentence
    if not resamples:
        return f"{sentence} No resamples were drawn (--bootstrap 0) to see if the same cuts are picked again."
    again = tally(cuts["selection_frequency"] >= STABLE)
    few = ", too few to call a cut stable" * (resamples < _FEWEST_RESAMPLES)
    return (
        f"{sentence} {again} cuts came back in {STABLE:.0%} or more of {counted(resamples, 'resample')}{few}."
    )


def _opening(sentence: str) -> str:
    """A label such as biniLasso keeps its small letter."""
    return "The " + sentence.removeprefix("the ") if sentence.startswith("the ") else sentence


QUESTIONS = {
    "Is there signal?": _signal,
    "How well do all genes predict?": _all_genes,
    "How well do the cuts predict?": _cuts,
    "Does any one gene matter?": _single_genes,
    "Are the thresholds real?": _thresholds,
}
