"""Finds samples that are one measurement under several names, though rounded, logged or normalised again.

Two samples are the same when they are far nearer to each other than either is to its other neighbours. How
much nearer depends on the cohort: with few genes, or genes that move together, chance brings patients close.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.special import pdtrc

from tcga_cuts.base.arrays import Bools, Floats, Ints

_CANDIDATE_GENES, _COMPARED_GENES = 2048, 256
_FEWEST_VALUES = 8  # a profile with fewer distinct values, such as mutation calls, identifies nobody
_LEAST_MEASURED = 0.8
_NEIGHBOUR = 6  # the one that sets the scale, so up to this many copies of a sample are found
_WITH_ANY_OUTCOME, _WITH_SAME_OUTCOME = 0.2, 0.5  # the largest ratios of distances
_FALSE_ALARMS = 1e-4  # the chance of any, in a cohort whose patients all differ
_FEWEST_ALIKE, _MARGIN = 5, 3
_ROWS_AT_ONCE = 512


class _Neighbours(NamedTuple):
    rows: Ints  # each sample's nearest others
    distances: Floats
    ratios: Floats  # those, over the distance at which other patients begin
    by_chance: float  # the least ratio that chance would give
    scale: float


def repeated_profiles(values: Floats, outcomes: Ints) -> list[Ints]:
    """The rows of each set of samples that are the same. Rows with equal outcomes have equal `outcomes`."""
    chosen = _best_measured(values)
    is_measured = np.isfinite(chosen).mean(axis=1) >= _LEAST_MEASURED
    rows = np.flatnonzero(is_measured & (_distinct(np.sort(chosen, axis=1)) >= _FEWEST_VALUES))
    if len(rows) <= 2 * _NEIGHBOUR:
        return []
    table = pd.DataFrame(chosen[rows])
    table = table.fillna(table.median()).fillna(0)
    # Ranks among a sample's genes survive its rescaling. Ranks among a gene's patients tell more when genes
    # are few, but bring together any two samples that are low throughout, so the first must agree.
    within = table.rank(axis=1).to_numpy()
    by_sample, by_gene = _neighbours(within), _neighbours(table.rank(axis=0).to_numpy())
    own, other = pairs = _close_pairs(by_gene, outcomes[rows])
    agree = np.linalg.norm(within[own] - within[other], axis=1) <= by_sample.scale * _WITH_SAME_OUTCOME
    pairs = np.hstack([_close_pairs(by_sample, outcomes[rows]), pairs[:, agree]])
    links = coo_array((np.ones(pairs.shape[1]), tuple(pairs)), shape=(len(rows), len(rows)))
    labels = connected_components(links, directed=False)[1]
    return [rows[labels == label] for label in np.flatnonzero(np.bincount(labels) > 1)]


def alike_with_one_outcome(values: Floats, outcomes: Ints) -> Ints:
    """Pairs × 2: rows whose most similar sample has the very same outcome, if too many do for chance.

    A patient's visits or regions are no copies, but resemble each other more than they do other patients.
    """
    sharing, none = np.bincount(outcomes)[outcomes] - 1, np.empty((0, 2), dtype=np.int64)
    rows = np.flatnonzero((sharing > 0) & _is_rare(outcomes))
    if len(rows) < _FEWEST_ALIKE or len(values) <= 2 * _NEIGHBOUR:
        return none
    ranks = pd.DataFrame(_best_measured(values)).rank(pct=True).fillna(0.5).to_numpy() * len(values)
    near = _neighbours(ranks)
    nearest = near.rows[rows, near.distances[rows].argmin(axis=1)]
    pairs = np.column_stack([rows, nearest])[outcomes[nearest] == outcomes[rows]]
    pairs = np.unique(np.sort(pairs, axis=1), axis=0)
    # Prognostic genes bring like outcomes together, so chance is given a wide margin.
    by_chance = _MARGIN * sharing[rows].sum() / (len(values) - 1)
    return pairs if len(pairs) >= _FEWEST_ALIKE and pdtrc(len(pairs) - 1, by_chance) < _FALSE_ALARMS else none


def _is_rare(outcomes: Ints) -> Bools:
    return np.bincount(outcomes)[outcomes] <= max(_NEIGHBOUR, len(outcomes) / 20)


def _best_measured(values: Floats) -> Floats:
    """The genes with most distinct values, then the highest, which rounding harms least."""
    spread_out = values[:, :: -(-values.shape[1] // _CANDIDATE_GENES)]
    ordered = np.sort(spread_out.T, axis=1)
    distinct = _distinct(ordered)
    tenths = np.ceil(10 * distinct / max(1, distinct.max()))
    return spread_out[:, np.lexsort((-ordered[:, len(values) // 2], -tenths))[:_COMPARED_GENES]]


def _distinct(ordered: Floats) -> Ints:
    return 1 + (ordered[:, 1:] > ordered[:, :-1]).sum(axis=1)


def _close_pairs(near: _Neighbours, outcomes: Ints) -> Ints:
    """Two rows of positions. An outcome that the two share with few others is evidence too."""
    is_shared = (outcomes[near.rows] == outcomes[:, None]) & _is_rare(outcomes)[:, None]
    largest = np.minimum(near.by_chance, np.where(is_shared, _WITH_SAME_OUTCOME, _WITH_ANY_OUTCOME))
    own, place = np.nonzero(near.ratios < largest)
    return np.array([own, near.rows[own, place]])


def _neighbours(ranks: Floats) -> _Neighbours:
    centred = (ranks - ranks.mean(axis=0)).astype(np.float32)
    halves = np.einsum("ij,ij->i", centred, centred) / 2
    nearest, distances = (
        np.empty((len(ranks), 2 * _NEIGHBOUR), np.int64),
        np.empty((len(ranks), 2 * _NEIGHBOUR)),
    )
    for first in range(0, len(ranks), _ROWS_AT_ONCE):
        rows = slice(first, first + _ROWS_AT_ONCE)
        gaps = halves - centred[rows] @ centred.T
        np.fill_diagonal(gaps[:, rows], np.inf)
        nearest[rows] = np.argpartition(gaps, 2 * _NEIGHBOUR - 1, axis=1)[:, : 2 * _NEIGHBOUR]
        squares = ((centred[rows, None] - centred[nearest[rows]]) ** 2).sum(axis=2)
        distances[rows] = np.sqrt(squares + 2)  # ranks cannot show less than one swap
    scales, outer = np.sort(distances, axis=1)[:, [_NEIGHBOUR - 1, -1]].T
    # In d dimensions the number of neighbours grows as distance^d, so this is 1/d.
    growth = np.median(np.log2(outer / scales))
    typical = float(np.median(scales))
    scales = np.minimum(scales, typical**2 / scales)  # outliers, as of another platform, must be nearer still
    ratios = distances / np.minimum(scales[:, None], scales[nearest])
    by_chance = (_FALSE_ALARMS / (len(ranks) * _NEIGHBOUR)) ** growth
    return _Neighbours(nearest, distances, ratios, by_chance, typical)
