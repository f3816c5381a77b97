"""A cohort's report.html and its figures, from the stored results alone."""

import math
from collections import defaultdict
from pathlib import Path
from typing import Any

from tcga_cuts.base.atomic import write_text
from tcga_cuts.methods.table import METHODS
from tcga_cuts.output.report.cut_figures import forest_figure, stability_figure
from tcga_cuts.output.report.figure_files import Gallery
from tcga_cuts.output.report.gene_figure import gene_figure
from tcga_cuts.output.report.phrases import duration
from tcga_cuts.output.report.rendering import render
from tcga_cuts.output.report.scan_page import scan_section
from tcga_cuts.output.report.score_figures import c_index_figure, folds_figure, size_figure
from tcga_cuts.output.report.selection_figures import screen_figure, tuning_figure
from tcga_cuts.output.report.stored import Stored, read_stored
from tcga_cuts.output.report.survival_figures import calibration_figure, roc_figure, survival_figure
from tcga_cuts.output.report.verdict import verdict

_CUTS_PER_FIGURE = 42  # what a printed page holds
# These bound the page's size. The result files and the figures folder have the rest.
_MOST_CUTS, _MOST_GENES = 3 * _CUTS_PER_FIGURE, 60
_RELATIVE = {
    "rel_c_index": "Relative C-index (higher is better)",
    "rel_ibs": "Relative IBS (lower is better)",
    "rel_aic": "Relative AIC (lower is better)",
}


def write_report(out: Path) -> Path:
    stored, gallery = read_stored(out), Gallery()
    screen = screen_figure(stored.screen) if stored.screen["ibs"].notna().any() else ""
    page = render(
        "report.html",
        stored=stored,
        verdict=verdict(stored),
        most_cuts=_MOST_CUTS,
        c_index_figure=gallery.add("c-index", c_index_figure(stored.summary)),
        panel_figures={method: _panel_figures(stored, method, gallery) for method in stored.panels},
        scan=stored.scan and scan_section(stored.scan, gallery),
        screen_figure=screen and gallery.add("screen", screen),
        tuning_figures={
            method: gallery.add(f"tuning-{method}", tuning_figure(own, method))
            for method, own in stored.tuning.groupby("method", sort=False)
        },
        cut_figures={method: _cut_figures(stored, method, gallery) for method in stored.cut_methods},
        fold_figures=[
            gallery.add(f"folds-{column}", folds_figure(stored.metrics, column, title))
            for column, title in _RELATIVE.items()
            if stored.metrics[column].notna().any()
        ],
        held_out_figures={
            method: _held_out_figures(stored, method, gallery)
            for method in stored.methods
            if method != "cgam"
        },
        genes=dict(list(_genes(stored, gallery).items())[:_MOST_GENES]),
    )
    gallery.save(out / "figures")
    write_text(out / "report.html", page)
    return out / "report.html"


def _panel_figures(stored: Stored, method: str, gallery: Gallery) -> dict[str, str]:
    own, axis = stored.panels[method], stored.diagnostics["time_axis"]
    if stored.cuts_of(method).empty:
        return {}
    whole = stored.scores_of(stored.yardstick)["c_index"] if stored.yardstick else math.nan
    floor = stored.scores_of("clinical")["c_index"] if stored.adjusted else math.nan
    figures = {"size": size_figure(own["c_by_size"], method, whole, floor)}
    if own["bands"]:
        figures["points"] = survival_figure(own["bands"], axis, "held-out patients, by total points")
    return {kind: gallery.add(f"{method}-{kind}", svg) for kind, svg in figures.items()}


def _cut_figures(stored: Stored, method: str, gallery: Gallery) -> list[str]:
    """A forest plot, beside the stability of the same cuts if it was measured. Long lists come in parts."""
    cuts, kinds = stored.cuts_of(method).head(_MOST_CUTS), {"forest": forest_figure}
    if stored.resampled(method):
        kinds["stability"] = stability_figure
    count = math.ceil(len(cuts) / _CUTS_PER_FIGURE)
    figures: list[str] = []
    for part in range(count):
        rows = slice(len(cuts) * part // count, len(cuts) * (part + 1) // count)
        number = f"-{part + 1}" * bool(part)
        title = METHODS[method].label + f", part {part + 1}" * (count > 1)
        for kind, draw in kinds.items():
            figures.append(gallery.add(f"{kind}-{method}{number}", draw(cuts, rows, method, title)))
    return figures


def _held_out_figures(stored: Stored, method: str, gallery: Gallery) -> dict[str, str]:
    own, unit = stored.diagnostics["held_out"][method], stored.cohort["time_unit"]
    colour, title = METHODS[method].colour, f"held-out predictions of {METHODS[method].label}"
    when = duration(stored.record["evaluation"]["landmark_time"], unit)
    figures = {
        "risk-groups": survival_figure(own["risk_groups"], stored.diagnostics["time_axis"], title),
        "calibration": calibration_figure(own["calibration"], when, colour, title),
    }
    if rocs := own.get("rocs"):
        figures["roc"] = roc_figure([roc | {"label": duration(roc["time"], unit)} for roc in rocs], title)
    return {kind: gallery.add(f"{kind}-{method}", svg) for kind, svg in figures.items()}


def _genes(stored: Stored, gallery: Gallery) -> dict[str, dict[str, Any]]:
    """Every gene with a cut, in the order of the methods and then of stability."""
    cuts: dict[str, dict[str, list[dict[str, Any]]]] = defaultdict(lambda: defaultdict(list))
    for method in stored.cut_methods:
        for cut in stored.cuts_of(method).to_dict("records"):
            cuts[cut["gene"]][method].append(cut)
    unit, axis = stored.cohort["expression_unit"], stored.diagnostics["time_axis"]
    genes = {}
    for number, (gene, lanes) in enumerate(cuts.items(), start=1):
        own, name = stored.diagnostics["genes"][gene], stored.labels[gene]
        rising = sum(cut["coef"] for cut in lanes[own["grouped_by"]]) >= 0
        survival = survival_figure(own["groups"], axis, f"{name}, in-sample", rising=rising)
        genes[gene] = own | {
            "anchor": f"gene-{number}",
            "label": name,
            "cuts": lanes,
            "figures": [
                gallery.add(f"curve-{name}", gene_figure(name, unit, own["curve"], lanes)),
                gallery.add(f"survival-{name}", survival),
            ],
        }
    return genes
