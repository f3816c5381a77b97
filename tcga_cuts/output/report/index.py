"""index.html: several cohorts' runs or scans side by side."""

import os
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

from tcga_cuts.base.atomic import write_text
from tcga_cuts.methods.table import METHODS
from tcga_cuts.output.report import scan_text
from tcga_cuts.output.report.phrases import with_sd
from tcga_cuts.output.report.reading import read_facts, read_stored
from tcga_cuts.output.report.rendering import render
from tcga_cuts.output.report.run_facts import CohortFacts
from tcga_cuts.output.report.stored import Stored
from tcga_cuts.output.report.verdict import verdict
from tcga_cuts.output.scan import read_scan


class _Link(NamedTuple):
    name: str
    address: str


class _Cell(NamedTuple):
    text: str
    best: bool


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


def holds_scan_alone(folder: Path) -> bool:
    """Whether its results are those of `scan`, and not of `run`."""
    return (folder / "scan.json").is_file() and not (folder / "screen.csv").is_file()


def write_index(top: Path, folders: Sequence[Path]) -> Path:
    """Write top/index.html, of folders that `run` or `scan` wrote, and return it."""
    cohorts = {folder: read_facts(folder).cohort for folder in folders}
    links = _links(top, cohorts)
    scans = [(links[own], cohorts[own], read_scan(own)) for own in folders if holds_scan_alone(own)]
    results = {folder: read_stored(folder) for folder in folders if not holds_scan_alone(folder)}
    compared = {method for stored in results.values() for method in stored.methods} - {"cgam"}
    methods = [name for name in METHODS if name in compared]
    runs = [
        (
            links[folder],
            stored,
            verdict(stored),
            {own.title: _cells(stored, own, methods) for own in _METRICS},
        )
        for folder, stored in results.items()
    ]
    write_text(
        top / "index.html", render("index.html", runs=runs, scans=scans, methods=methods, words=scan_text)
    )
    return top / "index.html"


def _links(top: Path, cohorts: Mapping[Path, CohortFacts]) -> dict[Path, _Link]:
    """Cohorts of one name are told apart by their folders."""
    titles = Counter(cohort.title for cohort in cohorts.values())
    return {
        folder: _Link(
            f"{cohort.title} ({folder.name})" if titles[cohort.title] > 1 else cohort.title,
            quote(os.fsencode(Path(os.path.relpath(folder, top), "report.html").as_posix())),
        )
        for folder, cohort in cohorts.items()
    }


def _cells(stored: Stored, metric: _Metric, methods: list[str]) -> list[_Cell]:
    scores = stored.summary.set_index("method")
    merit = (scores.loc[stored.cut_methods, metric.column] * metric.better).round(metric.decimals)
    best = merit.index[merit == merit.max()] if metric.better and len(merit) > 1 else ()
    texts = {
        method: with_sd(own[metric.column], own[f"{metric.column}_sd"], metric.decimals)
        for method, own in scores.iterrows()
        if metric.better or METHODS[method].cuts
    }
    return [_Cell(texts.get(method, "–"), method in best) for method in methods]
