"""A job is one cohort with its settings. Options from the command line, TOML or Python become jobs here."""

import logging
import re
from collections.abc import Iterable
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import TYPE_CHECKING

from tcga_cuts.api.catalogue import cohort_options, command_defaults, options_for, read_values
from tcga_cuts.base.errors import InputError
from tcga_cuts.base.options.declaring import Values, filled
from tcga_cuts.methods.settings import Settings
from tcga_cuts.sources.inputs import FileInput, Selection, TcgaInput

if TYPE_CHECKING:
    from tcga_cuts.cohort.cohort import Cohort

log = logging.getLogger(__name__)


def _names(subject: type) -> frozenset[str]:
    return frozenset(own.name for own in fields(subject))


DEMO = "demo"  # as a project's name
AFTER_READING = frozenset({"annotation", "where", "max_time"})  # these can narrow a cohort that is loaded
OF_READING = (_names(FileInput) | _names(TcgaInput) | _names(Selection)) - AFTER_READING
_OF_ANY_INPUT = frozenset({"project", "name", "cache"})
FILES_ONLY = _names(FileInput) - _names(TcgaInput) - _OF_ANY_INPUT
PROJECTS_ONLY = _names(TcgaInput) - _names(FileInput) - _OF_ANY_INPUT


@dataclass(frozen=True)
class Job:
    name: str | None  # in place of the cohort's own
    input: FileInput | TcgaInput | None  # None for the demo cohort
    selection: Selection
    settings: Settings
    input_files: list[Path] = field(compare=False)  # every file and folder that it reads
    options: Values = field(compare=False)  # what it was made from, checked; see `filled`

    @property
    def folder_name(self) -> str:
        """A name for the folder of its results, which is safe in a path."""
        if isinstance(self.input, FileInput):
            name = self.input.expression.name.lstrip(".").partition(".")[0]
        else:
            name = self.input.project.lower().removeprefix("tcga-") if self.input else DEMO
        return re.sub(r"[^\w-]+", "-", self.name or name).strip("-").lower()[:80] or "cohort"


def make_job(options: Values, command: str = "") -> Job:
    """The job that options ask for, with the defaults of `command`. Each is checked, and no file is read."""
    known = cohort_options(command)
    values = command_defaults(command) | read_values(options, known)
    settings, source = filled(Settings, values), _input(values)
    files = [file for name, value in values.items() for file in known[name].kind.files_read(value)]
    for file in files:
        if not file.exists():
            raise InputError(f"{file} does not exist. Check the path.")
    return Job(values.get("name"), source, filled(Selection, values), settings, files, values)


def job_for_cohort(cohort: "Cohort", keywords: Values, command: str) -> Job:
    """What `command` is to do with a loaded cohort: its keywords, over the options that the cohort carries.

    Pass it to `narrow`. It has no input, since nothing is left to read.
    """
    for name in keywords:
        if name in OF_READING:
            raise InputError(f"{name} says how a cohort is read. Give it to load_cohort.")
    already_applied = OF_READING | AFTER_READING
    waiting = {name: value for name, value in cohort.options.items() if name not in already_applied}
    return make_job({"project": DEMO, **waiting, **keywords}, command)


def require_taken(keywords: Iterable[str], command: str) -> None:
    """Refuse a Python keyword that only other commands take."""
    taken = options_for(command)
    for name in keywords:
        if name in cohort_options() and name not in taken:
            raise InputError(f"{name} is not an option of {command}, so it has no effect. Leave it out.")


def load_cohort(job: Job) -> "Cohort":
    """The cohort, which carries the job's options. Its values stay as read, as saved models expect."""
    from tcga_cuts.cohort.assembly import RowRules
    from tcga_cuts.cohort.conditions import parse_condition
    from tcga_cuts.cohort.design import parse_duration
    from tcga_cuts.sources.loading import load_input

    selection, nested = job.selection, job.settings.nested
    for condition in selection.where:  # a slip should not cost a download
        parse_condition(condition)
    if selection.max_time is not None:
        parse_duration(selection.max_time)
    if "cache" in job.options and job.input is None:
        log.warning("--cache has no effect on the demo, which comes with the package.")
    rules = RowRules(nested, selection.sample_types, excluded_names(job), selection.where)
    cohort = load_input(job.input, rules, name_genes=not selection.annotation)
    return narrow(replace(cohort, name=job.name or cohort.name), job)


def excluded_names(job: Job) -> frozenset[str]:
    """The names of samples or patients that --exclude gives, in a file or a list."""
    from tcga_cuts.sources.layout.small_files import read_name_list

    exclude = job.selection.exclude
    return read_name_list(exclude) if isinstance(exclude, Path) else frozenset(exclude or ())


def narrow(cohort: "Cohort", job: Job) -> "Cohort":
    """The cohort once the options of AFTER_READING are applied, carrying the job's options."""
    from tcga_cuts.cohort.design import keep_where, limit_follow_up
    from tcga_cuts.sources.genes.annotation import annotate

    selection = job.selection
    # The inputs are in the cohort's origin, and a data frame that it carried would stay in memory.
    inputs = ("expression", "clinical", "project")
    carried = {name: value for name, value in job.options.items() if name not in inputs}
    if selection.where:
        carried["where"] = (*cohort.options.get("where", ()), *selection.where)
    cohort = replace(cohort, options={**cohort.options, **carried})
    cohort = limit_follow_up(keep_where(cohort, selection.where), selection.max_time)
    if selection.annotation:
        cohort = annotate(cohort, selection.annotation, with_list=bool(job.settings.gene_list))
    return cohort


def _input(values: Values) -> FileInput | TcgaInput | None:
    if "expression" in values:
        _refuse(values, PROJECTS_ONLY, "your own files")
        return filled(FileInput, values)
    if "project" not in values:
        raise InputError("Name a TCGA project, such as brca, or give a file with --expression.")
    if values["project"] == DEMO:
        _refuse(values, (_names(FileInput) | _names(TcgaInput)) - _OF_ANY_INPUT, "the demo")
        return None
    _refuse(values, FILES_ONLY, "a TCGA project")
    return filled(TcgaInput, values)


def _refuse(values: Values, unfit: frozenset[str], given: str) -> None:
    for name in values:
        if name in unfit:
            meant = "a TCGA project" if name in PROJECTS_ONLY else "your own files"
            raise InputError(f"--{name.replace('_', '-')} is for {meant}, not {given}. Leave it out.")
