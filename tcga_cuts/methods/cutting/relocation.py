"""Settling each gene's picked cuts: where they fall, and whether there is evidence for more than one.

A gene's path often gives its second place to a near neighbour of a strong threshold, before a weaker,
real threshold has entered, or when there is none. Each cut is therefore compared with every other position,
given the gene's other cuts, by the score statistic of a step function fitted to the residuals of the model
without genes.
"""

import numpy as np

from tcga_cuts.base.arrays import Bools, Floats, Ints
from tcga_cuts.methods.cutting.lasso import Lasso
from tcga_cuts.methods.fitting.candidates import smallest_group
from tcga_cuts.numerics.solver.candidates import sum_above

# Gains in chi-squared. Noise rarely reaches the first, so weak genes keep the cuts that their path gave them.
_OVERWHELMING = 10.0
_WORTH_A_CUT = 5.0  # here a step is seldom split in two, and two real steps are seldom joined


def relocate(lasso: Lasso, picked: Bools, *, prune: bool) -> Bools:
    """A mask of the penalised terms, as `picked` is, once the cuts have settled.

    With `prune`, a gene keeps only the further cuts that add evidence.
    The user's weights are not overruled: where a gene's differ, a cut moves only to make room.
    """
    terms, everyone = lasso.penalised, lasso.terms
    steps = _Steps(lasso)
    uneven = everyone.gene[everyone.weight != everyone.weight[everyone.starts[everyone.gene]]]
    even = ~np.isin(np.arange(terms.gene_count), uneven)
    cuts = np.zeros(steps.exists.shape, dtype=bool)
    cuts[steps.exists] = picked

    most = int(cuts.sum(axis=1).max(initial=0))
    unsettled = np.ones(len(cuts), dtype=bool)
    for _ in range(2):  # a cut's best place depends on the others', so a gene whose cuts moved goes again
        before = cuts.copy()
        for nth in range(most):
            genes, old = _nth_cut(cuts & unsettled[:, None], nth)
            _move(steps, cuts, genes, old, even)
        unsettled = (cuts != before).any(axis=1)
    if prune:
        for _ in range(most - 1):
            _prune_one(steps, cuts, np.flatnonzero(even & (cuts.sum(axis=1) > 1)))
    return cuts[steps.exists]


class _Steps:
    """Genes × positions, with a position before each gene's first candidate and some after its last."""

    def __init__(self, lasso: Lasso) -> None:
        terms, null = lasso.penalised, lasso.without_genes
        residual, variance = null.likelihood.scores(null.design.linear_predictor(null.coef))
        sizes = np.diff(terms.starts)
        self._place = np.arange(sizes.max(initial=0) + 2)
        self.exists = (self._place > 0) & (self._place <= sizes[:, None])
        self._least = smallest_group(lasso.settings, len(lasso.train))
        # Over the rows at or above each position: the residuals, their variances, and 1.
        self._above, sums = np.zeros((3, *self.exists.shape)), np.empty(len(terms))
        bins = lasso.indicators.bins.take(null.likelihood.rows, axis=1)
        for above, amounts in zip(self._above, (residual, variance, null.likelihood.copies), strict=True):
            sum_above(bins, terms.starts, amounts, sums)
            above[self.exists], above[:, 0] = sums, amounts.sum()

    def gains(self, genes: Ints, cuts: Bools) -> Floats:
        """What a further cut at each position adds to `cuts`; -inf where it leaves a group too small."""
        own, here, last = cuts[genes], self._above[:, genes], self._place[-1]
        lower = np.maximum.accumulate(np.where(own, self._place, 0), axis=1)
        upper = np.minimum.accumulate(np.where(own, self._place, last)[:, ::-1], axis=1)[:, ::-1]
        flat, first = self._above.reshape(3, -1), genes[:, None] * len(self._place)
        low, high = flat.take(first + lower, axis=1) - here, here - flat.take(first + upper, axis=1)
        gain = _chi_squared(low) + _chi_squared(high) - _chi_squared(low + high)
        return np.where(np.minimum(low[2], high[2]) >= self._least, gain, -np.inf)


def _move(steps: _Steps, cuts: Bools, genes: Ints, old: Ints, even: Bools) -> None:
    """Move each gene's cut from `old` if it is crowded there, or if it would do far better elsewhere."""
    cuts[genes, old] = False
    gain, at = steps.gains(genes, cuts), np.arange(len(genes))
    new = gain.argmax(axis=1)
    crowded = np.isinf(gain[at, old])
    far_better = gain[at, new] > gain[at, old] + _OVERWHELMING
    moves = crowded | (even[genes] & far_better)
    cuts[genes, np.where(moves, new, old)] = np.isfinite(gain[at, new])


def _prune_one(steps: _Steps, cuts: Bools, genes: Ints) -> None:
    """Replace the neighbouring pair that one cut between them stands for best, if it does well enough."""
    best_loss, merged = np.full(len(cuts), _WORTH_A_CUT), cuts.copy()
    counts = cuts[genes].sum(axis=1)
    for nth in range(counts.max(initial=0) - 1):
        own = genes[counts > nth + 1]
        at, first, second = np.arange(len(own)), _nth_cut(cuts[own], nth)[1], _nth_cut(cuts[own], nth + 1)[1]
        fewer = cuts.copy()
        fewer[own, second] = False
        pair = steps.gains(own, fewer)[at, second]
        fewer[own, first] = False
        gain, place = steps.gains(own, fewer), np.arange(cuts.shape[1])
        pair += gain[at, first]
        gain[(place < first[:, None]) | (place > second[:, None])] = -np.inf
        # The likelihood of a threshold is jagged, and its median lies nearer the truth than its peak.
        mass = np.cumsum(np.exp((gain - gain.max(axis=1, keepdims=True)) / 2), axis=1)
        fewer[own, np.argmax(mass >= mass[:, -1:] / 2, axis=1)] = True
        loss = pair - gain.max(axis=1)
        better = own[loss < best_loss[own]]
        best_loss[own], merged[better] = np.minimum(loss, best_loss[own]), fewer[better]
    cuts[:] = merged


def _nth_cut(cuts: Bools, nth: int) -> tuple[Ints, ...]:
    return np.nonzero(cuts & (np.cumsum(cuts, axis=1) == nth + 1))


def _chi_squared(sums: Floats) -> Floats:
    # A few early deaths have almost no expected count; without the 1 they would outweigh any threshold.
    return sums[0] ** 2 / (sums[1] + 1)
