"""The stages in order."""

from collections.abc import Callable
from contextlib import ExitStack
from itertools import chain
from typing import Literal

from threadpoolctl import threadpool_limits

from tcga_cuts.base import progress
from tcga_cuts.base.tasks.runner import Runner
from tcga_cuts.methods.fitting.fit import Fit
from tcga_cuts.methods.fitting.split import Split
from tcga_cuts.methods.table import METHODS
from tcga_cuts.methods.uncut import fit_smooth
from tcga_cuts.study.analysis import Analysis
from tcga_cuts.study.cautions import (
    announce,
    check_evaluable,
    check_fittable,
    review_fits,
    review_screen,
    review_signal,
)
from tcga_cuts.study.clinical.factors import Factors, announce_factors, choose_factors
from tcga_cuts.study.clinical.of_run import findings_of_run
from tcga_cuts.study.clinical.verdict import signal_beyond
from tcga_cuts.study.evaluation.comparison import Comparison, Plan, comparing, plan_comparison
from tcga_cuts.study.evaluation.stability import resampling
from tcga_cuts.study.evaluation.times import landmark_time
from tcga_cuts.study.idle_options import review_options
from tcga_cuts.study.judging import judged_models
from tcga_cuts.study.models.freezing import freeze, freeze_ridge_all
from tcga_cuts.study.preparation import Study
from tcga_cuts.study.scan.named import named_genes
from tcga_cuts.study.scan.scanning import scan_study

Stage = Literal["screen", "scan", "fit", "evaluate"]


# One BLAS thread, here as in tasks, keeps every sum in the same order whatever --jobs is.
@threadpool_limits.wrap(limits=1)
def analyse(
    study: Study,
    runner: Runner,
    until: Stage = "evaluate",
    meanwhile: Callable[[Analysis], None] | None = None,
) -> Analysis:
    """Everything that the stages up to `until` learn.

    If other processes are drawing resamples, `meanwhile` is called once the analysis lacks only those.
    """
    scans = until == "scan" or (until == "evaluate" and study.settings.nested)
    _check(study, until, scans)
    announce(study)
    evaluates = until == "evaluate"
    factors = _factors(study) if evaluates else Factors(len(study.dataset))
    split = Split(study.dataset, study.settings, threads=runner.threads)
    analysis = Analysis(study, split)
    if until == "scan":
        analysis.scan = scan_study(study, runner.threads)
        return analysis
    review_screen(study, split)
    if until == "screen":
        return analysis

    uses_all_genes = any(METHODS[method].from_all_genes for method in study.methods)
    if uses_all_genes:
        study.dataset.levels(runner.threads)  # first, so that the workers share it
    with ExitStack() as started:  # workers take the folds and resamples while this process fits all rows
        if evaluates:
            comparison = started.enter_context(comparing(_plan(analysis, factors), runner))
        resamples = started.enter_context(resampling(study.dataset, study.settings, runner))
        if uses_all_genes:
            analysis.signal_p = review_signal(split)
        _fit_all_rows(analysis)
        if scans:
            cut = (split.for_fit(fit).genes[fit.terms.gene].tolist() for fit in analysis.fits.values())
            analysis.scan = scan_study(study, runner.threads, also=chain.from_iterable(cut))
        if evaluates:
            _evaluate(analysis, factors, comparison)
        analysis.models = judged_models(analysis)
        if meanwhile and study.settings.bootstrap and runner.threads > 1:
            meanwhile(analysis)
        analysis.resamples = resamples()
    return analysis


def _factors(study: Study) -> Factors:
    covariates, settings = [covariate.name for covariate in study.covariates], study.settings
    factors = choose_factors(study.cohort, settings.compare, covariates, settings.strata)
    announce_factors(factors)
    return factors


def _plan(analysis: Analysis, factors: Factors) -> Plan:
    cohort = analysis.study.cohort
    landmark = landmark_time(cohort.survival, cohort.origin.time_unit)
    methods = (*analysis.study.methods, "cgam")
    return plan_comparison(analysis.split, methods, landmark, combines=bool(factors.each))


def _evaluate(analysis: Analysis, factors: Factors, folds: Callable[[], Comparison]) -> None:
    """What needs no fold comes first, while the workers are still at them."""
    study = analysis.study
    analysis.gam = fit_smooth(analysis.split)
    signal_p = signal_beyond(study.dataset, factors, study.cohort.patients) if factors.each else None
    analysis.comparison = folds()
    analysis.clinical, analysis.compared = findings_of_run(
        study.cohort, factors, analysis.comparison, signal_p
    )


def _check(study: Study, until: Stage, scans: bool) -> None:
    if until == "evaluate":
        check_evaluable(study)
    if until == "fit":
        check_fittable(study)
    review_options(study.settings, scans)
    named_genes(study)


def _fit_all_rows(analysis: Analysis) -> None:
    study, split = analysis.study, analysis.split
    saved = [method for method in study.methods if METHODS[method].saved]
    with progress.task("Finding cuts", len(saved)) as advance, progress.shown_by(None):
        for method in saved:
            if isinstance(fit := METHODS[method].fit(split), Fit):
                analysis.fits[method] = fit
                analysis.models[method] = freeze(study, split.for_fit(fit), method, fit)
            else:
                analysis.models[method] = freeze_ridge_all(study, split, method)
            advance(1)
    review_fits(study, analysis.fits)
