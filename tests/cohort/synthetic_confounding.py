"""Synthetic cohorts in which sequencing depth or age, and no gene, predicts survival."""

import numpy as np
import pandas as pd

FORMS = {
    "whole": lambda counts, rng: counts,
    "one fractional cell": lambda counts, rng: (
        counts + 0.5 * (np.arange(counts.size) == 7).reshape(counts.shape)
    ),
    "expected": lambda counts, rng: estimated(counts, rng),
    "never whole": lambda counts, rng: (counts * rng.uniform(0.85, 1.15, counts.shape)).round(3),
    "log2": lambda counts, rng: np.log2(counts + 1).round(4),
    "log2, two decimals": lambda counts, rng: np.log2(counts + 1).round(2),
    "log2 of expected": lambda counts, rng: np.log2(estimated(counts, rng) + 1).round(4),
    "log2 of never whole": lambda counts, rng: np.log2(counts * rng.uniform(0.85, 1.15, counts.shape) + 1),
    "log2 of a half more": lambda counts, rng: np.log2(counts + 0.5).round(4),
    "ln": lambda counts, rng: np.log1p(counts).astype(np.float32),
    "log10": lambda counts, rng: np.log10(counts + 1).round(5),
}


def estimated(counts, rng):
    """As RSEM shares out the reads that map to several genes."""
    return (counts + (counts > 0) * (rng.random(counts.shape) < 0.4) * rng.random(counts.shape)).round(2)


def depth_only(seed, form="whole", reads=200, patients=200, genes=600, effect=0.0, tracking=0.7):
    """`reads` is the median gene's. `effect` is the log hazard ratio of G0 above its median."""
    rng = np.random.default_rng(seed)
    depth, biology = rng.normal(size=patients), rng.normal(size=(patients, genes))
    means = reads * np.exp(1.5 * np.random.default_rng(0).normal(size=genes))
    means[0] = 40 * reads
    counts = rng.poisson(means * np.exp(0.6 * depth[:, None] + 0.3 * biology)).astype(float)
    return _table(seed, FORMS[form](counts, rng), effect * (biology[:, 0] > 0) - tracking * depth, rng)


def curved_age(seed, patients=400, genes=150, bend=0.7):
    """The young and the old die sooner, and a third of the genes rise with age."""
    rng = np.random.default_rng(seed)
    age = rng.normal(size=patients)
    values = np.exp(1.5 + 0.5 * rng.normal(size=(patients, genes)) + np.outer(age, np.arange(genes) % 3 == 0))
    table = _table(seed, values.round(2), bend * (np.minimum(age**2, 5) - 1), rng)
    table.insert(3, "age", (60 + 11 * age).round())
    return table


def _table(seed, values, log_hazard, rng):
    death, censoring = rng.exponential(1000 * np.exp(-log_hazard)), rng.exponential(1300, len(values))
    outcome = {
        "id": [f"S{seed}P{row:03}" for row in range(len(values))],
        "days": np.ceil(np.minimum(death, censoring)),
        "event": (death <= censoring).astype(int),
    }
    genes = pd.DataFrame(values, columns=[f"G{gene}" for gene in range(values.shape[1])])
    return pd.concat([pd.DataFrame(outcome), genes], axis=1)
