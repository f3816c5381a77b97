"""`marker` from Python. The command calls these same functions."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import groupby
from os import PathLike, fspath
from pathlib import Path
from typing import Any, NamedTuple

from tcga_cuts.api.jobs import Job, job_for_cohort, load_cohort, narrow, require_taken
from tcga_cuts.api.marker_results import MarkerResults
from tcga_cuts.api.options.marking import Listed, Marking
from tcga_cuts.api.targets import jobs_for
from tcga_cuts.base.errors import InputError
from tcga_cuts.base.notes import each_line_once
from tcga_cuts.base.options.declaring import filled
from tcga_cuts.base.options.kinds import Several, Text, is_collection
from tcga_cuts.cohort.cohort import Cohort
from tcga_cuts.cohort.derived import Signature
from tcga_cuts.sources.genes.signature_files import make_signature, read_signatures
from tcga_cuts.study.marker.across import Unusable, gather
from tcga_cuts.study.marker.definitions import with_all_listed
from tcga_cuts.study.marker.examining import Examined, Question, examine
from tcga_cuts.study.marker.few_genes import with_named_genes
from tcga_cuts.study.preparation import prepare

Source = Cohort | str | PathLike[str]


class _Task(NamedTuple):
    """One cohort and endpoint. A cohort is read only when its turn comes."""

    job: Job
    name: str
    endpoint: str
    cohort: Callable[[], Cohort]


def marker(names: str | Iterable[str], cohorts: Source | Iterable[Source], **options: Any) -> MarkerResults:
    """Do what `tcga-cuts marker` does: examine genes, ratios such as "A/B", or signatures.

    `cohorts` is what `load_cohort` returns, or a list of those; or else the command's own words: projects,
    pipeline files and tables. The keywords are the command's options, such as `cut`, `covariates` and
    `treatment`. `signature` is a file, a list of genes, a dict of weights, or a dict of those by name.
    """
    require_taken(options, "marker")
    sources: list[Any] = list(cohorts) if is_collection(cohorts) else [cohorts]  # type: ignore[arg-type]
    if sources and all(isinstance(source, str | PathLike) for source in sources):
        return examine_jobs(names, jobs_for("marker", [fspath(source) for source in sources], options))
    if not sources or not all(isinstance(source, Cohort) for source in sources):
        raise InputError("marker needs what load_cohort returns, or the names of projects or tables.")
    tasks = []
    for cohort in sources:
        job = job_for_cohort(cohort, options, "marker")
        tasks.append(_Task(job, cohort.name, cohort.origin.endpoint, partial(narrow, cohort, job)))
    return _examine_all(names, tasks)


def examine_jobs(names: str | Iterable[str], jobs: Sequence[Job], threads: int = 1) -> MarkerResults:
    """`marker`, for cohorts that are yet to be read."""
    return _examine_all(names, [task for job in jobs for task in _for_each_endpoint(job)], threads)


def _for_each_endpoint(job: Job) -> Iterator[_Task]:
    endpoints = tuple(dict.fromkeys(job.options.get("endpoint", ())))
    if len(endpoints) > 1 and {"time", "event"} & set(job.options):
        raise InputError("--time and --event name one outcome, so they cannot go with several endpoints.")
    for endpoint in endpoints or [None]:
        own = replace(job, input=job.input and replace(job.input, endpoint=endpoint))
        yield _Task(own, job.name or job.folder_name, endpoint or "", partial(load_cohort, own))


def _examine_all(names: str | Iterable[str], tasks: list[_Task], threads: int = 1) -> MarkerResults:
    """Among several, a cohort that cannot be used is listed and does not stop the rest."""
    asked = Several(Text()).read("the marker's name", names)
    if not asked:
        raise InputError("Name a gene, a ratio such as HOXB13/IL17RB, or a signature.")
    questions = [_question(asked, task.job) for task in tasks]
    if len({question.rule.is_searched for question in questions}) > 1:
        raise InputError("Some cohorts have --cut best and others a fixed cut. Give all the same kind.")
    examined: list[Examined] = []
    unusable, seen = [], Counter[tuple[str, str]]()
    for _, of_cohort in groupby(zip(tasks, questions, strict=True), lambda pair: pair[0].name):
        with each_line_once():  # a cohort is read again for each endpoint
            for task, question in of_cohort:
                try:
                    examined.append(_examine_one(task, question, seen, threads))
                except InputError as error:
                    if len(tasks) == 1:
                        raise
                    unusable.append(Unusable(task.name, task.endpoint, error))
    every_name = tuple(dict.fromkeys(name for question in questions for name in question.names))
    inputs = [file for task in tasks for file in task.job.input_files]
    return MarkerResults(gather(every_name, examined, unusable), examined, inputs)


def _examine_one(task: _Task, question: Question, seen: Counter[tuple[str, str]], threads: int) -> Examined:
    """A cohort whose name and endpoint have been `seen` gets a number after its name."""
    cohort = task.cohort().with_columns(filter(None, [question.treatment]), "used in --treatment")
    origin = replace(cohort.origin, endpoint=cohort.origin.endpoint or task.endpoint)
    seen[cohort.name, origin.endpoint] += 1
    times = seen[cohort.name, origin.endpoint]
    cohort = replace(cohort, name=cohort.name if times == 1 else f"{cohort.name} {times}", origin=origin)
    # A signature is compared with random sets of all the genes.
    needed = None if question.signatures else partial(with_named_genes, question.names)
    return examine(prepare(cohort, task.job.settings, with_needed_genes=needed), question, threads)


def _question(names: tuple[str, ...], job: Job) -> Question:
    asked = filled(Marking, job.options)
    signatures = _signatures(asked.signature)
    return Question(with_all_listed(names, signatures), asked.rule, signatures, asked.treatment)


def _signatures(given: Path | Listed | None) -> tuple[Signature, ...]:
    if isinstance(given, Path):
        return read_signatures(given)
    return tuple(
        make_signature(name or "signature", entries, "signature", unnamed=not name)
        for name, entries in given or ()
    )
