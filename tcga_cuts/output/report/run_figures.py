"""Every figure that a run can give, by name. Its pages show some, and `plot()` draws any."""

from collections.abc import Callable
from functools import partial
from typing import Any

from tcga_cuts.methods.table import METHODS
from tcga_cuts.output.report.clinical_figures import clinical_figures
from tcga_cuts.output.report.figures.accuracy import calibration_figure, roc_figure
from tcga_cuts.output.report.figures.chart import StyledFigure
from tcga_cuts.output.report.figures.comparison import folds_figure, size_figure, stability_figure
from tcga_cuts.output.report.figures.flow import flow_figure
from tcga_cuts.output.report.figures.forest import Forest, ForestRow, forest_figure
from tcga_cuts.output.report.figures.genes import Lane, MarkedCut, lanes_figure
from tcga_cuts.output.report.figures.survival import survival_figure
from tcga_cuts.output.report.pages import Figures
from tcga_cuts.output.report.scan_figures import scan_figures
from tcga_cuts.output.report.stage_figures import CUTS_IN_A_FIGURE, cut_label, cuts_figure, selection_figures
from tcga_cuts.output.report.stored import Stored
from tcga_cuts.study.diagnostics.claims import STABLE

_RELATIVE = {
    "rel_c_index": "Relative C-index (higher is better)",
    "rel_ibs": "Relative IBS (lower is better)",
    "rel_aic": "Relative AIC (lower is better)",
}

_Catalogue = dict[str, Callable[[], StyledFigure]]


def run_figures(stored: Stored) -> Figures:
    """The first is the held-out survival of the lead method's risk groups."""
    figures = _of_held_out(stored, stored.tabulated)
    figures["c-index"] = partial(_c_index_figure, stored)
    figures["flow"] = partial(flow_figure, stored.flow, stored.cohort.subject)
    if stored.clinical:
        figures |= clinical_figures(stored.clinical, stored.cohort.time_unit, stored.cohort.subject)
    for method in stored.methods:
        figures |= _of_held_out(stored, method) | _of_cuts(stored, method)
    figures |= {**selection_figures(stored.screen, stored.tuning), **_of_folds(stored)}
    for gene in stored.cut_genes:
        figures |= _of_gene(stored, gene)
    if stored.scan:
        figures |= scan_figures(stored.scan)
    return figures


def _c_index_figure(stored: Stored) -> StyledFigure:
    rows = [
        ForestRow(METHODS[method].label, stored.c_index(method), colour=METHODS[method].colour)
        for method in stored.methods
    ]
    title = f"Held-out C-index (95% CI), {'with the covariates' if stored.adjusted else 'genes alone'}"
    return forest_figure(Forest("Held-out C-index of each method", title, rows, ratios=False, null=0.5))


def _of_held_out(stored: Stored, method: str) -> _Catalogue:
    own, axis = stored.diagnostics.held_out[method], stored.diagnostics.time_axis
    colour, title = METHODS[method].colour, f"held-out predictions of {METHODS[method].label}"
    figures: _Catalogue = {
        f"risk-groups-{method}": partial(survival_figure, own.risk_groups, axis, title),
        f"calibration-{method}": partial(calibration_figure, own.calibration, stored.landmark, colour, title),
    }
    if own.rocs:
        figures[f"roc-{method}"] = partial(roc_figure, own.rocs, stored.cohort.time_unit, title)
    return figures


def _of_cuts(stored: Stored, method: str) -> _Catalogue:
    cuts = list(stored.cuts_of(method).head(CUTS_IN_A_FIGURE).itertuples())
    if not cuts:
        return {}
    figures: _Catalogue = {f"forest-{method}": partial(cuts_figure, cuts, method)}
    if stored.resampled(method):
        figures[f"stability-{method}"] = partial(_stability_figure, cuts, method)
    if panel := stored.panels.get(method):
        figures[f"{method}-size"] = partial(_size_figure, stored, method)
        if panel.bands:
            axis, title = stored.diagnostics.time_axis, "held-out patients, by total points"
            figures[f"{method}-points"] = partial(survival_figure, panel.bands, axis, title)
    return figures


def _stability_figure(cuts: list[Any], method: str) -> StyledFigure:
    frequencies = [(cut_label(cut), cut.selection_frequency) for cut in cuts]
    return stability_figure(frequencies, STABLE, METHODS[method].colour, METHODS[method].label)


def _size_figure(stored: Stored, method: str) -> StyledFigure:
    levels = {"chance": 0.5}
    if stored.adjusted:
        levels["covariates alone"] = stored.c_index("clinical").value
    if stored.claims.all_genes:
        levels["all genes"] = stored.c_index(stored.claims.all_genes).value
    title = f"Held-out C-index, {stored.predictors(method)}"
    return size_figure(stored.panels[method].c_by_size, METHODS[method].colour, title, levels)


def _of_folds(stored: Stored) -> _Catalogue:
    by_method = stored.metrics[stored.metrics["method"] != "cgam"].groupby("method", sort=False)
    return {
        f"folds-{column}": partial(
            folds_figure, {name: own.to_numpy() for name, own in by_method[column]}, title
        )
        for column, title in _RELATIVE.items()
        if stored.metrics[column].notna().any()
    }


def _of_gene(stored: Stored, gene: str) -> _Catalogue:
    own, name, axis = stored.diagnostics.genes[gene], stored.labels[gene], stored.diagnostics.time_axis
    return {
        f"curve-{name}": partial(_lanes_figure, stored, gene),
        f"survival-{name}": partial(survival_figure, own.groups, axis, name, [f"{name}, in-sample"]),
    }


def _lanes_figure(stored: Stored, gene: str) -> StyledFigure:
    lanes = [
        Lane(
            METHODS[method].label,
            METHODS[method].colour,
            [
                MarkedCut(cut.cut, cut.coef > 0, cut.position_low, cut.position_high)
                for cut in cuts.itertuples()
            ],
        )
        for method, cuts in stored.cuts_in(gene).items()
    ]
    curve = stored.diagnostics.genes[gene].curve
    assert curve is not None  # as the gene has a cut
    return lanes_figure(stored.labels[gene], stored.cohort.expression_unit, curve, lanes)
