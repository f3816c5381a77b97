"""The replicates as a table, and their summary per point and method."""

import pandas as pd

from tcga_cuts.methods.table import METHODS
from tcga_cuts.study.simulation.replicates import TRUE_MODEL, Row
from tcga_cuts.study.simulation.studies import STUDIES

POINT = ["study", "patients", "predictors", "bins", "candidates"]
_COUNTS = ["n_cuts", "false_cuts", "missed", "exact_count"]
_METRICS = [
    *("seconds", "n_cuts", "cuts_per_predictor", "false_cuts", "missed"),
    *("hausdorff", "true_to_found", "aic", "ibs", "excess_aic", "excess_ibs"),
]


def replicates_table(rows: list[Row]) -> pd.DataFrame:
    table = pd.DataFrame(rows).sort_values([*POINT, "replicate"], kind="stable", ignore_index=True)
    return table.astype(dict.fromkeys(_COUNTS, "Int64"))


def summary_table(replicates: pd.DataFrame) -> pd.DataFrame:
    """A metric's own name is its mean. Replicates in which it is undefined are left out of it."""
    figures = {"replicates": ("replicate", "size"), "replicates_with_distance": ("hausdorff", "count")}
    for metric in _METRICS:
        figures |= {metric: (metric, "mean"), f"{metric}_sd": (metric, "std")}
        figures[f"{metric}_median"] = metric, "median"
    figures["exact_count"] = "exact_count", "mean"
    figures["farthest_true_cut_median"] = "farthest_true_cut", "median"
    groups = replicates.astype(dict.fromkeys(_COUNTS, float)).groupby([*POINT, "method"], sort=False)
    return groups.agg(**figures).reset_index()


def series(summary: pd.DataFrame) -> list[tuple[str, dict[str, int], pd.DataFrame]]:
    """The summary in parts, each varying only its study's axis: the study, what is held fixed, the rows."""
    parts = []
    for study, rows in summary.groupby("study", sort=False):
        fixed = [name for name in ("patients", "predictors", "bins") if name != STUDIES[study].axis]
        parts += [(study, dict(zip(fixed, at, strict=True)), own) for at, own in rows.groupby(fixed)]
    return parts


def caption(study: str, fixed: dict[str, int]) -> str:
    return f"{STUDIES[study].title} ({', '.join(f'{value:,} {name}' for name, value in fixed.items())})"


def label(method: str) -> str:
    return "True model" if method == TRUE_MODEL else METHODS[method].label
