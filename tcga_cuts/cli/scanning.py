"""The table that ends a scan, on standard output."""

from pathlib import Path

from tcga_cuts.cli.tables import new_table, show_table
from tcga_cuts.cli.terminal import printable
from tcga_cuts.output.report import scan_text
from tcga_cuts.output.report.phrases import chance
from tcga_cuts.output.report.reading import read_facts
from tcga_cuts.output.report.scan_text import name_of
from tcga_cuts.output.scan import read_scan

_BEST_SHOWN, _NAMED_SHOWN = 8, 20


def show_scan(out: Path) -> None:
    """Print the named genes and the best ones."""
    scan, cohort = read_scan(out), read_facts(out).cohort
    named = {gene.gene: gene for gene in scan.named[:_NAMED_SHOWN]}
    best = [gene for gene in scan.best[:_BEST_SHOWN] if gene.gene not in named]
    table = new_table("Gene", "Rank", "Cut", "p", "q", "Hazard ratio", "Shape")
    notes = [scan_text.headline(scan), *scan_text.findings(scan), *scan_text.cautions(scan)]
    for genes in named.values(), best:
        for gene in genes:
            name = printable(name_of(gene))
            if gene.status != "ok":
                notes.append(f"{name} cannot be cut: {scan_text.NOT_CUT[gene.status]}.")
                continue
            figures = chance(gene.p_value), chance(gene.q_value), scan_text.corrected_ratio(gene)
            table.add_row(name, f"{gene.rank:,}", gene.printed_cut, *figures, gene.shape)
            if drift := scan_text.drift_sentence(gene.drift, scan.time_axis):
                notes.append(f"{name}: {drift}")
        table.add_section()
    notes.append(
        "p and the hazard ratio allow for choosing the cut; only q allows for choosing the gene too."
    )
    title = [cohort.title, scan_text.adjustment(scan)]
    show_table(f"{', '.join(filter(None, title))}: each gene's best cut", table, notes)
