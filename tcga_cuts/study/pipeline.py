"""The stages in order."""

from typing import Literal

from threadpoolctl import threadpool_limits

from tcga_cuts.base import progress
from tcga_cuts.base.tasks.runner import Runner
from tcga_cuts.cohort.cohort import Cohort
from tcga_cuts.methods.fitting.split import Split
from tcga_cuts.methods.settings import Settings
from tcga_cuts.methods.table import METHODS
from tcga_cuts.methods.uncut import fit_smooth
from tcga_cuts.study.analysis import Analysis
from tcga_cuts.study.cautions import check_evaluable, review_fits, review_screen
from tcga_cuts.study.evaluation.comparison import compare, plan_comparison
from tcga_cuts.study.evaluation.stability import bootstrap
from tcga_cuts.study.evaluation.times import landmark_time
from tcga_cuts.study.models.freezing import freeze
from tcga_cuts.study.preparation import prepare

Stage = Literal["screen", "fit", "evaluate"]


# One BLAS thread, here as in tasks, keeps every sum in the same order whatever --jobs is.
@threadpool_limits.wrap(limits=1)
def analyse(cohort: Cohort, settings: Settings, runner: Runner, until: Stage = "evaluate") -> Analysis:
    study = prepare(cohort, settings)
    if until == "evaluate":
        check_evaluable(study)
    split = Split(study.dataset, study.settings, threads=runner.threads)
    analysis = Analysis(study, split)
    review_screen(study, split)
    if until == "screen":
        return analysis

    saved = [method for method in study.methods if METHODS[method].saved]
    with progress.task("Finding cuts", len(saved)) as advance, progress.shown_by(None):
        for method in saved:
            fit = analysis.fits[method] = METHODS[method].fit(split)
            analysis.models[method] = freeze(study, split.for_fit(fit), method, fit)
            advance(1)
    if any(METHODS[method].guided for method in study.methods):
        analysis.signal_p = split.guidance.signal_p
    review_fits(study, analysis.fits)

    if until == "evaluate":
        analysis.gam = fit_smooth(split)
        landmark = landmark_time(study.cohort.survival, cohort.origin.time_unit)
        plan = plan_comparison(split, (*study.methods, "cgam"), landmark)
        analysis.comparison = compare(plan, runner)
    analysis.resamples = bootstrap(study.dataset, study.settings, runner)
    return analysis
