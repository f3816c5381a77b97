"""Choosing a few cuts whose sum imitates a score."""

import math
from typing import NamedTuple

import numpy as np

from tcga_cuts.base.arrays import Floats, Ints


class Imitation(NamedTuple):
    ridge: float  # per row; it spreads the weight, so that one point for each cut loses little
    close_enough: float  # the correlation with the score at which no more cuts are added


IN_TRAINING = Imitation(0.3 / 4, 0.95)
# Among 20 reference samples, three cuts match any score by luck. Many cuts of like weight hold on others.
IN_A_REFERENCE = Imitation(0.5, math.inf)


def choose_cuts(
    indicators: Floats,
    gene: Ints,
    score: Floats,
    known: Floats,
    size: int,
    per_gene: int,
    apart: float,
    imitation: Imitation = IN_TRAINING,
) -> tuple[Ints, Ints]:
    """Add terms (`indicators` is terms × rows) one at a time to a ridge least-squares fit of `score`.

    What the `known` directions explain is taken out of both sides. Cuts of one gene keep a share `apart` of
    the rows between them. Returns the terms as they entered, and sizes × those terms of +1, -1 or 0.
    """
    share, ridge = indicators.mean(axis=1), imitation.ridge * len(score)
    columns = indicators - (indicators @ known) @ known.T
    score = score - known @ (known.T @ score)
    # Each term's product with the residual and its squared length, once the chosen terms are swept out.
    product, length = columns @ score, np.einsum("ij,ij->i", columns, columns) + ridge
    allowed = length > ridge * (1 + 1e-6)
    chosen: list[int] = []
    likeness = [0.0]  # of the total of points to the score, at each size
    swept, points = np.empty((0, len(columns))), np.zeros((size, size), dtype=np.int64)
    while len(chosen) < size and (gain := np.where(allowed, product**2 / length, 0.0)).any():
        best = int(np.argmax(gain >= gain.max() * (1 - 1e-9)))  # of equal terms, the first
        direction = (columns @ columns[best] - swept[:, best] @ swept) / np.sqrt(length[best])
        product = product - direction * product[best] / np.sqrt(length[best])
        chosen.append(best)
        same_gene = gene == gene[best]
        allowed &= ~same_gene | (np.abs(share - share[best]) >= apart) & (same_gene[chosen].sum() < per_gene)
        length, swept = np.where(allowed, length - direction**2, 1.0), np.vstack([swept, direction])

        used = columns[chosen]
        coef = np.linalg.solve(used @ used.T + ridge * np.eye(len(used)), used @ score)
        points[len(used) - 1, : len(used)] = np.where(coef < 0, -1, 1)
        likeness.append(_cosine(points[len(used) - 1, : len(used)] @ used, score))
        if _cosine(coef @ used, score) >= imitation.close_enough:
            break
    # Among few genes the last cuts are worth far less than the whole point that each would get.
    size = int(np.argmax(likeness))
    return np.array(chosen[:size], dtype=np.int64), points[:size, :size]


def _cosine(first: Floats, second: Floats) -> float:
    return float(first @ second) / max(float(np.linalg.norm(first) * np.linalg.norm(second)), 1e-300)
