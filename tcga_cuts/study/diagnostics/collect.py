"""diagnostics.json: all that the page needs beyond the tables, the models and run.json."""

from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from tcga_cuts.cohort.time_units import PER_YEAR
from tcga_cuts.study.analysis import Analysis
from tcga_cuts.study.curves.gene_curves import gene_curve
from tcga_cuts.study.curves.kaplan_meier import TimeAxis, group_curves, time_axis
from tcga_cuts.study.curves.printed_cuts import printed_cut
from tcga_cuts.study.diagnostics.held_out import describe_held_out
from tcga_cuts.study.diagnostics.patients import describe_patients
from tcga_cuts.study.diagnostics.proportional_hazards import drift_p_values
from tcga_cuts.study.models.model import Step

FORMAT = 1
_MOST_CUTS_IN_A_PLOT = 2


@threadpool_limits.wrap(limits=1)
def diagnostics(analysis: Analysis) -> dict[str, Any]:
    cohort, comparison = analysis.study.cohort, analysis.comparison
    if comparison is None:
        raise ValueError("Diagnostics need the comparison.")
    axis = time_axis(cohort.survival, cohort.origin.time_unit)
    years = np.array([1, 3, 5, 10]) * PER_YEAR.get(cohort.origin.time_unit, np.inf)
    quoted = np.union1d(years[years <= axis["end"]], [comparison.plan.landmark])
    return {
        "format_version": FORMAT,
        "time_axis": axis,
        "patients": describe_patients(analysis.study),
        "held_out": {
            method: describe_held_out(comparison, method, cohort.survival, axis)
            for method in comparison.plan.methods
        },
        "term_drift_p": {method: _term_drift(analysis, method) for method in analysis.fits},
        "baseline_survival": {
            method: np.column_stack([quoted, model.survival(np.zeros(1), quoted)[0]]).tolist()
            for method, model in analysis.models.items()
        },
        "genes": {
            cohort.expression.genes[column]: described
            for place, column in enumerate(analysis.split.genes)
            if (described := _gene(analysis, place, axis))
        },
    }


def _term_drift(analysis: Analysis, method: str) -> dict[str, list[float | None]]:
    """In the order of the method's rows in covariates.csv and cuts.csv."""
    fit, sample = analysis.fits[method], analysis.split.sample
    if fit.refit is None:
        return {"covariates": [None] * len(fit.covariate_coef), "cuts": []}
    design = np.hstack([sample.covariates, fit.terms.indicators(sample.values)])
    p_values, first = drift_p_values(design, analysis.study.cohort.survival), len(fit.covariate_coef)
    cuts = [p_values[first + term] for term in np.flatnonzero(~fit.terms.boundary)]
    return {"covariates": p_values[:first], "cuts": cuts}


def _gene(analysis: Analysis, place: int, axis: TimeAxis) -> dict[str, Any] | None:
    cohort, column = analysis.study.cohort, analysis.split.genes[place]
    steps = {
        method: effect.cuts
        for method, model in analysis.models.items()
        for effect in model.genes
        if effect.gene == cohort.expression.genes[column] and effect.cuts
    }
    if not steps:
        return None
    values = analysis.split.sample.values[:, place]
    stored = np.append(
        cohort.expression.values[:, column], cohort.expression.values.dtype.type(np.median(values))
    )
    printed = {step.cut: printed_cut(step.cut, stored) for own in steps.values() for step in own}
    described: dict[str, Any] = {"printed_cuts": list(printed.items())}
    chosen = {method: cuts for method, own in steps.items() if (cuts := [s for s in own if not s.boundary])}
    if not chosen or analysis.gam is None:
        return described

    every_cut = np.array([step.cut for own in chosen.values() for step in own])
    method = next(iter(chosen))
    dividing = _strongest(chosen[method])
    level = np.searchsorted(dividing, values, side="right")
    labels = _group_labels([printed[cut] for cut in dividing])
    groups = {label: level == number for number, label in enumerate(labels)}
    return described | {
        "curve": gene_curve(values, every_cut, partial(analysis.gam.curve, place)),
        "grouped_by": method,
        "groups": group_curves(cohort.survival, groups, axis),
    }


def _strongest(steps: list[Step]) -> list[float]:
    return sorted(step.cut for step in sorted(steps, key=lambda step: -abs(step.coef))[:_MOST_CUTS_IN_A_PLOT])


def _group_labels(cuts: list[str]) -> list[str]:
    return [f"< {cuts[0]}", *(f"{low} to < {high}" for low, high in pairwise(cuts)), f"≥ {cuts[-1]}"]
