"""report.html of `marker`: the one finding's page or, of several, an overview that leads to their pages."""

from collections.abc import Sequence
from pathlib import Path

from tcga_cuts.output.marker_folder import MOST_MODELS, read_markers
from tcga_cuts.output.report import clinical_tables
from tcga_cuts.output.report.figures.gallery import DEFAULT_FORMATS
from tcga_cuts.output.report.marker import claims, tables, wording
from tcga_cuts.output.report.pages import write_pages
from tcga_cuts.output.report.reading import read_facts

MAIN = "report.html"


def write_marker_pages(out: Path, formats: Sequence[str] = DEFAULT_FORMATS) -> Path:
    """Draw the pages and figures from what is stored in `out`, and return the main page."""
    from tcga_cuts.output.report.marker.figures import MOST_ROWS, marker_figures, pair_figure_name

    stored = read_markers(out)
    findings = stored.findings
    if len(findings.each) == 1:
        shown_in, templates = {MAIN: stored.shown[0]}, {}
    else:
        shown_in, templates = (
            {f"{own.name}.html": own for own in stored.shown},
            {MAIN: "marker/overview.html"},
        )
    cohorts = findings.cohorts
    links = {
        (cohorts[own.place].cohort, cohorts[own.place].endpoint, own.marker): file
        for file, own in shown_in.items()
    }
    return write_pages(
        out,
        templates | dict.fromkeys(shown_in, "marker/finding.html"),
        marker_figures(stored),
        formats,
        maker="marker",
        stored=stored,
        findings=findings,
        shown_in=shown_in,
        links=links,
        record=read_facts(out),
        most_models=MOST_MODELS,
        most_rows=MOST_ROWS,
        pair_figure_name=pair_figure_name,
        claims=claims,
        tables=tables,
        wording=wording,
        clinical_tables=clinical_tables,
    )
