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
    rows = [
        {
            "method": method,
            "fold": fold + 1,
            **{name: getattr(scores[method], name) for name in (*SCORES, "n_cuts", "status")},
            **{f"rel_{name}": comparison.relative(method, fold, name) for name in SCORES},
            "c_genes": np.nan if method == "clinical" else scores[method].c_genes,
            "c_index_of": comparison.c_index_of(method),
        }
        for method in comparison.plan.methods
        for fold, scores in enumerate(comparison.scores)
    ]
    return conformed("metrics", rows)


def summary_table(metrics: pd.DataFrame) -> pd.DataFrame:
    """A row for each method of `metrics_table`: its means over the folds."""
    rows = []
    for method, own in metrics.groupby("method", sort=False):
        row = {"method": method, "c_index_of": own["c_index_of"].iloc[0]}
        for name in METRICS:
            estimate = over_folds(own[name].to_numpy(dtype=float))
            row |= {name: estimate.mean, f"{name}_sd": estimate.sd}
        c_index = c_index_over_folds(own["c_index"].to_numpy(dtype=float))
        interval = {"c_index_low": c_index.low, "c_index_high": c_index.high, "c_index_folds": c_index.folds}
        genes = c_index_over_folds(own["c_genes"].to_numpy(dtype=float))
        row |= {"c_genes": genes.mean, "c_genes_low": genes.low, "c_genes_high": genes.high}
        rows.append(row | interval | {"beats_chance": beats_chance(c_index)})
    return conformed("summary", rows)


def held_out_table(comparison: Comparison, samples: Sequence[str]) -> pd.DataFrame:
    """A row for each method and sample, from the fold that held the sample out."""
    rows: list[tuple[object, ...]] = []
    for method in comparison.plan.methods:
        for fold, scores in enumerate(comparison.scores):
            own, names = (
                scores[method],
                [samples[row] for row in np.flatnonzero(comparison.plan.folds == fold).tolist()],
            )
            gene_score = own.gene_score if own.genes_alone else []
            columns = names, own.risk_score, own.risk_group, own.survival, own.points, gene_score
            rows += [(method, fold + 1, *cells) for cells in zip_longest(*columns)]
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
