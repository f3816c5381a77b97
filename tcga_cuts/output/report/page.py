"""A run's report: a main page, linked pages and their figures, from the stored results alone."""

from collections.abc import Collection, Sequence
from pathlib import Path
from typing import NamedTuple

from tcga_cuts.output.report import answers, clinical_tables, run_tables, scan_text
from tcga_cuts.output.report.figures.gallery import DEFAULT_FORMATS
from tcga_cuts.output.report.pages import write_pages
from tcga_cuts.output.report.reading import read_stored
from tcga_cuts.output.report.verdict import verdict

_OUR_PAGE = b'<meta name="generator" content="tcga-cuts">'


class LinkedPage(NamedTuple):
    title: str
    template: str


LINKED_PAGES = {
    "report-comparison.html": LinkedPage("The methods compared", "run/comparison.html"),
    "report-cuts.html": LinkedPage("All cuts and models", "run/cuts.html"),
    "report-genes.html": LinkedPage("The cut genes", "run/genes.html"),
    "report-scan.html": LinkedPage("Each gene’s best cut", "run/scan.html"),
    "report-record.html": LinkedPage("Full methods, limits and record", "run/record.html"),
}


def write_report(out: Path, formats: Sequence[str] = DEFAULT_FORMATS) -> Path:
    """Draw the pages of the run stored in `out`, with figures in those `formats`, and return the main one."""
    from tcga_cuts.output.report.run_figures import run_figures  # which imports matplotlib
    from tcga_cuts.output.report.stage_figures import CUTS_IN_A_FIGURE

    stored = read_stored(out)
    linked = {file: page for file, page in LINKED_PAGES.items() if stored.scan or file != "report-scan.html"}
    main = write_pages(
        out,
        {"report.html": "run/main.html"} | {file: page.template for file, page in linked.items()},
        run_figures(stored),
        formats,
        stored=stored,
        verdict=verdict(stored),
        linked=linked,
        cuts_in_a_figure=CUTS_IN_A_FIGURE,
        answers=answers,
        run_tables=run_tables,
        clinical_tables=clinical_tables,
        scan_text=scan_text,
    )
    remove_linked_pages(out, kept=linked)
    return main


def remove_linked_pages(out: Path, kept: Collection[str] = ()) -> None:
    """Remove those that an earlier run left in the folder."""
    for path in (out / file for file in LINKED_PAGES if file not in kept):
        if path.is_file() and _OUR_PAGE in path.read_bytes():
            path.unlink()
