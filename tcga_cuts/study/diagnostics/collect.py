"""diagnostics.json: all that the page needs beyond the tables, the models and run.json."""

from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from tcga_cuts.base.arrays import Floats
from tcga_cuts.base.records import to_json
from tcga_cuts.cohort.time_units import PER_YEAR
from tcga_cuts.numerics.survival.absolute_risk import fit_absolute_risk
from tcga_cuts.numerics.survival.proportional_hazards import drift_p_values
from tcga_cuts.study.analysis import Analysis
from tcga_cuts.study.curves.kaplan_meier import time_axis
from tcga_cuts.study.diagnostics.genes import describe_genes
from tcga_cuts.study.diagnostics.held_out import describe_held_out
from tcga_cuts.study.diagnostics.panel import describe_panel
from tcga_cuts.study.diagnostics.patients import describe_patients
from tcga_cuts.study.diagnostics.records import FORMAT, Diagnostics, TermDrift


def diagnostics(analysis: Analysis) -> dict[str, Any]:
    """What diagnostics.json holds."""
    return to_json(describe_run(analysis))


@threadpool_limits.wrap(limits=1)
def describe_run(analysis: Analysis) -> Diagnostics:
    """The record of a whole run, which must have reached the comparison."""
    cohort, comparison = analysis.study.cohort, analysis.comparison
    if comparison is None:
        raise ValueError("Diagnostics need the comparison.")
    unit = cohort.origin.time_unit
    axis = time_axis(cohort.survival, unit)
    years = np.array([1, 3, 5, 10]) * PER_YEAR.get(unit, np.inf)
    quoted = np.union1d(years[years <= axis.end], [comparison.plan.landmark])
    panels = [method for method, fit in analysis.fits.items() if fit.points is not None]
    return Diagnostics(
        format_version=FORMAT,
        time_axis=axis,
        patients=describe_patients(analysis.study),
        held_out={name: describe_held_out(comparison, name, axis, unit) for name in comparison.plan.methods},
        panels={method: describe_panel(analysis, method, axis, quoted) for method in panels},
        term_drift_p={method: _term_drift(analysis, method) for method in analysis.fits},
        baseline_survival={method: _baseline(analysis, method, quoted) for method in analysis.fits},
        genes=describe_genes(analysis, axis),
        clinical=analysis.clinical,
    )


def _term_drift(analysis: Analysis, method: str) -> TermDrift:
    fit = analysis.fits[method]
    first = len(fit.covariate_coef)
    if fit.refit is None:
        return TermDrift(covariates=(None,) * first, cuts=())
    sample = analysis.split.for_fit(fit).sample
    design = np.hstack([sample.covariates, fit.terms.indicators(sample.values)])
    p_values = drift_p_values(design, analysis.study.cohort.survival)
    cuts = tuple(p_values[first + term] for term in np.flatnonzero(~fit.terms.boundary))
    return TermDrift(covariates=tuple(p_values[:first]), cuts=cuts)


def _baseline(analysis: Analysis, method: str, times: Floats) -> tuple[tuple[float, ...], ...]:
    """A row for each time: the time, then each stratum's survival at a score of 0.

    There is none where events compete, since a patient's risk is then no power of one curve.
    """
    fit, outcome = analysis.fits[method], analysis.study.cohort.survival
    if outcome.competing is not None:
        return ()
    sample = analysis.split.for_fit(fit).sample
    eta = fit.linear_predictor(sample.values, sample.covariates)
    strata = np.arange(len(analysis.study.cohort.strata) or 1)
    survival = fit_absolute_risk(outcome, eta - eta.mean()).survival(np.zeros(len(strata)), times, strata)
    return tuple(map(tuple, np.vstack([times, survival]).T.tolist()))
