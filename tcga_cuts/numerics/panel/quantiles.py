"""A few quantiles of each gene, against which one new value can be ranked."""

import numpy as np

from tcga_cuts.base.arrays import Floats

_EQUAL_WITHIN = 1e-6  # relative: a value read in single precision still ties with its quantile
_DIGITS, _DIGITS_OF_TIES = 4, 7
_CELLS_PER_CHUNK = 1 << 16


def observed_quantiles(values: Floats, count: int) -> Floats:
    """Genes × `count` of each gene's own values, evenly spaced by rank from its least to its greatest.

    `values` is rows × genes, and every gene is measured in some row.
    """
    blocks = np.array_split(values, 1 + min(values.size // _CELLS_PER_CHUNK, values.shape[1]), axis=1)
    return np.concatenate([_quantiles_of_block(block, count) for block in blocks])


def _quantiles_of_block(values: Floats, count: int) -> Floats:
    ordered = np.where(np.isfinite(values), values, np.nan).T.copy()
    ordered.sort(axis=1)  # NaN goes last
    last = np.count_nonzero(~np.isnan(ordered), axis=1) - 1
    places = np.rint(np.outer(last, np.linspace(0, 1, count))).astype(np.int64)
    return np.take_along_axis(ordered, places, axis=1).astype(np.float64)


def shortened(quantiles: Floats) -> Floats:
    """In few digits, for a small file. Those that few digits would not tell apart keep more."""
    short = significant(quantiles, _DIGITS)
    same_as_next = short[:, 1:] == short[:, :-1]
    crowded = np.pad(same_as_next, ((0, 0), (0, 1))) | np.pad(same_as_next, ((0, 0), (1, 0)))
    return np.where(crowded, significant(quantiles, _DIGITS_OF_TIES), short)


def significant(values: Floats, digits: int) -> Floats:
    """Rounded to that many significant digits."""
    values = np.asarray(values, dtype=np.float64)
    size = np.floor(np.log10(np.abs(values), out=np.zeros_like(values), where=values != 0))
    decimals = (digits - 1 - size).clip(-300, 300)
    scale = 10.0 ** np.abs(decimals)
    with np.errstate(over="ignore"):  # only in the branch that is not taken
        return np.where(decimals > 0, np.rint(values * scale) / scale, np.rint(values / scale) * scale)


def share_below(values: Floats, quantiles: Floats) -> Floats:
    """Rows × genes: the share of the quantiles' patients below each value, with ties counted half.

    It depends on the order of a value and its gene's quantiles alone. A missing value gets 0.5.
    """
    slack = _EQUAL_WITHIN * np.abs(quantiles.T)
    lower, upper = np.ascontiguousarray(quantiles.T - slack), np.ascontiguousarray(quantiles.T + slack)
    shares, steps = np.empty(values.shape), quantiles.shape[1] - 1
    rows = max(1, _CELLS_PER_CHUNK // max(values.shape[1], 1))
    for first in range(0, len(values), rows):
        chunk = values[first : first + rows]
        half_steps = np.full(chunk.shape, -1, dtype=np.int16)
        for reached, passed in zip(lower, upper, strict=True):
            half_steps += chunk >= reached
            half_steps += chunk > passed
        shares[first : first + rows] = np.where(np.isfinite(chunk), half_steps / (2 * steps), 0.5).clip(0, 1)
    return shares


def rank_score(values: Floats, quantiles: Floats, weights: Floats) -> Floats:
    """Each row's weighted sum of ranks that have mean 0 and variance 1 among the quantiles' patients."""
    terms = share_below(values, quantiles)
    terms -= 0.5
    terms *= np.sqrt(12) * weights
    return terms.sum(axis=1)  # not by BLAS, so that a row's sum does not depend on the other rows
