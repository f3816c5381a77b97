"""validation.html, from what validation.json holds."""

from pathlib import Path

from markupsafe import Markup

from tcga_cuts.base.atomic import write_text
from tcga_cuts.methods.table import METHODS
from tcga_cuts.output.report import validation_text as text
from tcga_cuts.output.report.canvas import INK, WIDE
from tcga_cuts.output.report.phrases import duration
from tcga_cuts.output.report.rendering import render
from tcga_cuts.output.report.survival_figures import calibration_figure, kaplan_meier_figure


def write_validation_page(document: text.Document, out: Path) -> Path:
    method = METHODS.get(document["model"]["method"])
    colour, when = (
        method.colour if method else INK,
        duration(document["landmark_time"], document["time_unit"]),
    )
    curves = kaplan_meier_figure(document["risk_groups"], document["time_axis"], colour, "risk groups", WIDE)
    page = render(
        "validation.html",
        document=document,
        text=text,
        curves=Markup(curves),
        calibration=Markup(calibration_figure(document["calibration"], when, colour, document["cohort"])),
    )
    write_text(out / "validation.html", page)
    return out / "validation.html"
