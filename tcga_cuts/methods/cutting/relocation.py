"""Moving a picked cut to where the evidence is overwhelmingly better.

A gene's path often gives its second place to a near neighbour of a strong threshold, before a weaker,
real threshold has entered. Each cut is therefore compared with every other position, given the gene's
other cuts, by the score statistic of a step function fitted to the residuals of the model without genes.
"""

import numpy as np

from tcga_cuts.base.arrays import Bools, Floats
from tcga_cuts.base.jit import kernel
from tcga_cuts.methods.cutting.lasso import Lasso
from tcga_cuts.methods.fitting.candidates import smallest_group
from tcga_cuts.numerics.solver.candidates import sum_above

# A gain in chi-squared. Noise rarely reaches it, so weak genes keep the cuts that their path gave them.
_OVERWHELMING = 10.0


def relocate(lasso: Lasso, picked: Bools) -> Bools:
    """`picked` marks penalised terms. Genes with unpenalised or unequally weighted terms stay as they are."""
    terms, likelihood = lasso.penalised, lasso.without_genes.likelihood
    residual, variance = likelihood.scores(
        lasso.without_genes.design.linear_predictor(lasso.without_genes.coef)
    )
    amounts = np.array([residual, variance, np.ones(len(residual))])
    bins, above = lasso.indicators.bins.take(likelihood.rows, axis=1), np.empty((3, len(terms)))
    for own, sums in zip(amounts, above, strict=True):
        sum_above(bins, terms.starts, own, sums)

    everyone = lasso.terms
    uneven = everyone.gene[(everyone.weight != everyone.weight[everyone.starts[everyone.gene]])]
    moved, totals = picked.copy(), amounts.sum(axis=1)
    least = smallest_group(lasso.settings, len(residual))
    for gene in np.setdiff1d(terms.gene[picked], uneven).tolist():
        own = slice(terms.starts[gene], terms.starts[gene + 1])
        _relocate_gene(moved[own], np.ascontiguousarray(above[:, own]), totals, least)
    return moved


@kernel
def _relocate_gene(picked: Bools, above: Floats, totals: Floats, least: int) -> None:
    """`above` has, for each term's rows of ones, the sums of residuals, of their variances and of 1."""
    count = len(picked)
    gain, roomy = np.zeros(count), np.zeros(count, dtype=np.bool_)
    for _ in range(2):
        for term in range(count):
            if not picked[term]:
                continue
            picked[term] = False
            lower = -1
            for upper in range(count + 1):
                if upper < count and not picked[upper]:
                    continue
                for between in range(lower + 1, upper):
                    low = _sums(above, totals, lower, between)
                    high = _sums(above, totals, between, upper)
                    gain[between] = _chi_squared(low) + _chi_squared(high)
                    gain[between] -= _chi_squared(_sums(above, totals, lower, upper))
                    roomy[between] = min(low[2], high[2]) >= least
                lower = upper
            best, needed = term, gain[term] + _OVERWHELMING
            for other in range(count):
                if not picked[other] and roomy[other] and gain[other] > needed:
                    best, needed = other, gain[other]
            picked[best] = True


@kernel
def _sums(above: Floats, totals: Floats, lower: int, upper: int) -> tuple[float, float, float]:
    """Over the rows between two terms; -1 and the number of terms stand for the ends."""
    top = totals if lower < 0 else above[:, lower]
    if upper == above.shape[1]:
        return top[0], top[1], top[2]
    return top[0] - above[0, upper], top[1] - above[1, upper], top[2] - above[2, upper]


@kernel
def _chi_squared(sums: tuple[float, float, float]) -> float:
    # A few early deaths have almost no expected count; without the 1 they would outweigh any threshold.
    return sums[0] ** 2 / (sums[1] + 1)
