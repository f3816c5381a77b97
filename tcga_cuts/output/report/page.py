"""A cohort's report.html and its figures, from the stored results alone."""

import math
from pathlib import Path
from typing import Any

from tcga_cuts.base.atomic import write_text
from tcga_cuts.methods.table import METHODS
from tcga_cuts.output.report.cut_figures import forest_figure, stability_figure
from tcga_cuts.output.report.figure_files import Gallery
from tcga_cuts.output.report.gene_figure import gene_figure
from tcga_cuts.output.report.phrases import duration
from tcga_cuts.output.report.rendering import render
from tcga_cuts.output.report.score_figures import c_index_figure, folds_figure
from tcga_cuts.output.report.selection_figures import screen_figure, tuning_figure
from tcga_cuts.output.report.stored import Stored, read_stored
from tcga_cuts.output.report.survival_figures import calibration_figure, survival_figure
from tcga_cuts.output.report.verdict import verdict

_CUTS_PER_FIGURE = 42  # what a printed page holds
_RELATIVE = {
    "rel_c_index": "Relative C-index (higher is better)",
    "rel_ibs": "Relative IBS (lower is better)",
    "rel_aic": "Relative AIC (lower is better)",
}


def write_report(out: Path) -> Path:
    stored, gallery = read_stored(out), Gallery()
    page = render(
        "report.html",
        stored=stored,
        verdict=verdict(stored),
        c_index_figure=gallery.add("c-index", c_index_figure(stored.summary)),
        screen_figure=gallery.add("screen", screen_figure(stored.screen)),
        tuning_figures={
            method: gallery.add(f"tuning-{method}", tuning_figure(own, method))
            for method, own in stored.tuning.groupby("method", sort=False)
        },
        cut_figures={method: _cut_figures(stored, method, gallery) for method in stored.cut_methods},
        fold_figures=[
            gallery.add(f"folds-{column}", folds_figure(stored.metrics, column, title))
            for column, title in _RELATIVE.items()
        ],
        held_out_figures={method: _held_out_figures(stored, method, gallery) for method in stored.models},
        genes=_genes(stored, gallery),
    )
    gallery.save(out / "figures")
    write_text(out / "report.html", page)
    return out / "report.html"


def _cut_figures(stored: Stored, method: str, gallery: Gallery) -> list[str]:
    """A forest plot, beside the stability of the same cuts if it was measured. Long lists come in parts."""
    cuts, kinds = stored.cuts_of(method), {"forest": forest_figure}
    if stored.record["resamples"]:
        kinds["stability"] = stability_figure
    count = math.ceil(len(cuts) / _CUTS_PER_FIGURE)
    figures: list[str] = []
    for part in range(count):
        rows = slice(len(cuts) * part // count, len(cuts) * (part + 1) // count)
        number = f"-{part + 1}" * bool(part)
        title = METHODS[method].label + f", part {part + 1}" * (count > 1)
        figures.extend(
            [
                gallery.add(f"{kind}-{method}{number}", draw(cuts, rows, method, title))
                for kind, draw in kinds.items()
            ]
        )
    return figures


def _held_out_figures(stored: Stored, method: str, gallery: Gallery) -> list[str]:
    own, axis = stored.diagnostics["held_out"][method], stored.diagnostics["time_axis"]
    colour, title = METHODS[method].colour, f"held-out predictions of {METHODS[method].label}"
    when = duration(stored.record["evaluation"]["landmark_time"], stored.cohort["time_unit"])
    return [
        gallery.add(f"risk-groups-{method}", survival_figure(own["risk_groups"], axis, title)),
        gallery.add(f"calibration-{method}", calibration_figure(own["calibration"], when, colour, title)),
    ]


def _genes(stored: Stored, gallery: Gallery) -> dict[str, dict[str, Any]]:
    """Every gene with a cut, in the order of the methods and then of stability."""
    ordered = [gene for method in stored.cut_methods for gene in stored.cuts_of(method)["gene"]]
    unit, axis = stored.cohort["expression_unit"], stored.diagnostics["time_axis"]
    genes = {}
    for number, gene in enumerate(dict.fromkeys(ordered), start=1):
        own, name = stored.diagnostics["genes"][gene], stored.labels[gene]
        cuts = stored.cuts[stored.cuts["gene"] == gene]
        survival = survival_figure(own["groups"], axis, f"{name}, in-sample")
        genes[gene] = own | {
            "anchor": f"gene-{number}",
            "label": name,
            "cuts": cuts,
            "figures": [
                gallery.add(f"curve-{name}", gene_figure(name, unit, own["curve"], cuts)),
                gallery.add(f"survival-{name}", survival),
            ],
        }
    return genes
