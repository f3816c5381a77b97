"""The outer cross-validation: metrics.csv, summary.csv, held_out.csv and auc.csv."""

from collections.abc import Sequence
from itertools import zip_longest

import numpy as np
import pandas as pd

from tcga_cuts.output.tables import METRICS, SCORES, conformed
from tcga_cuts.study.diagnostics.held_out import fold_rocs
from tcga_cuts.study.evaluation.comparison import Comparison
from tcga_cuts.study.evaluation.summary import beats_chance, c_index_over_folds, over_folds


def metrics_table(comparison: Comparison) -> pd.DataFrame:
    """An undefined score is left blank, and so is a ratio to it or to 0."""
    rows = []
    for method in comparison.plan.methods:
        for fold, scores in enumerate(comparison.scores, start=1):
            own, gam = scores[method], scores["cgam"]
            ratios = [getattr(own, name) / (getattr(gam, name) or np.nan) for name in SCORES]
            rows.append((method, fold, own.aic, own.ibs, own.c_index, own.n_cuts, *ratios, own.status))
    return conformed("metrics", rows)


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
    return conformed("summary", rows)


def held_out_table(comparison: Comparison, samples: Sequence[str]) -> pd.DataFrame:
    rows = [
        (method, fold + 1, samples[row], *predicted)
        for method in comparison.plan.methods
        for fold, scores in enumerate(comparison.scores)
        for row, *predicted in zip_longest(
            np.flatnonzero(comparison.plan.folds == fold).tolist(),
            scores[method].risk_score,
            scores[method].risk_group,
            scores[method].survival,
            scores[method].points,
        )
    ]
    return conformed("held_out", rows)


def auc_table(comparison: Comparison, time_unit: str) -> pd.DataFrame:
    """`time` is in the input's unit. A fold with no case or no control at a time is left blank."""
    rows = [
        (method, fold, time, roc.auc)
        for method in comparison.plan.methods
        for time, rocs in fold_rocs(comparison, method, time_unit).items()
        for fold, roc in enumerate(rocs, start=1)
    ]
    return conformed("auc", rows)
