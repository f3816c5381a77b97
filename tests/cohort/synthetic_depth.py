"""Synthetic counts in which sequencing depth, and no gene, predicts survival."""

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
    death = rng.exponential(1000 * np.exp(tracking * depth - effect * (biology[:, 0] > 0)))
    censoring = rng.exponential(1300, patients)
    outcome = {
        "id": [f"S{seed}P{row:03}" for row in range(patients)],
        "days": np.ceil(np.minimum(death, censoring)),
        "event": (death <= censoring).astype(int),
    }
    values = pd.DataFrame(FORMS[form](counts, rng), columns=[f"G{gene}" for gene in range(genes)])
    return pd.concat([pd.DataFrame(outcome), values], axis=1)
