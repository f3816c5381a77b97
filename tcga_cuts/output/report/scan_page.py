"""The page of a scan alone."""

from collections.abc import Sequence
from pathlib import Path

from tcga_cuts.output.report import scan_text
from tcga_cuts.output.report.figures.gallery import DEFAULT_FORMATS
from tcga_cuts.output.report.page import remove_linked_pages
from tcga_cuts.output.report.pages import write_pages
from tcga_cuts.output.report.reading import read_facts
from tcga_cuts.output.scan import read_scan


def write_scan_report(out: Path, formats: Sequence[str] = DEFAULT_FORMATS) -> Path:
    """Draw report.html and its figures from the scan stored in `out`, and return the page."""
    from tcga_cuts.output.report.scan_figures import scan_figures  # which imports matplotlib

    scan, record = read_scan(out), read_facts(out)
    pages = {"report.html": "scan.html"}
    page = write_pages(out, pages, scan_figures(scan), formats, scan=scan, record=record, scan_text=scan_text)
    remove_linked_pages(out)
    return page
