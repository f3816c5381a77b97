"""index.html: the cohorts side by side, a row for each cohort and metric and a column for each method."""

import os
from collections import Counter
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import quote

from tcga_cuts.base.atomic import write_text
from tcga_cuts.methods.table import METHODS
from tcga_cuts.output.report.phrases import cohort_title, with_sd
from tcga_cuts.output.report.rendering import render
from tcga_cuts.output.report.stored import Stored, read_stored
from tcga_cuts.output.report.verdict import verdict


class _Metric(NamedTuple):
    title: str
    column: str
    decimals: int
    better: int  # 1 if higher is, -1 if lower is, 0 if neither


_METRICS = (
    _Metric("Relative AIC", "rel_aic", 3, -1),
    _Metric("Relative IBS", "rel_ibs", 3, -1),
    _Metric("Relative C-index", "rel_c_index", 3, 1),
    _Metric("Number of cuts", "n_cuts", 1, 0),
)


def write_index(top: Path, folders: list[Path]) -> Path:
    results = {folder: read_stored(folder) for folder in folders}
    names = Counter(cohort_title(stored.cohort) for stored in results.values())
    methods = [
        name for name in METHODS if name != "cgam" and any(name in own.methods for own in results.values())
    ]
    cohorts = [
        {
            "name": cohort_title(stored.cohort)
            + f" ({folder.name})" * (names[cohort_title(stored.cohort)] > 1),
            "link": quote(os.fsencode(Path(os.path.relpath(folder, top), "report.html").as_posix())),
            "stored": stored,
            "verdict": verdict(stored),
            "metrics": {metric.title: _cells(stored, metric, methods) for metric in _METRICS},
        }
        for folder, stored in results.items()
    ]
    write_text(top / "index.html", render("index.html", cohorts=cohorts, methods=methods))
    return top / "index.html"


def _cells(stored: Stored, metric: _Metric, methods: list[str]) -> list[dict[str, Any]]:
    scores = stored.summary.set_index("method")
    merit = (scores.loc[stored.cut_methods, metric.column] * metric.better).round(metric.decimals)
    best = merit.index[merit == merit.max()] if metric.better and len(merit) > 1 else ()
    texts = {
        method: with_sd(own[metric.column], own[f"{metric.column}_sd"], metric.decimals)
        for method, own in scores.iterrows()
        if metric.better or METHODS[method].cuts
    }
    return [{"text": texts.get(method, "–"), "best": method in best} for method in methods]
