"""Whether the genes tell anything that the clinical factors do not."""

from collections.abc import Sequence
from typing import cast

import numpy as np

from tcga_cuts.base import seeds
from tcga_cuts.methods.fitting.dataset import Dataset
from tcga_cuts.methods.table import METHODS
from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.numerics.panel.ranks import rank_expressed
from tcga_cuts.numerics.panel.ridge_all import principal_components
from tcga_cuts.numerics.panel.signal import known_directions, signal_p_value
from tcga_cuts.numerics.survival.null_model import fit_null
from tcga_cuts.study.clinical.factors import Factors
from tcga_cuts.study.clinical.records import Effect

LEVEL = 0.05
_PERMUTATIONS_SEED = (0, seeds.SIGNAL_TEST)  # not the user's, so that no seed can change the verdict


def signal_beyond(dataset: Dataset, factors: Factors, patients: Sequence[str]) -> float | None:
    """The p-value of the signal test given the factors; None if there is no gene to test.

    It uses no fold and no model of the genes. `patients` names each row's patient, who counts once.
    """
    units = np.unique(patients, return_inverse=True)[1]
    rows = np.sort(factors.complete[np.unique(units[factors.complete], return_index=True)[1]])
    allowed = np.delete(np.arange(dataset.values.shape[1]), dataset.given.barred_genes)
    _, ranks = rank_expressed(dataset.levels(), rows, allowed)
    if not len(ranks):
        return None
    everyone = cast(Survival, dataset.outcome)
    outcome, terms = everyone.take(rows), factors.terms(everyone, rows)[rows]
    stratum = np.zeros(len(rows), dtype=np.int64) if outcome.stratum is None else outcome.stratum
    directions, sizes = principal_components(ranks)
    residuals, known = fit_null(outcome, terms).residuals, known_directions(terms, stratum)
    return signal_p_value(
        ranks, directions * sizes, residuals, known, stratum, units[rows], _PERMUTATIONS_SEED
    )


def method_p_value(method: str, signal_p: float | None, adjusted: Effect) -> float | None:
    """The p-value behind "this method's score adds", from the signal test and its held-out hazard ratio.

    The folds share patients, so that ratio's own p-value is too small to decide alone. The signal test is of
    all genes together, and so speaks for the models made from those. A method that starts from the screen
    may have missed what the test found, and must pass both.
    """
    if signal_p is None or adjusted.p_value is None:
        return None
    return signal_p if METHODS[method].from_all_genes else max(signal_p, adjusted.p_value)


def raises_hazard(adjusted: Effect, p_value: float | None) -> bool:
    """Whether a higher score goes with a higher hazard, given the factors, and `p_value` bears that out."""
    if adjusted.hazard_ratio is None or p_value is None:
        return False
    return adjusted.hazard_ratio.value > 1 and p_value <= LEVEL
