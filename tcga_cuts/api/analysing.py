"""The whole analysis from Python. The commands call these same functions."""

import logging
from contextlib import nullcontext
from os import PathLike
from pathlib import Path
from typing import Any, get_args

from tcga_cuts.api import jobs as job_options
from tcga_cuts.api.catalogue import cohort_options, options_for
from tcga_cuts.api.jobs import Job, job_for_cohort, make_job, narrow
from tcga_cuts.api.results import Results
from tcga_cuts.base.errors import InputError
from tcga_cuts.base.phrasing import suggest
from tcga_cuts.base.tasks.runner import Runner
from tcga_cuts.cohort.cohort import Cohort
from tcga_cuts.methods.requirements import require_design
from tcga_cuts.methods.settings import Settings
from tcga_cuts.output.folder import draft_files
from tcga_cuts.sources.genes.choice_files import read_gene_choices
from tcga_cuts.study import pipeline
from tcga_cuts.study.idle_options import report_idle
from tcga_cuts.study.pipeline import Stage
from tcga_cuts.study.preparation import Study, prepare

log = logging.getLogger(__name__)

_COMMANDS = {"screen": "screen", "scan": "scan", "fit": "fit", "evaluate": "run"}  # by stage


def load_cohort(project: str | None = None, **options: Any) -> Cohort:
    """Read a TCGA project by name, "demo", or your own `expression` and `clinical` paths or data frames.

    The keywords are the options of `tcga-cuts run`, with _ for -. Those of the analysis, such as
    `covariates`, go with the cohort to `analyse`. `exclude` and `gene_list` are a path or a list of names.
    """
    if project is not None and "expression" not in options and not isinstance(project, str):
        raise InputError("Give your own table by name, as in load_cohort(expression=...).")
    return job_options.load_cohort(make_job({"project": project, **options}))


def analyse(
    cohort: Cohort,
    *,
    until: Stage = "evaluate",
    jobs: int | Runner | None = None,
    scheduler: str | None = None,
    resume: str | PathLike[str] | None = None,
    **options: Any,
) -> Results:
    """Do what `tcga-cuts run` does; with `until`, what `screen`, `scan` or `fit` does.

    The keywords are the command's options of the analysis, and win over those given to `load_cohort`.
    `jobs` is a number of processes (by default, one for each core). Finished folds and resamples are kept
    in the folder `resume`, if there is one, and taken from it.
    """
    if not isinstance(cohort, Cohort):
        raise InputError(f"analyse needs what load_cohort returns, not a {type(cohort).__name__}.")
    if until not in get_args(Stage):
        raise InputError(f"until cannot be {until!r}. {suggest(str(until), get_args(Stage))}")
    job = job_for_cohort(cohort, options, _COMMANDS[until])
    _review_keywords(job, options, _COMMANDS[until])
    rows_were_chosen = cohort.excluded or len(set(cohort.patients)) < len(cohort.samples)
    if rows_were_chosen and job.settings.protocol != cohort.options.get("protocol", "nested"):
        log.warning(
            "The samples stay as they were loaded. To have the protocol choose them, give it to load_cohort."
        )

    store = None if resume is None else Path(resume)
    with nullcontext(jobs) if isinstance(jobs, Runner) else Runner(jobs, scheduler, store) as runner:
        study = study_of(narrow(cohort, job), job.settings)
        del cohort  # the study may have a normalised matrix of its own, and the command keeps no other
        drafts: dict[str, str] = {}
        analysis = pipeline.analyse(study, runner, until, lambda so_far: drafts.update(draft_files(so_far)))
        return Results(analysis, drafts)


def study_of(cohort: Cohort, settings: Settings) -> Study:
    """The cohort ready to fit, with every file that the settings name read."""
    choices = read_gene_choices(cohort, settings.gene_list, settings.candidates, settings.weights)
    study = prepare(cohort, settings, choices)
    require_design(study.methods, study.dataset.outcome)
    return study


def _review_keywords(job: Job, keywords: dict[str, Any], command: str) -> None:
    known, taken = cohort_options(), options_for(command)
    for name in keywords:
        default = known[name].default_under(job.settings.protocol)
        if name not in taken and job.options.get(name, default) != default:
            report_idle(name, f"`{command}` does not take it", released=name == "panel_size")
