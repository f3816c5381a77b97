"""Synthetic cohorts whose genes are hard to fit."""

from dataclasses import astuple

import numpy as np

from tcga_cuts.numerics.outcomes import Survival


def survival(rng, rows, tied=False):
    """Return an outcome and the log hazard behind it."""
    risk = rng.normal(size=rows)
    death, lost = rng.exponential(np.exp(-1.5 * risk)), rng.exponential(rng.uniform(0.3, 4), rows)
    time = np.minimum(death, lost)
    return Survival(np.ceil(4 * time) if tied else time, death <= lost), risk


def with_outliers(rng, x):
    x = x.copy()
    x[rng.choice(len(x), rng.integers(1, 4))] = rng.choice([-1, 1]) * 10 ** rng.uniform(1, 12)
    return x


KINDS = {
    "normal": lambda rng, x: x,
    "outliers": with_outliers,
    "heavy tails": lambda rng, x: np.exp(3 * x),
    "zero-inflated": lambda rng, x: np.exp(x) * (rng.random(len(x)) < rng.uniform(0.15, 0.6)),
    "few values": lambda rng, x: np.round(x / 2),
    "huge or tiny": lambda rng, x: x * 10 ** rng.uniform(-35, 35),
    "far from zero": lambda rng, x: x + 1e9,
}


def genes(rng, risk, kind, count):
    signals = [rng.normal() * risk + rng.normal(size=len(risk)) for _ in range(count)]
    return np.column_stack([KINDS[kind](rng, signal) for signal in signals])


def hard_cohort(seed=0, rows=120, each=5):
    rng = np.random.default_rng(seed)
    outcome, risk = survival(rng, rows, tied=seed % 2)
    return np.hstack([genes(rng, risk, kind, each) for kind in KINDS]), outcome


def bits(screen, genes=slice(None)):
    return [field[genes].tobytes() for field in astuple(screen)]
