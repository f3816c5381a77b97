"""Small synthetic cohorts for the tests of the survival routines and the comparators."""

import numpy as np
from sksurv.util import Surv

from tcga_cuts.numerics.outcomes import Survival

LIFELINES_TO_CONVERGENCE = {"step_size": 1.0, "precision": 1e-20, "r_precision": 0}


def outcome_from(eta, rng, censoring=1.0, tied=False):
    """Exponential times with log hazard `eta`, censored at the rate given."""
    death, lost = rng.exponential(np.exp(-eta)), rng.exponential(1 / censoring, len(eta))
    time = np.minimum(death, lost)
    return Survival(np.ceil(time * 8) if tied else time, death <= lost)


def linear_cohort(seed, rows=80, terms=3, tied=False):
    rng = np.random.default_rng(seed)
    design = rng.normal(size=(rows, terms))
    return design, outcome_from(design @ rng.normal(0, terms**-0.5, terms), rng, tied=tied)


def survival(time, event):
    return Survival(np.array(time, dtype=float), np.array(event, dtype=bool))


def structured(outcome):
    return Surv.from_arrays(outcome.event, outcome.time)


def with_strata_and_entry(outcome):
    rng = np.random.default_rng(0)
    entry = outcome.time * rng.choice([0, 0.3, 0.9], len(outcome))
    return Survival(outcome.time, outcome.event, entry, rng.integers(3, size=len(outcome)))


def at_each_death(outcome):
    """Deaths × rows: who is at risk, straight from the definition."""
    when = outcome.time[outcome.event, None]
    at_risk = outcome.time >= when
    if outcome.entry is not None:
        at_risk &= outcome.entry < when
    return (
        at_risk
        if outcome.stratum is None
        else at_risk & (outcome.stratum == outcome.stratum[outcome.event, None])
    )
