"""The outer cross-validation: metrics.csv, summary.csv and held_out.csv."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from tcga_cuts.study.evaluation.comparison import Comparison
from tcga_cuts.study.evaluation.summary import beats_chance, c_index_over_folds, over_folds

_SCORES = ["aic", "ibs", "c_index"]
METRICS = [*_SCORES, "n_cuts", *(f"rel_{score}" for score in _SCORES)]


def metrics_table(comparison: Comparison) -> pd.DataFrame:
    """An undefined score is left blank, and so is a ratio to it or to 0."""
    rows = []
    for method in comparison.plan.methods:
        for fold, scores in enumerate(comparison.scores, start=1):
            own, gam = scores[method], scores["cgam"]
            ratios = [getattr(own, name) / (getattr(gam, name) or np.nan) for name in _SCORES]
            rows.append((method, fold, own.aic, own.ibs, own.c_index, own.n_cuts, *ratios, own.status))
    return pd.DataFrame(rows, columns=["method", "fold", *METRICS, "status"])


def summary_table(metrics: pd.DataFrame) -> pd.DataFrame:
    rows = []
    for method, own in metrics.groupby("method", sort=False):
        row = {"method": method}
        for name in METRICS:
            estimate = over_folds(own[name].to_numpy(dtype=float))
            row |= {name: estimate.mean, f"{name}_sd": estimate.sd}
        c_index = c_index_over_folds(own["c_index"].to_numpy(dtype=float))
        interval = {"c_index_low": c_index.low, "c_index_high": c_index.high, "c_index_folds": c_index.folds}
        rows.append(row | interval | {"beats_chance": beats_chance(c_index)})
    return pd.DataFrame(rows)


def held_out_table(comparison: Comparison, samples: Sequence[str]) -> pd.DataFrame:
    rows = [
        (method, fold + 1, samples[row], *predicted)
        for method in comparison.plan.methods
        for fold, scores in enumerate(comparison.scores)
        for row, *predicted in zip(
            np.flatnonzero(comparison.plan.folds == fold).tolist(),
            scores[method].risk_score,
            scores[method].risk_group,
            scores[method].survival,
            strict=True,
        )
    ]
    return pd.DataFrame(rows, columns=["method", "fold", "sample", "risk_score", "risk_group", "survival"])
