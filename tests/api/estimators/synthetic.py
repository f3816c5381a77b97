"""A synthetic cohort whose risk steps up where UP reaches 5, and down where DOWN reaches 4.5."""

import numpy as np
import pandas as pd
from sksurv.util import Surv

GENES = ["UP", "DOWN", "HLA-DRB1", "NOISE1", "NOISE2", "NOISE3"]


def synthetic_cohort(rows=240, seed=0):
    """Returns the genes, the clinical columns and the true linear predictor."""
    rng = np.random.default_rng(seed)
    genes = pd.DataFrame(rng.normal(5, 1, (rows, len(GENES))).round(4), columns=GENES)
    clinical = pd.DataFrame(
        {"age": rng.integers(40, 80, rows).astype(float), "stage": rng.choice(["1", "2", "2b"], rows)}
    )
    eta = 1.5 * (genes["UP"] >= 5) - 1.2 * (genes["DOWN"] >= 4.5) + 1.0 * (genes["HLA-DRB1"] >= 5.3)
    return genes, clinical, (eta + 0.02 * (clinical["age"] - 60)).to_numpy()


def synthetic_outcome(eta, family="survival", seed=0):
    """Survival is in months."""
    rng = np.random.default_rng([seed, 1])
    if family == "survival":
        death, censoring = rng.exponential(40 * np.exp(-eta)), rng.uniform(10, 150, len(eta))
        return Surv.from_arrays(death <= censoring, np.minimum(death, censoring).round(3) + 0.01)
    if family == "binary":
        return (rng.random(len(eta)) < 1 / (1 + np.exp(-2 * eta))).astype(int)
    return rng.poisson(np.exp(eta)) if family == "count" else eta + rng.normal(0, 0.5, len(eta))


def survival_data(rows=240, seed=0):
    genes, _, eta = synthetic_cohort(rows, seed)
    return genes, synthetic_outcome(eta, seed=seed)
