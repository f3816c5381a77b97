"""One scanned gene's figures: the two groups' survival, the statistic at every cut, and the smooth effect."""

from tcga_cuts.output.report import scan_text
from tcga_cuts.output.report.canvas import INK, QUIET, WIDE, Panel, drawn, shortened
from tcga_cuts.output.report.gene_figure import curve_panel, expression_x_axis
from tcga_cuts.output.report.phrases import chance
from tcga_cuts.output.report.scan_text import Document, name_of
from tcga_cuts.output.report.survival_figures import survival_figure
from tcga_cuts.output.report.ticks import round_ticks
from tcga_cuts.study.curves.gene_curves import ExpressionAxis

_CUT = "#9e1b1b"


def groups_figure(gene: Document, scan: Document) -> str:
    name, cut = name_of(gene), f"{gene['printed_cut']} {scan['expression_unit']}".strip()
    kind = "Cause-specific HR" if scan["competing"] else "Hazard ratio"
    notes = [
        f"{shortened(name, 130)}: high (≥ {cut}) against low",
        f"{kind} {scan_text.corrected_ratio(gene).replace('(', '(95% CI ')}, p = {chance(gene['p_value'])}",
        f"Both corrected for choosing the cut; over all genes, q = {chance(gene['q_value'])}",
    ]
    if adjusted := scan_text.adjustment(scan):
        notes.append(f"Both {adjusted}; the curves are not")
    return survival_figure(gene["portrait"]["groups"], scan["time_axis"], name, notes, rising=gene["z"] > 0)


@drawn
def statistic_figure(gene: Document, scan: Document) -> Panel:
    portrait = gene["portrait"]
    panel = Panel(f"{name_of(gene)}: the log-rank statistic at every cut", WIDE, 95, (20, 26, 42, 60))
    axis = ExpressionAxis(*portrait["smooth"]["axis"])
    expression_x_axis(panel, name_of(gene), scan["expression_unit"], axis)
    low, high = min(*portrait["z"], -1) * 1.1, max(*portrait["z"], 1) * 1.1
    panel.y_axis("Log-rank z", (low, high), round_ticks(low, high, most=4))
    panel.guide(y=0)
    # A cut anywhere above the last value and up to the next forms the same groups.
    panel.line(portrait["positions"][::-1], portrait["z"][::-1], color=INK, drawstyle="steps-post")
    panel.dots(portrait["cut_position"], gene["z"], _CUT)
    _mark_cut(panel, gene)
    return panel


@drawn
def smooth_figure(gene: Document, scan: Document) -> Panel:
    name, curve = name_of(gene), gene["portrait"]["smooth"]
    panel = curve_panel(
        f"{name}: smooth effect and distribution", name, scan["expression_unit"], curve, 20, 60
    )
    _mark_cut(panel, gene)
    return panel


def _mark_cut(panel: Panel, gene: Document) -> None:
    at = gene["portrait"]["cut_position"]
    panel.line([at, at], [panel.bottom, panel.top], panel.x_in_data, color=_CUT, linewidth=1)
    align = "left" if at < 0.1 else "right" if at > 0.9 else "center"
    panel.text(at, panel.top + 9, f"cut {gene['printed_cut']}", panel.x_in_data, align, color=QUIET)
