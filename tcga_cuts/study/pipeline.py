"""The stages in order."""

from contextlib import ExitStack
from itertools import chain
from typing import Literal

from threadpoolctl import threadpool_limits

from tcga_cuts.base import progress
from tcga_cuts.base.tasks.runner import Runner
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
from tcga_cuts.study.evaluation.comparison import comparing, plan_comparison
from tcga_cuts.study.evaluation.stability import resampling
from tcga_cuts.study.evaluation.times import landmark_time
from tcga_cuts.study.idle_options import review_options
from tcga_cuts.study.models.freezing import freeze
from tcga_cuts.study.preparation import Study
from tcga_cuts.study.scan.named import named_genes
from tcga_cuts.study.scan.scanning import scan_study

Stage = Literal["screen", "scan", "fit", "evaluate"]


# One BLAS thread, here as in tasks, keeps every sum in the same order whatever --jobs is.
@threadpool_limits.wrap(limits=1)
def analyse(study: Study, runner: Runner, until: Stage = "evaluate") -> Analysis:
    """Everything that the stages up to `until` learn."""
    cohort, settings = study.cohort, study.settings
    scans = until == "scan" or (until == "evaluate" and settings.nested)
    _check(study, until, scans)
    announce(study)
    split = Split(study.dataset, study.settings, threads=runner.threads)
    analysis = Analysis(study, split)
    if until == "scan":
        analysis.scan = scan_study(study, runner.threads)
        return analysis
    review_screen(study, split)
    if until == "screen":
        return analysis

    if any(METHODS[method].from_all_genes for method in study.methods):
        analysis.signal_p = review_signal(split)  # first, so that the workers share its sorted matrix
    with ExitStack() as started:  # workers take the folds and resamples while this process fits all rows
        if until == "evaluate":
            landmark = landmark_time(study.cohort.survival, cohort.origin.time_unit)
            plan = plan_comparison(split, (*study.methods, "cgam"), landmark)
            comparison = started.enter_context(comparing(plan, runner))
        resamples = started.enter_context(resampling(study.dataset, study.settings, runner))
        _fit_all_rows(analysis)
        if scans:
            cut = (split.for_fit(fit).genes[fit.terms.gene].tolist() for fit in analysis.fits.values())
            analysis.scan = scan_study(study, runner.threads, also=chain.from_iterable(cut))
        if until == "evaluate":
            analysis.gam = fit_smooth(split)
            analysis.comparison = comparison()
        analysis.resamples = resamples()
    return analysis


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
            fit = analysis.fits[method] = METHODS[method].fit(split)
            analysis.models[method] = freeze(study, split.for_fit(fit), method, fit)
            advance(1)
    review_fits(study, analysis.fits)
