"""The figures of a validation, by name."""

from collections.abc import Callable
from functools import partial

from tcga_cuts.methods.table import METHODS
from tcga_cuts.output.report.clinical_figures import clinical_figures
from tcga_cuts.output.report.figures.accuracy import calibration_figure, roc_figure
from tcga_cuts.output.report.figures.chart import StyledFigure
from tcga_cuts.output.report.figures.forest import Forest, ForestRow, forest_figure
from tcga_cuts.output.report.figures.style import INK
from tcga_cuts.output.report.figures.survival import survival_figure
from tcga_cuts.output.report.pages import Figures
from tcga_cuts.output.report.phrases import chance
from tcga_cuts.output.report.validation.facts import Applied, OneCohort, SeveralCohorts
from tcga_cuts.study.curves.roc import RocCurve
from tcga_cuts.study.intervals import Interval
from tcga_cuts.study.validation.records import CohortRow, PooledRow


def validation_figures(facts: OneCohort | SeveralCohorts) -> Figures:
    """The first is the risk groups' survival or, of several cohorts, the forest plot."""
    return _of_one(facts) if isinstance(facts, OneCohort) else _of_several(facts)


def _of_one(facts: OneCohort) -> Figures:
    notes = [] if facts.log_rank_p is None else [f"Log-rank p = {chance(facts.log_rank_p)}"]
    figures: dict[str, Callable[[], StyledFigure]] = {
        "risk-groups": partial(survival_figure, facts.risk_groups, facts.time_axis, "risk groups", notes)
    }
    if facts.point_groups:
        figures["points"] = partial(survival_figure, facts.point_groups, facts.time_axis, "points")
    if facts.calibration:
        look = facts.landmark, _colour(facts), facts.cohort
        figures["calibration"] = partial(calibration_figure, facts.calibration, *look)
    if facts.auc:
        rocs = [
            RocCurve(a.time, a.value, a.low, a.high, a.false_positive, a.true_positive) for a in facts.auc
        ]
        figures["roc"] = partial(roc_figure, rocs, facts.time_unit, facts.cohort)
    if facts.clinical:
        figures |= clinical_figures(facts.clinical, facts.time_unit)
    return figures


def _of_several(facts: SeveralCohorts) -> Figures:
    def rows(estimate: Callable[[CohortRow | PooledRow], Interval | None]) -> list[ForestRow]:
        colour = _colour(facts)
        each = [
            ForestRow(row.name, text="too few events")
            if row.too_small
            else ForestRow(row.name, estimate(row), colour=colour, weight=row.events)
            for row in facts.rows
        ]
        return [*each, ForestRow("Pooled", estimate(facts.pooled), kind="pooled")]

    forests = {}
    if facts.model.genes:
        title = f"{facts.model.effect_name} (95% CI)"
        ratios = rows(lambda row: row.gene_log_hazard_ratio.exp() if row.gene_log_hazard_ratio else None)
        forests["hazard-ratio"] = Forest(f"Forest plot: {title}", title, ratios)
    title = f"C-index (95% CI), {facts.model.predictors}"
    forests["c-index"] = Forest(
        f"Forest plot: {title}", title, rows(lambda row: row.harrell_c), ratios=False, null=0.5
    )
    return {name: partial(forest_figure, forest) for name, forest in forests.items()}


def _colour(facts: Applied) -> str:
    method = METHODS.get(facts.model.method)
    return method.colour if method else INK
