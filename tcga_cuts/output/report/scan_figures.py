"""A scanned gene's figures: the two groups' survival, the statistic at every cut, and the smooth effect."""

from collections.abc import Callable
from functools import partial

from tcga_cuts.output.report import scan_text
from tcga_cuts.output.report.figures.chart import StyledFigure
from tcga_cuts.output.report.figures.genes import ChosenCut, smooth_figure, statistic_figure
from tcga_cuts.output.report.figures.style import shortened
from tcga_cuts.output.report.figures.survival import survival_figure
from tcga_cuts.output.report.pages import Figures
from tcga_cuts.output.report.phrases import chance
from tcga_cuts.study.curves.gene_curves import ExpressionAxis
from tcga_cuts.study.scan.findings import ScanFindings, ScannedGene

_WIDEST_NAME = 85  # points


def scan_figures(scan: ScanFindings) -> Figures:
    """Named scan-GENE-survival, -statistic and -smooth; the genes that the user named come first."""
    figures: dict[str, Callable[[], StyledFigure]] = {}
    for gene in (*scan.named, *scan.best):
        if not (portrait := gene.portrait):
            continue
        name, unit, start = scan_text.name_of(gene), scan.expression_unit, scan_text.figure_name(gene, scan)
        curve, cut = portrait["smooth"], ChosenCut(portrait["cut_position"], gene.printed_cut)
        tried = ExpressionAxis(*curve.axis), portrait["positions"], portrait["z"]
        figures |= {
            f"{start}-survival": partial(_groups_figure, gene, scan),
            f"{start}-statistic": partial(statistic_figure, name, unit, *tried, cut),
            f"{start}-smooth": partial(smooth_figure, name, unit, curve, [cut]),
        }
    return figures


def _groups_figure(gene: ScannedGene, scan: ScanFindings) -> StyledFigure:
    assert gene.portrait is not None
    name, cut = scan_text.name_of(gene), f"{gene.printed_cut} {scan.expression_unit}".strip()
    kind = "Cause-specific HR" if scan.competing else "Hazard ratio"
    notes = [
        f"{shortened(name, _WIDEST_NAME)}: high (≥ {cut}) against low",
        f"{kind} {scan_text.corrected_ratio(gene).replace('(', '(95% CI ')}, p = {chance(gene.p_value)}",
        f"Both corrected for choosing the cut; over all genes, q = {chance(gene.q_value)}",
    ]
    if adjusted := scan_text.adjustment(scan):
        notes.append(f"Both {adjusted}; the curves are not")
    return survival_figure(gene.portrait["groups"], scan.time_axis, name, notes)
