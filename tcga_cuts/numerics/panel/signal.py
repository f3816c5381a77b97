"""Each gene's score statistic, and a permutation test of whether the genes say anything at all."""

from collections.abc import Sequence

import numpy as np
from scipy import linalg

from tcga_cuts.base.arrays import Floats, Ints

PERMUTATIONS = 399
SIGNAL_LEVEL = 0.10  # stricter levels empty the panel in folds of cohorts whose signal is real
_GENES_PER_CHUNK = 4096


def known_directions(covariates: Floats, stratum: Ints) -> Floats:
    """An orthonormal basis, rows × few, of all that strata and covariates already tell rows apart by."""
    varying = covariates[:, np.ptp(covariates, axis=0) > 0]
    scaled = (varying - varying.mean(axis=0)) / varying.std(axis=0)
    return linalg.orth(np.hstack([stratum[:, None] == np.unique(stratum), scaled]))


def score_statistics(ranks: Floats, residuals: Floats, known: Floats) -> Floats:
    """Genes × columns of `residuals`: standard normal where a gene adds nothing to the known directions."""
    rows = len(known)
    residuals = residuals - known @ (known.T @ residuals)
    residuals *= np.sqrt((rows - known.shape[1]) / np.maximum((residuals**2).sum(axis=0), 1e-300))
    left = rows - ((ranks @ known.astype(ranks.dtype)) ** 2).sum(axis=1, keepdims=True)
    return ranks @ residuals.astype(ranks.dtype) / np.sqrt(np.where(left > 1e-3 * rows, left, np.inf))


def signal_p_value(
    ranks: Floats,
    components: Floats,
    residuals: Floats,
    known: Floats,
    stratum: Ints,
    units: Ints,
    seed: Sequence[int],
) -> float:
    """The least of three statistics' p-values, calibrated on the same permutations.

    max|z| finds a signal in a few genes, and Σz² one in the largest blocks of correlated genes. Those blocks
    drown a signal in the smaller principal `components`, which the evidence for a ridge model weighs fairly.
    `units` orders the rows, so that the permutations do not depend on the order of a file.
    """
    rng = np.random.default_rng(seed)
    permuted = np.repeat(residuals[:, None], PERMUTATIONS + 1, axis=1)
    for level in np.unique(stratum):
        rows = np.flatnonzero(stratum == level)
        rows = rows[np.argsort(units[rows], kind="stable")]
        permuted[rows, 1:] = rng.permuted(permuted[rows, 1:], axis=0)

    total, largest = np.zeros((2, PERMUTATIONS + 1))
    for first in range(0, len(ranks), _GENES_PER_CHUNK):
        squares = score_statistics(ranks[first : first + _GENES_PER_CHUNK], permuted, known) ** 2
        total += squares.sum(axis=0, dtype=np.float64)
        largest = np.maximum(largest, squares.max(axis=0))
    # Twice the log Bayes factor, to second order and less a constant, where the genes' score has variance 1.
    components = components - known @ (known.T @ components)
    precision = residuals.var() * components.T @ components + max(len(ranks), 1) * np.eye(components.shape[1])
    # The true residuals lie wholly outside the known directions, so the permuted ones are put there too.
    permuted -= known @ (known.T @ permuted)
    permuted *= np.linalg.norm(residuals) / np.maximum(np.linalg.norm(permuted, axis=0), 1e-300)
    products = components.T @ permuted
    evidence = np.sum(products * np.linalg.solve(precision, products), axis=0)

    least = np.min([(own >= own[:, None]).mean(axis=1) for own in (total, largest, evidence)], axis=0)
    return float(np.mean(least <= least[0]))
