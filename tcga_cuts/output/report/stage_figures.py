"""The figures that need only the tables of `screen` and `fit`, and no comparison."""

import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import pandas as pd

from tcga_cuts.methods.table import METHODS
from tcga_cuts.output.report.figures.chart import StyledFigure
from tcga_cuts.output.report.figures.forest import Forest, ForestRow, forest_figure
from tcga_cuts.output.report.figures.selection import screen_figure, tuning_figure
from tcga_cuts.output.report.figures.style import shortened
from tcga_cuts.output.report.pages import Figures
from tcga_cuts.output.report.phrases import hazard_ratio, significant
from tcga_cuts.output.tables import conformed
from tcga_cuts.study.intervals import Interval

CUTS_IN_A_FIGURE = 40  # what a printed page holds
_WIDEST_NAME = 78  # points, so that a long name never costs a label its cut
_OTHER_EFFECTS = ("odds_ratio", "rate_ratio", "difference")  # of outcomes other than survival


def stage_figures(tables: Mapping[str, pd.DataFrame]) -> Figures:
    """Each method's cuts, if there are any, and then how genes and penalties were chosen."""
    cuts = tables.get("cuts", conformed("cuts", []))
    effect = next((name for name in _OTHER_EFFECTS if name in cuts), "hazard_ratio")
    cuts = cuts.rename(columns=lambda column: column.replace(effect, "hazard_ratio"))
    cuts = cuts.assign(label=cuts["symbol"], printed=[significant(cut, 4) for cut in cuts["cut"]])
    figures: dict[str, Callable[[], StyledFigure]] = {
        f"forest-{method}": partial(cuts_figure, [*own.head(CUTS_IN_A_FIGURE).itertuples()], method, effect)
        for method, own in cuts.groupby("method", sort=False)
    }
    return {**figures, **selection_figures(tables["screen"], tables.get("tuning", conformed("tuning", [])))}


def selection_figures(screen: pd.DataFrame, tuning: pd.DataFrame) -> Figures:
    """Named screen and tuning-METHOD, from the tables of those names."""
    figures: dict[str, Callable[[], StyledFigure]] = {}
    if screen["aic"].notna().any():
        figures["screen"] = partial(screen_figure, screen)
    for method, own in tuning.groupby("method", sort=False):
        figures[f"tuning-{method}"] = partial(tuning_figure, own, str(method))
    return figures


def cut_label(cut: Any) -> str:
    """Such as "CA9 ≥ 5.2", for a row of cuts.csv that has a `label` and the cut as `printed`."""
    return f"{shortened(cut.label, _WIDEST_NAME)} ≥ {cut.printed}"


def cuts_figure(cuts: list[Any], method: str, effect: str = "hazard_ratio") -> StyledFigure:
    """The forest plot of those rows, whose columns of hazard ratios hold the kind of `effect` named."""
    ratios = effect != "difference"

    def row(cut: Any) -> ForestRow:
        adjusted = cut.hazard_ratio, cut.ci_low, cut.ci_high
        alone = Interval(cut.marginal_hazard_ratio, cut.marginal_ci_low, cut.marginal_ci_high)
        estimated = cut.status == "ok"
        return ForestRow(
            cut_label(cut),
            Interval(*adjusted) if estimated else None,
            "" if estimated else hazard_ratio(*adjusted, cut.status),
            colour=METHODS[method].colour,
            second=alone if math.isfinite(alone.high) else None,
        )

    rows, name = [row(cut) for cut in cuts], effect.replace("_", " ").capitalize()
    forest = Forest(
        f"{name}s after selection: {METHODS[method].label}",
        f"{name} (95% CI), estimated after selection",
        rows,
        ratios=ratios,
        null=1 if ratios else 0,
        key=("adjusted", "alone") if any(own.second for own in rows) else None,
    )
    return forest_figure(forest)
