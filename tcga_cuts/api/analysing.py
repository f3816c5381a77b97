"""The whole analysis from Python. The commands call these same functions."""

import logging
from contextlib import nullcontext
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any, get_args

from tcga_cuts.api.results import Results
from tcga_cuts.base.errors import InputError
from tcga_cuts.base.phrasing import suggest
from tcga_cuts.base.tasks.runner import Runner
from tcga_cuts.cohort.cohort import Cohort
from tcga_cuts.methods.settings import Settings
from tcga_cuts.sources.genes.choice_files import read_gene_choices
from tcga_cuts.study import jobs as job_options
from tcga_cuts.study import pipeline
from tcga_cuts.study.jobs import AFTER_READING, DEMO, KEYS, SETTINGS, make_job, narrow
from tcga_cuts.study.pipeline import Stage
from tcga_cuts.study.preparation import Study, prepare

log = logging.getLogger(__name__)


def load_cohort(project: str | None = None, **options: Any) -> Cohort:
    """Read a TCGA project by name, "demo", or your own `expression` and `clinical` paths or data frames.

    The keywords are the options of `tcga-cuts run`, with _ for -. Those of the analysis, such as
    `covariates`, go with the cohort to `analyse`.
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
    for key in options:
        if key in KEYS and key not in (*SETTINGS, *AFTER_READING):
            raise InputError(f"{key} says how a cohort is read. Give it to load_cohort.")
    carried = {key: value for key, value in cohort.options.items() if key in SETTINGS}
    defaults = {"bootstrap": 0} if until == "fit" else {}
    job = make_job({"project": DEMO, **defaults, **carried, **options})
    rows_differ = cohort.excluded or len(set(cohort.patients)) < len(cohort.samples)
    if rows_differ and job.settings.protocol != carried.get("protocol", "nested"):
        log.warning(
            "The samples stay as they were loaded. To have the protocol choose them, give it to load_cohort."
        )
    if job.annotation:
        cohort = replace(cohort, options={**cohort.options, "annotation": job.annotation})

    store = None if resume is None else Path(resume)
    with nullcontext(jobs) if isinstance(jobs, Runner) else Runner(jobs, scheduler, store) as runner:
        return Results(pipeline.analyse(study_of(narrow(cohort, job), job.settings), runner, until))


def study_of(cohort: Cohort, settings: Settings) -> Study:
    """The cohort ready to fit, with every file that the settings name read."""
    choices = read_gene_choices(cohort, settings.gene_list, settings.candidates, settings.weights)
    return prepare(cohort, settings, choices)
