"""Whether a term's effect drifts with time: Grambsch and Therneau's test of scaled Schoenfeld residuals."""

import math

import numpy as np
from scipy.special import chdtrc

from tcga_cuts.base.arrays import Floats
from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.numerics.survival.partial_likelihood import PartialLikelihood
from tcga_cuts.numerics.survival.refit import refit_cox


def drift_p_values(design: Floats, outcome: Survival) -> list[float | None]:
    """A p-value for each column of a joint Cox model, against the rank of time.

    A column without a finite estimate of its own is left out of the model, and gets None.
    """
    p_values: list[float | None] = [None] * design.shape[1]
    columns = np.arange(design.shape[1])
    while (refit := refit_cox(design[:, columns], outcome, "breslow")).status.count("ok") < len(columns):
        columns = columns[np.array(refit.status) == "ok"]
    if not len(columns):
        return p_values

    terms = design[:, columns] - design[:, columns].mean(axis=0)
    likelihood, eta = PartialLikelihood(outcome), terms @ refit.coef
    sets = likelihood.sets
    rows, dead = sets.members, sets.members[outcome.event[sets.members]]  # the deaths come set by set
    risk = np.exp(np.maximum(eta[rows] - sets.by_block(np.maximum, eta[rows]), -300))
    means = sets.sums(terms[rows].T * risk) / sets.sums(risk)
    schoenfeld = terms[dead] - np.repeat(means.T, sets.deaths, axis=0)

    _, time, tied = np.unique(outcome.time[dead], return_inverse=True, return_counts=True)
    ranks = (np.cumsum(tied) - tied / 2 - len(dead) / 2)[time]  # centred, and equal for tied deaths
    covariance = np.linalg.pinv(likelihood.hessian(terms, eta), hermitian=True)
    with np.errstate(all="ignore"):
        statistics = (
            len(dead) * (ranks @ schoenfeld @ covariance) ** 2 / (np.diag(covariance) * (ranks @ ranks))
        )
    for column, p_value in zip(columns, chdtrc(1, statistics).tolist(), strict=True):
        p_values[column] = p_value if math.isfinite(p_value) else None
    return p_values
