"""Neighbouring candidates share one effect between them, so a run of them counts as one cut."""

import numpy as np

from tcga_cuts.base.arrays import Bools, Floats, Ints


def merge_runs(coef: Floats, place: Ints, *, lowest: bool) -> Floats:
    """Move each run's summed coefficient to its largest term, or its lowest.

    With `lowest`, the authors' rule, a run goes on through a change of sign.
    """
    used = np.flatnonzero(coef)
    merged = np.zeros(len(coef))
    if not len(used):
        return merged
    ends = np.diff(place[used]) > 1
    if not lowest:
        ends |= coef[used][1:] * coef[used][:-1] < 0
    run = np.append(0, np.cumsum(ends))
    firsts = np.flatnonzero(np.append(True, ends))
    keepers = firsts if lowest else np.lexsort((-np.abs(coef[used]), run))[firsts]
    merged[used[keepers]] = np.bincount(run, coef[used])
    return merged


def merge_close(coef: Floats, gene: Ints, rows_above: Floats, least: int) -> Floats:
    """Move each coefficient to a larger one of its gene that is fewer than `least` rows away, if any is."""
    merged, used = np.zeros(len(coef)), np.flatnonzero(coef)
    for term in used[np.argsort(-np.abs(coef[used]), kind="stable")]:
        kept = used[(merged[used] != 0) & (gene[used] == gene[term])]
        distance = np.abs(rows_above[kept] - rows_above[term])
        merged[kept[distance.argmin()] if distance.min(initial=least) < least else term] += coef[term]
    return merged


def largest_per_gene(coef: Floats, gene: Ints, count: int) -> Bools:
    """Mark up to `count` of each gene's non-zero coefficients, the greatest in size."""
    used = np.flatnonzero(coef)
    ranked = used[np.lexsort((-np.abs(coef[used]), gene[used]))]
    rank = np.arange(len(ranked)) - np.searchsorted(gene[ranked], gene[ranked])
    marked = np.zeros(len(coef), dtype=bool)
    marked[ranked[rank < count]] = True
    return marked
