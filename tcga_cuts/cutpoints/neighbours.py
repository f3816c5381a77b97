"""Neighbouring candidates share one effect between them, so a run of them counts as one cut."""

import numpy as np

from tcga_cuts.arrays import Floats, Ints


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


def largest(coef: Floats, count: int) -> Ints:
    """The positions, ascending, of up to `count` non-zero coefficients of greatest size."""
    order = np.argsort(-np.abs(coef), kind="stable")[:count]
    return np.sort(order[coef[order] != 0])
