"""A few predictors whose survival curves stand in, by interpolation, for those of any number of rows."""

from collections.abc import Iterator

import numpy as np
from numpy.polynomial import chebyshev

from tcga_cuts.base.arrays import Floats, Ints
from tcga_cuts.numerics.survival.product_limit import rows_by_stratum

_CELLS_PER_CHUNK = 1 << 16
# exp(-H exp(eta)) is so smooth that, across one unit of eta, this many nodes give it to 1e-12 for any H.
_NODES = chebyshev.chebpts1(14)
_FROM_NODES = np.linalg.inv(chebyshev.chebvander(_NODES, len(_NODES) - 1))


def stand_ins(predictors: Floats, rows: Ints, times: int) -> Iterator[tuple[Ints, Floats, Floats]]:
    """Yield some of `rows`, a few nodes (nodes × 2), and each node's share in each of them (nodes × rows).

    `predictors` has the linear predictors of the event and of the competing events. A row comes with several
    parts of its nodes, each small enough for curves at so many `times`, and its shares are to be summed.
    """
    cell = np.unique(np.floor(predictors[rows]), axis=0, return_inverse=True)[1].ravel()
    for places in rows_by_stratum(cell, len(rows)).values():
        near = rows[places]
        nodes, shares = _grid(predictors[near])
        parts = min(len(nodes), 1 + len(nodes) * times // _CELLS_PER_CHUNK)
        for part in np.array_split(np.arange(len(nodes)), parts):
            yield near, nodes[part], shares[part]


def _grid(predictors: Floats) -> tuple[Floats, Floats]:
    """Nodes × 2 and nodes × rows. Where rows are fewer than nodes, each row is its own node."""
    (own, own_shares), (other, other_shares) = map(_interpolation, predictors.T)
    if len(own) * len(other) >= len(predictors):
        return predictors, np.eye(len(predictors))
    nodes = np.column_stack([np.repeat(own, len(other)), np.tile(other, len(own))])
    return nodes, (own_shares[:, None] * other_shares).reshape(len(nodes), -1)


def _interpolation(values: Floats) -> tuple[Floats, Floats]:
    """Nodes, and the weights (nodes × values) that give a smooth function at `values` from it at them."""
    distinct = np.unique(values)
    if len(distinct) <= len(_NODES):
        return distinct, (distinct[:, None] == values).astype(np.float64)
    middle, radius = (distinct[-1] + distinct[0]) / 2, (distinct[-1] - distinct[0]) / 2
    weights = chebyshev.chebvander((values - middle) / radius, len(_NODES) - 1) @ _FROM_NODES
    return middle + radius * _NODES, weights.T
