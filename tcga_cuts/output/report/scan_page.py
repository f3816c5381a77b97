"""The scan's section of a run's report, and the page of a scan alone."""

from collections import Counter
from pathlib import Path
from typing import Any

from tcga_cuts.base.atomic import write_text
from tcga_cuts.output.report import scan_text
from tcga_cuts.output.report.figure_files import Gallery
from tcga_cuts.output.report.rendering import render
from tcga_cuts.output.report.scan_figures import groups_figure, smooth_figure, statistic_figure
from tcga_cuts.output.report.scan_text import Document
from tcga_cuts.output.run_record import read_run_record
from tcga_cuts.output.scan import read_scan_document

# Of the named genes, which keeps the page small. All of them are in scan.csv and the figures folder.
_MOST_LISTED, _MOST_SHOWN = 100, 20
_FIGURES = {"survival": groups_figure, "statistic": statistic_figure, "smooth": smooth_figure}


def write_scan_report(out: Path) -> Path:
    gallery = Gallery()
    section = scan_section(read_scan_document(out), gallery)
    page = render("scan.html", scan=section, record=read_run_record(out))
    gallery.save(out / "figures")
    write_text(out / "report.html", page)
    return out / "report.html"


def scan_section(document: Document, gallery: Gallery) -> dict[str, Any]:
    """What sections/scan.html reads as `scan`."""
    drawn = [gene for gene in (*document["named"], *document["best"]) if "portrait" in gene]
    figures, symbols = {}, Counter(gene["symbol"] for gene in drawn)
    for gene in drawn:
        name = gene["symbol"] if symbols[gene["symbol"]] == 1 else f"{gene['symbol']}-{gene['gene']}"
        figures[gene["gene"]] = {
            kind: gallery.add(f"scan-{name}-{kind}", draw(gene, document)) for kind, draw in _FIGURES.items()
        }
    return {
        **document,
        "text": scan_text,
        "headline": scan_text.headline(document),
        "named": document["named"][:_MOST_LISTED],
        "all_named": len(document["named"]),
        "most_shown": _MOST_SHOWN,
        "named_shown": [gene for gene in document["named"] if "portrait" in gene][:_MOST_SHOWN],
        "best_shown": [gene for gene in document["best"] if "portrait" in gene],
        "figures": figures,
    }
