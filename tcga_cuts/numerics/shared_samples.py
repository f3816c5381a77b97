"""Finds the samples that two cohorts share, though each has normalised or even measured them in its own way.

A shared sample is far more like its copy than like any other sample. Tumours of one subtype are alike too,
so the directions in which many genes move together are shrunk first.
"""

import numpy as np
from scipy import linalg

from tcga_cuts.base.arrays import Floats, Ints

FEWEST_GENES = 12
_RUNNERS_UP = 5
# In units of the usual lead of a best match over the next. Among strangers that lead is about exponential.
_SURE_LEAD = 15.0
_FEWEST_SURE = 3
_TOWARDS_COPY = 1 / 3  # a missed copy flatters the result; a stranger taken for one is only a loss
_NEARLY_EQUAL, _SURE_DEVIATE = np.arctanh(0.9), 5.5  # with few genes there is no great lead to be had
_CHUNK = 1024


def shared_samples(first: Floats, second: Floats) -> Ints:
    """Pairs × 2: the rows that are one sample. Each cohort is samples × genes, standardised."""
    if first.shape[1] < FEWEST_GENES or min(len(first), len(second)) <= _RUNNERS_UP + 1:
        return np.empty((0, 2), dtype=np.int64)
    first, second = _whitened(first, second)
    (partner, likeness, runner_up, lead), (back, *_, lead_back) = (
        _best_matches(first, second),
        _best_matches(second, first),
    )
    is_mutual = back[partner] == np.arange(len(first))
    lead = np.where(is_mutual, np.minimum(lead, lead_back[partner]), 0)
    beyond_chance = max(
        _NEARLY_EQUAL, _SURE_DEVIATE / np.sqrt(first.shape[1] / 2 - 3)
    )  # as if half were independent
    is_shared = (lead > _SURE_LEAD) | (is_mutual & (likeness > beyond_chance))
    if is_shared.sum() >= _FEWEST_SURE:
        # The sure pairs show how alike a copy is, and their runners-up how alike a stranger.
        copy, stranger = np.median(likeness[is_shared]), np.median(runner_up[is_shared])
        is_shared |= is_mutual & (likeness > stranger + _TOWARDS_COPY * (copy - stranger))
    return np.column_stack([np.flatnonzero(is_shared), partner[is_shared]])


def _whitened(first: Floats, second: Floats) -> tuple[Floats, Floats]:
    """Rows of length 1, in which no direction varies more than the one a quarter of the way down."""
    both = np.vstack([first, second])
    both = both - both.mean(axis=1, keepdims=True)
    variances, directions = linalg.eigh(both.T @ both)
    ceiling = max(variances[-1 - min(both.shape) // 4], np.finfo(np.float32).tiny)
    both = both @ (directions * np.sqrt(ceiling / np.maximum(variances, ceiling)))
    both /= np.maximum(np.linalg.norm(both, axis=1, keepdims=True), 1e-12)
    return both[: len(first)], both[len(first) :]


def _best_matches(own: Floats, others: Floats) -> tuple[Ints, Floats, Floats, Floats]:
    """For each row: the likest of `others`, Fisher's z with it and with the next, and its lead."""
    best, top = np.empty(len(own), dtype=np.int64), np.empty((len(own), _RUNNERS_UP + 1))
    for first in range(0, len(own), _CHUNK):
        correlations = own[first : first + _CHUNK] @ others.T
        best[first : first + _CHUNK] = correlations.argmax(axis=1)
        leading = np.partition(-correlations, _RUNNERS_UP, axis=1)[:, : _RUNNERS_UP + 1]
        top[first : first + _CHUNK] = np.arctanh(-0.9999 * np.sort(leading, axis=1))
    gaps = -np.diff(top, axis=1)
    # In an exponential tail the kth gap is the first over k. The first itself may be a copy's.
    usual = np.mean(gaps[:, 1:] * np.arange(2, _RUNNERS_UP + 1))
    return best, top[:, 0], top[:, 1], gaps[:, 0] / max(float(usual), 1e-9)
