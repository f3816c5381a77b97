"""What the final models hold: cuts.csv, covariates.csv, tuning.csv and resamples.csv."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import pandas as pd

from tcga_cuts.output.tables import MARGINAL_RATIO, RATIO, conformed, limits
from tcga_cuts.study.analysis import Analysis
from tcga_cuts.study.cut_details import CutDetails, ModelDetails, TermEffect

_RATIO_NAMES = {"binary": "odds_ratio", "count": "rate_ratio", "continuous": "difference"}


def cuts_table(
    analysis: Analysis, details: Mapping[str, ModelDetails], *, boundary: bool = False
) -> pd.DataFrame:
    """A row for each method's cuts, or else for its boundary terms."""
    rows = [
        {"method": method} | _cut_row(cut)
        for method, own in details.items()
        for cut in own.cuts
        if cut.boundary == boundary
    ]
    return _named_for_family(conformed("cuts", rows), analysis)


def covariates_table(analysis: Analysis, details: Mapping[str, ModelDetails]) -> pd.DataFrame:
    """A row for each method and each of the covariates' terms."""
    labels = [label for covariate in analysis.study.covariates for label in covariate.term_labels]
    rows = [
        {"method": method, "term": label, "coef": coef} | _refitted(effect)
        for method, own in details.items()
        for label, coef, effect in zip(
            labels, analysis.fits[method].covariate_coef, own.covariates, strict=True
        )
    ]
    return _named_for_family(conformed("covariates", rows), analysis)


def tuning_table(analysis: Analysis) -> pd.DataFrame:
    """A row for each penalty that a method's cross-validation reached."""
    rows = [
        (
            method,
            step + 1,
            curve.penalties[step],
            curve.mean[step],
            curve.se[step],
            step == curve.chosen,
            curve.ending,
        )
        for method, fit in analysis.fits.items()
        if (curve := fit.curve)
        for step in range(len(curve.mean))
    ]
    return conformed("tuning", rows)


def resamples_table(analysis: Analysis) -> pd.DataFrame:
    """A row for each cut of each resample."""
    genes = analysis.study.cohort.expression.genes
    rows = [
        (method, number, genes[found.gene], found.cut, found.coef)
        for number, resample in enumerate(analysis.resamples, start=1)
        for method, cuts in resample.items()
        for found in cuts
    ]
    return conformed("resamples", rows)


def _cut_row(cut: CutDetails) -> dict[str, Any]:
    plain = ("gene", "symbol", "cut", "coef", "points", "position_span", "gene_q_value", "threshold")
    return {
        **{name: getattr(cut, name) for name in plain},
        **asdict(cut.sides),
        **limits(MARGINAL_RATIO, cut.alone.ratio),
        **_refitted(cut.in_model),
        **(cut.stability._asdict() if cut.stability else {}),
    }


def _refitted(effect: TermEffect) -> dict[str, Any]:
    return {"refit_coef": effect.coef, "refit_se": effect.se, "status": effect.status} | limits(
        RATIO, effect.ratio
    )


def _named_for_family(table: pd.DataFrame, analysis: Analysis) -> pd.DataFrame:
    name = _RATIO_NAMES.get(analysis.study.cohort.outcome.family, "hazard_ratio")
    return table.rename(columns=lambda column: column.replace("hazard_ratio", name))
