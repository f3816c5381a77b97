"""Synthetic cohorts in a linear unit, where the risk follows the mean of UP0 to UP3."""

import numpy as np
import pandas as pd

GROWTH = ["UP0", "UP1", "UP2", "UP3"]


def amounts(seed=0, rows=150, others=30):
    rng = np.random.default_rng(seed)
    growth = rng.normal(size=rows)
    logs = {gene: 6 + at + growth + 0.5 * rng.normal(size=rows) for at, gene in enumerate(GROWTH)}
    logs |= {f"NOISE{at}": 7 + rng.normal(size=rows) for at in range(others)}
    death, censoring = rng.exponential(1500 * np.exp(-0.8 * growth)), rng.exponential(2500, rows)
    clinical = {
        "sample": [f"C{seed}-case-{row:03}" for row in range(rows)],
        "days": np.minimum(death, censoring).round(2) + 1,
        "event": (death < censoring).astype(int),
        "age": rng.integers(40, 80, rows),
        "arm": rng.choice(["drug", "placebo"], rows),
    }
    return pd.DataFrame(clinical | {gene: (2**own).round(3) for gene, own in logs.items()})


def genes_of(table):
    return [column for column in table if column.startswith(("UP", "NOISE"))]


def logged(table):
    return table.assign(**np.log2(table[genes_of(table)]))


def as_ct(table):
    return table.assign(**(35 - np.log2(table[genes_of(table)])))
