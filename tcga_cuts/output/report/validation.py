"""validation.html and forest.html, from what validation.json and forest.json hold."""

import math
from collections.abc import Sequence
from urllib.parse import quote

from markupsafe import Markup

from tcga_cuts.methods.table import METHODS
from tcga_cuts.output.report import validation_text as text
from tcga_cuts.output.report.canvas import INK, LARGE, QUIET, Panel, drawn, text_width
from tcga_cuts.output.report.phrases import UNDEFINED, counted, duration, with_interval
from tcga_cuts.output.report.rendering import render
from tcga_cuts.output.report.survival_figures import calibration_figure, roc_figure, survival_figure
from tcga_cuts.output.report.ticks import log_ticks, padded, round_ticks

_ENDS = ("low", "value", "high")


def validation_page(document: text.Document) -> str:
    axis, name, groups = document["time_axis"], document["cohort"], document["calibration"]
    when = duration(document["landmark_time"], document["time_unit"])
    rocs = [roc | {"label": counted(roc["years"], "year"), "auc": roc["value"]} for roc in document["auc"]]
    figures = {
        "roc": rocs and roc_figure(rocs, name),
        "groups": survival_figure(document["risk_groups"], axis, "risk groups"),
        "calibration": groups and calibration_figure(groups, when, _colour(document), name),
        "points": document["point_groups"] and survival_figure(document["point_groups"], axis, "points"),
    }
    return _page("validation.html", document, figures)


def forest_page(document: text.Document) -> str:
    figures = {
        "effect": document["model"]["genes"] and _forest_figure(document, ratios=True),
        "c_index": _forest_figure(document, ratios=False),
    }
    links = [quote(row["page"]) for row in document["rows"]]
    return _page("forest.html", document, figures, links)


def _page(template: str, document: text.Document, figures: text.Document, links: Sequence[str] = ()) -> str:
    marked = {name: Markup(svg or "") for name, svg in figures.items()}
    return render(
        template, document=document, text=text, finding=text.finding(document), figures=marked, links=links
    )


@drawn
def _forest_figure(document: text.Document, *, ratios: bool) -> Panel:
    key, scale, null = ("gene_log_hazard_ratio", math.log(10), 0.0) if ratios else ("harrell_c", 1.0, 0.5)
    title = f"{text.effect_name(document) if ratios else 'C-index'} (95% CI)"
    rows = [*document["rows"], {**document["pooled"], "name": "Pooled", "too_small": False}]
    left = min(max(text_width(row["name"]) for row in rows) + 14, 0.32 * LARGE)
    panel = Panel(f"Forest plot: {title}", LARGE, 26 * len(rows), (6, 128, 42, left))
    ends = [null, *(row[key][end] / scale for row in rows if row[key] for end in _ENDS)]
    limits = padded(min(*ends, null - 0.02), max(*ends, null + 0.1))
    panel.x_axis(title, limits, log_ticks(*limits) if ratios else round_ticks(*limits))
    panel.rows([row["name"] for row in rows])
    panel.guide(x=null)
    most = max(row["events"] for row in rows[:-1])
    for y, row in enumerate(rows):
        if not row[key]:
            words = "too few events" if row["too_small"] else UNDEFINED
            panel.text(panel.right + 12, y, words, panel.y_in_data, "left", color=QUIET)
            continue
        low, value, high = (row[key][end] / scale for end in _ENDS)
        if row is rows[-1]:
            panel.area([low, value, high], [y, y - 0.3, y], [y, y + 0.3, y], INK)
        else:
            size = max(4, 12 * math.sqrt(row["events"] / most))
            panel.line([low, high], [y, y], color=_colour(document), linewidth=1.6)
            panel.line(value, y, color=_colour(document), marker="s", markersize=size)
        words = text.ratio(row[key]) if ratios else with_interval(value, low, high)
        panel.text(panel.right + 12, y, words, panel.y_in_data, "left")
    return panel


def _colour(document: text.Document) -> str:
    method = METHODS.get(document["model"]["method"])
    return method.colour if method else INK
