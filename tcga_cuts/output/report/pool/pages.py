"""report.html and genes.html of a pool, with their figures."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path

from tcga_cuts.methods.table import METHODS
from tcga_cuts.output.report.figures.chart import StyledFigure
from tcga_cuts.output.report.figures.forest import Forest, ForestRow, forest_figure
from tcga_cuts.output.report.figures.survival import survival_figure
from tcga_cuts.output.report.pages import Figures, write_pages
from tcga_cuts.output.report.pool import text
from tcga_cuts.study.pool.records import PANEL, SCORE, PooledGene, PoolFindings

PAGES = {"report.html": "pool/main.html", "genes.html": "pool/genes.html"}


def write_pool_pages(
    findings: PoolFindings, out: Path, command: str, versions: Mapping[str, str], formats: Sequence[str]
) -> Path:
    """Write both pages and their figures, and return the main one."""
    return write_pages(
        out,
        PAGES,
        pool_figures(findings),
        formats,
        maker="pool",
        findings=findings,
        text=text,
        command=command,
        versions=versions,
    )


def pool_figures(findings: PoolFindings) -> Figures:
    """By name, each drawn only when it is asked for."""
    figures: dict[str, Callable[[], StyledFigure]] = {
        "left-out": partial(forest_figure, _left_out_forest(findings)),
        "left-out-hazard-ratio": partial(forest_figure, _hazard_ratio_forest(findings)),
    }
    for gene in findings.scan.genes:
        if gene.cohorts:
            figures[f"forest-{gene.gene}"] = partial(forest_figure, _gene_forest(gene))
        for own in gene.cohorts:
            if own.curves:
                title = f"{gene.gene} in {own.cohort}"
                figures[f"curves-{gene.gene}-{own.cohort}"] = partial(
                    survival_figure, own.curves, own.axis, title
                )
    return figures


def _left_out_forest(findings: PoolFindings) -> Forest:
    colour = METHODS[SCORE].colour
    rows = [
        ForestRow(own.name, own.c_index[SCORE], colour=colour, weight=own.events, second=own.c_index[PANEL])
        for own in findings.cohorts
    ]
    if score := findings.evidence.c_index[SCORE]:
        panel = findings.evidence.c_index[PANEL]
        rows.append(
            ForestRow("Mean", score.estimate, kind="pooled", second=panel.estimate if panel else None)
        )
    description = "The C-index in each left-out cohort"
    return Forest(
        description, "C-index, genes alone (95% CI)", rows, ratios=False, null=0.5, key=("Score", "Panel")
    )


def _hazard_ratio_forest(findings: PoolFindings) -> Forest:
    colour = METHODS[SCORE].colour
    rows = [
        ForestRow(own.name, own.hazard_ratio, colour=colour, weight=own.events) for own in findings.cohorts
    ]
    if mean := findings.evidence.hazard_ratio:
        rows.append(ForestRow("Mean", mean.estimate, kind="pooled"))
    return Forest(
        "The score's hazard ratio in each left-out cohort", "Hazard ratio per SD of the score (95% CI)", rows
    )


def _gene_forest(gene: PooledGene) -> Forest:
    rows = [
        ForestRow(f"{own.cohort} ({own.cut})", own.hazard_ratio, weight=own.events) for own in gene.cohorts
    ]
    if len(rows) > 1:
        rows.append(ForestRow("Mean", gene.hazard_ratio, kind="pooled"))
    return Forest(
        f"{gene.gene} in each cohort", f"{gene.gene}, high against low: hazard ratio (95% CI)", rows
    )
