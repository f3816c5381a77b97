"""What a run may claim. On outcomes without signal, some method is said to predict in at most 5% of runs."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

import pandas as pd
from scipy.special import stdtrit

from tcga_cuts.base.arrays import Floats
from tcga_cuts.methods.table import METHODS
from tcga_cuts.numerics.panel.signal import SIGNAL_LEVEL
from tcga_cuts.study.diagnostics.records import HeldOut
from tcga_cuts.study.evaluation.summary import over_folds
from tcga_cuts.study.scan.scanning import FDR

STABLE = 0.8  # the share of the resamples that must pick a cut again
FEWEST_RESAMPLES = 20
_LEVEL = 0.025  # one-sided, as is either end of a 95% interval


@dataclass(frozen=True)
class CutEvidence:
    """Counts among one method's cuts."""

    cuts: int
    genes: int
    steps: int  # risk is shown to jump there
    slopes: int  # a trend fits better
    in_passing_genes: int  # the gene itself passes the scan
    picked_again: int
    stable_steps: int  # 0 if the resamples were too few to tell


@dataclass(frozen=True)
class Claims:
    lead: str  # the first method with cuts. The table of methods fixes it, and no result.
    all_genes: str | None  # the uncut model of all genes, if it ran
    lacks_signal: bool
    winners: tuple[str, ...]  # they beat chance, and the covariates too if there are any
    share_kept: dict[
        str, float
    ]  # of all genes' lead over chance or the covariates; empty unless that is clear
    beaten_by: dict[str, tuple[str, ...]]  # the uncut models of genes to which each method clearly loses
    evidence: CutEvidence  # of the lead


def supported_claims(
    metrics: pd.DataFrame,
    cuts: pd.DataFrame,
    held_out: Mapping[str, HeldOut],
    signal_p: float | None,
    resamples: int,
) -> Claims:
    """From the rows of metrics.csv and cuts.csv, so that a stored run of any release is judged alike."""
    by_fold = {str(name): own.to_numpy() for name, own in metrics.groupby("method")["c_index"]}
    methods = [name for name in METHODS if name in by_fold]
    cutting = [name for name in methods if METHODS[name].cuts]
    lead, winners = lead_among(methods), winners_among(by_fold)
    all_genes = next((name for name in methods if METHODS[name].from_all_genes and name not in cutting), None)
    return Claims(
        lead=lead,
        all_genes=all_genes,
        lacks_signal=signal_p is not None and signal_p > SIGNAL_LEVEL,
        winners=tuple(winners),
        share_kept=_shares_kept(by_fold, cutting, all_genes) if all_genes and all_genes in winners else {},
        beaten_by={name: _beaten_by(held_out[name], methods) for name in cutting},
        evidence=_evidence(cuts[cuts["method"] == lead], resamples),
    )


def lead_among(methods: Collection[str]) -> str:
    """The method that a run's verdict is about: the first in the table that has cuts, or else the first."""
    chosen = [name for name in METHODS if name in methods and METHODS[name].chosen_by_user]
    return next((name for name in chosen if METHODS[name].cuts), chosen[0])


def winners_among(by_fold: Mapping[str, Floats]) -> list[str]:
    """The `clear_winners` of a run, from the folds' C-indices of all that it compared."""
    chosen = {name: by_fold[name] for name in METHODS if name in by_fold and METHODS[name].chosen_by_user}
    return clear_winners(chosen, lead_among(chosen), by_fold.get("clinical"))


def clear_winners(c_index: Mapping[str, Floats], lead: str, clinical: Floats | None = None) -> list[str]:
    """Of methods with their folds' C, those that beat chance, and fold by fold any `clinical` model too.

    The `lead`, named before any result was seen, has half of the 5%. If it fails, the others share the rest.
    """

    def wins(method: str, level: float) -> bool:
        references = (0.5,) if clinical is None else (0.5, clinical)
        return all(_above_zero(c_index[method] - reference, level) for reference in references)

    shared = _LEVEL if wins(lead, _LEVEL) else _LEVEL / max(len(c_index) - 1, 1)
    return [method for method in c_index if wins(method, shared)]


def _above_zero(gains: Floats, level: float) -> bool:
    gain = over_folds(gains)
    widening = stdtrit(gain.folds - 1, level) / stdtrit(gain.folds - 1, _LEVEL)
    return bool(gain.mean - widening * (gain.mean - gain.low) > 1e-12)


def _shares_kept(by_fold: Mapping[str, Floats], methods: list[str], all_genes: str) -> dict[str, float]:
    mean = {name: over_folds(own).mean for name, own in by_fold.items()}
    floor = mean.get("clinical", 0.5)
    return {name: (mean[name] - floor) / (mean[all_genes] - floor) for name in methods}


def _beaten_by(held_out: HeldOut, methods: list[str]) -> tuple[str, ...]:
    gains = {rival: held_out.c_index_gain.get(rival) for rival in methods if rival != "clinical"}
    return tuple(rival for rival, gain in gains.items() if gain and gain.high < 0)


def _evidence(cuts: pd.DataFrame, resamples: int) -> CutEvidence:
    steps, picked_again = cuts["threshold"] == "step", cuts["selection_frequency"] >= STABLE
    return CutEvidence(
        cuts=len(cuts),
        genes=cuts["gene"].nunique(),
        steps=int(steps.sum()),
        slopes=int((cuts["threshold"] == "slope").sum()),
        in_passing_genes=int((cuts["gene_q_value"] < FDR).sum()),
        picked_again=int(picked_again.sum()),
        stable_steps=int((steps & picked_again).sum()) if resamples >= FEWEST_RESAMPLES else 0,
    )
