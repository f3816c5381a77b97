"""Synthetic cohorts of one cancer: a signal spread over many correlated genes, measured on any platform."""

import numpy as np
import pandas as pd

GENES = [f"SYN{number:03}" for number in range(120)]
_TRUTH = np.random.default_rng(99)
_LOADINGS = _TRUTH.normal(0, 0.5, (3, len(GENES)))
_LEVELS = _TRUTH.uniform(3, 9, len(GENES))


def cohort(seed, rows=160, effect=0.9, prefix=None):
    """A table in log2 units, with times in days. The first of three factors carries the risk."""
    rng = np.random.default_rng([seed, 7])
    factors, age = rng.normal(size=(rows, 3)), rng.integers(40, 80, rows)
    values = _LEVELS + factors @ _LOADINGS + rng.normal(0, 0.6, (rows, len(GENES)))
    death = rng.exponential(1500 * np.exp(-effect * factors[:, 0] - (age - 60) / 40))
    lost = rng.uniform(500, 4000, rows)
    return pd.DataFrame(
        {
            "sample": [f"{prefix or f'SITE{seed}'}-{row:03}" for row in range(rows)],
            "days": np.ceil(np.minimum(death, lost)),
            "event": (death <= lost) * 1,
            "age": age,
            "centre": rng.choice(["north", "south"], rows),
            **dict(zip(GENES, values.round(3).T, strict=True)),
        }
    )


def remeasured(table, change, genes=GENES):
    """The table with only `genes`, whose values have gone through `change`."""
    return pd.concat([table.drop(columns=GENES), change(table[genes])], axis=1)


def linear(values):
    return (2**values).round(3)


def shuffled(table, seed=0):
    """With each patient given another's outcome."""
    order = np.random.default_rng(seed).permutation(len(table))
    return table.assign(days=table["days"].to_numpy()[order], event=table["event"].to_numpy()[order])
