"""A trial for quality.py: biniLasso averaged over resamples, then reduced to as many cuts as it had alone."""

import numpy as np

from tcga_cuts.methods.cutting.lasso import Coefficients, Lasso
from tcga_cuts.methods.cutting.limits import pick_per_gene
from tcga_cuts.methods.cutting.selection import finish
from tcga_cuts.methods.fitting.fit import Fit
from tcga_cuts.methods.fitting.folds import resample
from tcga_cuts.methods.fitting.split import Split

RESAMPLES = 15


def averaged(split: Split, alone: Fit) -> Fit:
    if not alone.n_cuts:
        return alone
    scores = []
    for number in range(RESAMPLES):
        rows = resample(split.sample.outcome.marked, split.dataset.units[split.rows], (number,))
        part = Split(split.dataset, split.settings, split.rows[rows], genes=split.genes)
        every = Lasso(part.sample, part.train, part.candidate_terms, part.settings)
        terms = pick_per_gene(every, part.settings.max_cuts, exactly=False)
        path = Lasso(part.sample, part.train, terms, part.settings).path()
        path.advance(alone.curve.penalties[: alone.curve.chosen + 1])
        scores.append(terms.indicators(split.sample.values) @ path.coef)
    return imitation(split, np.mean(scores, axis=0), alone.n_cuts)


def imitation(split: Split, score: np.ndarray, count: int) -> Fit:
    """The `count` cuts that reproduce `score` best, by forward least squares."""
    terms = split.candidate_terms
    centred = terms.indicators(split.sample.values)
    centred -= centred.mean(axis=0)
    unexplained, chosen = centred.copy(), []
    for _ in range(count):
        gain = (score @ unexplained) ** 2 / np.maximum((unexplained**2).sum(axis=0), 1e-6)
        per_gene = np.bincount(terms.gene[chosen], minlength=terms.gene_count)
        gain[per_gene[terms.gene] >= split.settings.max_cuts] = 0
        chosen.append(gain.argmax())
        direction = unexplained[:, chosen[-1]] / np.linalg.norm(unexplained[:, chosen[-1]])
        unexplained -= np.outer(direction, direction @ unexplained)
    chosen = np.sort(chosen)
    coef = np.linalg.lstsq(centred[:, chosen], score - score.mean())[0]
    return finish(split.sample, terms.take(chosen), Coefficients(coef, np.empty(0), 0.0))
