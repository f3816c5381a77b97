"""The figures of the clinical findings, which a run and a validation share."""

from functools import partial

from tcga_cuts.output.report.clinical_tables import by_factor, effect_text
from tcga_cuts.output.report.figures.accuracy import decision_figure
from tcga_cuts.output.report.figures.flow import flow_figure
from tcga_cuts.output.report.figures.forest import Forest, ForestRow, forest_figure
from tcga_cuts.output.report.figures.style import INK, PREDICTORS
from tcga_cuts.output.report.pages import Figures
from tcga_cuts.output.report.phrases import PREDICTOR_WORDS, duration
from tcga_cuts.study.clinical.records import ClinicalFindings, CoxRow, CoxTable, MethodValue


def clinical_figures(findings: ClinicalFindings, time_unit: str, subject: str = "patient") -> Figures:
    """Named flow and cox, and added-value and decision-curve where the findings have them."""
    figures = {
        "flow": partial(flow_figure, findings.flow, subject),
        "cox": partial(forest_figure, cox_forest(findings.cox)),
    }
    values = findings.added_value.methods if findings.added_value else ()
    if own := next((value for value in values if value.method == findings.method), None):
        figures["added-value"] = partial(forest_figure, _added_value_forest(own))
    if curve := findings.decision_curve:
        figures["decision-curve"] = partial(decision_figure, curve, duration(curve.time, time_unit))
    return figures


def cox_forest(cox: CoxTable) -> Forest:
    """Table 2's adjusted hazard ratios, each above the same one alone."""
    rows: list[ForestRow] = []
    for factor, terms in by_factor(cox):
        if terms[0].reference:
            rows.append(ForestRow(factor, kind="heading"))
            rows += [_cox_row(term.term, term) for term in terms]
        else:
            rows += [_cox_row(f"{factor}, {term.term}", term) for term in terms]
    key = ("adjusted", "alone") if any(row.adjusted for row in cox.rows) else None
    title = "Adjusted hazard ratio (95% CI)" if key else "Hazard ratio (95% CI)"
    return Forest("Hazard ratios of the genes and the clinical factors", title, rows, key=key)


def _cox_row(label: str, row: CoxRow) -> ForestRow:
    shown = row.adjusted or row.alone
    return ForestRow(
        label,
        shown.hazard_ratio,
        effect_text(shown),
        indented=bool(row.reference),
        colour=PREDICTORS["genes"] if row.of_genes else INK,
        second=row.alone.hazard_ratio if row.adjusted else None,
    )


def _added_value_forest(value: MethodValue) -> Forest:
    c_indices = {"clinical": value.c_clinical, "genes": value.c_genes, "both": value.c_both}
    rows = [ForestRow(PREDICTOR_WORDS[name], own, colour=PREDICTORS[name]) for name, own in c_indices.items()]
    description = "The C-index of the clinical factors, the genes and both"
    return Forest(description, "Held-out C-index (95% CI)", rows, ratios=False, null=0.5)
