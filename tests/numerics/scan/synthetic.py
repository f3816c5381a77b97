"""Synthetic outcomes for the scan's tests and benchmarks."""

import numpy as np
from scipy.special import ndtri

from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.numerics.scan.effects import Examiner
from tcga_cuts.numerics.scan.scores import Scoring
from tcga_cuts.numerics.scan.search import best_cuts, sort_genes
from tcga_cuts.numerics.survival.refit import refit_cox


def drawn_outcome(risk, events, rng, entry=None, stratum=None):
    """Exponential times with the log hazards `risk`, censored so as to leave just so many events."""
    death, lost = rng.exponential(np.exp(-risk)), rng.uniform(0.1, 1, len(risk))
    lost *= np.sort(death / lost)[events - 1 : events + 1].mean()
    time = np.minimum(death, lost)
    return Survival(time if entry is None else entry + time, death <= lost, entry, stratum)


def normal_scores(values):
    quantiles = ndtri((np.arange(len(values)) + 0.5) / len(values)).astype(np.float32)
    scores = np.empty(values.T.shape, dtype=np.float32)
    np.put_along_axis(scores, np.argsort(values.T, axis=1), quantiles, axis=1)
    return scores.T


def examined(values, outcome, bar=0):
    """One gene's best cut, the plain fit there, and its effect."""
    scoring, (gene,) = Scoring(outcome), sort_genes(values[:, None], np.array([0]))
    cut = gene.values[0, best_cuts(gene.order, gene.rises, scoring.scores()).place[0] + 1]
    plain = refit_cox((values >= cut)[:, None], outcome)
    coef, se = (plain.coef[0], plain.se[0]) if plain.status == ("ok",) else (np.inf, np.nan)
    return cut, plain, Examiner(scoring, seed=0).effect(gene, coef, se, bar)
