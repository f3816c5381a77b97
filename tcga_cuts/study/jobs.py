"""A job is one cohort with its settings. Command-line and pipeline-file options become jobs here."""

import logging
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING, Any, get_args

from tcga_cuts.base.errors import InputError
from tcga_cuts.base.phrasing import suggest
from tcga_cuts.methods.settings import SPACINGS, Settings
from tcga_cuts.sources.frame import Frame, Source
from tcga_cuts.sources.inputs import Endpoint, Family, FileInput, TcgaInput

if TYPE_CHECKING:
    from tcga_cuts.cohort.cohort import Cohort

log = logging.getLogger(__name__)

Options = Mapping[str, Any]


def _names(kind: type) -> tuple[str, ...]:
    return tuple(own.name for own in fields(kind))


DEMO = "demo"  # as a project's name
SETTINGS, _FILE, _TCGA = _names(Settings), _names(FileInput), _names(TcgaInput)
AFTER_READING = ("annotation", "where", "max_time")
_OF_THE_JOB = ("exclude", "sample_types", *AFTER_READING)
_ANY_INPUT = ("name", "cache", *_OF_THE_JOB)
KEYS = tuple(dict.fromkeys((*SETTINGS, *_FILE, *_TCGA, *_ANY_INPUT)))
PATH_KEYS = (
    "expression",
    "clinical",
    "sample_sheet",
    "exclude",
    "weights",
    "cache",
    "lock",
    "annotation",
    "gene_list",
)
INPUT_WORDS = {
    "source": ("gdc", "xena", "paper"),
    "endpoint": get_args(Endpoint),
    "family": get_args(Family),
    "genes_in": ("rows", "columns"),
    "decimal": ("point", "comma"),
    "date_order": ("dmy", "mdy", "ymd"),
}
_LISTS = ("methods", "covariates", "sample_types", "strata", "show")
_MAY_BE_UNLIMITED = ("max_cuts", "top")
_SWITCHES = ("boundary_terms", "refresh")
_NUMBERS = ("max_cuts", "top", "bins", "folds", "inner_folds", "bootstrap", "seed", "min_share", "panel_size")


@dataclass(frozen=True)
class Job:
    name: str | None  # in place of the cohort's own
    input: FileInput | TcgaInput | None  # None for the demo cohort
    settings: Settings
    exclude: Path | None = None
    sample_types: tuple[str, ...] = ()
    annotation: Path | None = None
    where: tuple[str, ...] = ()
    max_time: str | None = None
    options: Options = field(default_factory=dict, compare=False)  # what it was made from

    @property
    def folder_name(self) -> str:
        if isinstance(self.input, FileInput):
            name = self.input.expression.name.lstrip(".").partition(".")[0]
        else:
            name = self.input.project.lower().removeprefix("tcga-") if self.input else DEMO
        return re.sub(r"[^\w-]+", "-", self.name or name).strip("-").lower()[:80] or "cohort"

    @property
    def input_files(self) -> list[Path]:
        files: list[object] = [
            self.exclude,
            self.annotation,
            self.settings.weights,
            self.settings.candidates,
            self.settings.gene_list,
        ]
        if self.input:
            files += self.input.clinical
        if isinstance(self.input, FileInput):
            files += [self.input.expression, self.input.sample_sheet]
        return [file for file in files if isinstance(file, Path)]


def make_job(options: Options) -> Job:
    """`options` has some of KEYS, with values as the command line, TOML or Python gives them."""
    for key in options:
        if key not in KEYS:
            raise InputError(f"There is no option '{key}'. {suggest(key, KEYS)}")
    values = {
        key: _converted(key, value)
        for key, value in options.items()
        if value is not None or key in _MAY_BE_UNLIMITED
    }
    settings = Settings(**{key: value for key, value in values.items() if key in SETTINGS})
    own = {key: values[key] for key in _OF_THE_JOB if key in values}
    job = Job(values.get("name"), _input(values), settings, **own, options=values)
    for file in job.input_files:
        if not file.exists():
            raise InputError(f"{file} does not exist. Check the path.")
    return job


def load_cohort(job: Job) -> "Cohort":
    """The cohort carries the job's settings. Its values stay as read, which is what saved models expect."""
    from tcga_cuts.cohort.assembly import RowRules
    from tcga_cuts.cohort.checks import check_profiles
    from tcga_cuts.cohort.conditions import parse_condition
    from tcga_cuts.cohort.design import parse_duration
    from tcga_cuts.sources.genes.annotation import annotate
    from tcga_cuts.sources.layout.small_files import read_name_list
    from tcga_cuts.sources.loading import load_input

    for condition in job.where:  # a slip should not cost a download
        parse_condition(condition)
    if job.max_time is not None:
        parse_duration(job.max_time)
    if "cache" in job.options and not isinstance(job.input, TcgaInput):
        log.warning("--cache has no effect on %s: only TCGA projects are downloaded.", job.folder_name)
    exclude = read_name_list(job.exclude) if job.exclude else frozenset()
    cohort = load_input(job.input, RowRules(job.settings.nested, job.sample_types, exclude, job.where))
    cohort = check_profiles(cohort, job.settings.nested)
    carried = {key: value for key, value in job.options.items() if key in (*SETTINGS, "annotation")}
    cohort = narrow(replace(cohort, name=job.name or cohort.name, options=carried), job)
    return cohort if job.annotation else annotate(cohort, None)


def narrow(cohort: "Cohort", job: Job) -> "Cohort":
    """Apply the options of AFTER_READING."""
    from tcga_cuts.cohort.design import keep_where, limit_follow_up
    from tcga_cuts.sources.genes.annotation import annotate

    cohort = limit_follow_up(keep_where(cohort, job.where), job.max_time)
    if job.annotation:
        cohort = annotate(cohort, job.annotation, with_list=bool(job.settings.gene_list))
    return cohort


def _input(values: Options) -> FileInput | TcgaInput | None:
    own_files = "expression" in values
    if not own_files and "project" not in values:
        raise InputError("Name a TCGA project, such as brca, or give a file with --expression.")
    demo = not own_files and values["project"] == DEMO
    accepted = _FILE if own_files else ("project",) if demo else _TCGA
    for key in values:
        if key not in (*accepted, *SETTINGS, *_ANY_INPUT):
            meant = "your own files" if key in _FILE else "a TCGA project"
            given = "your own files" if own_files else "the demo" if demo else "a TCGA project"
            raise InputError(f"--{key.replace('_', '-')} is for {meant}, not {given}. Leave it out.")
    chosen = {key: value for key, value in values.items() if key in accepted}
    return FileInput(**chosen) if own_files else None if demo else TcgaInput(**chosen)


def _converted(key: str, value: Any) -> Any:
    shown = key.replace("_", "-")
    if key in _NUMBERS:  # Settings checks these
        if isinstance(value, str) and key in _MAY_BE_UNLIMITED:
            return None if value.lower() in ("none", "all") else int(value) if value.isdecimal() else value
        return value
    if key in _SWITCHES:
        if not isinstance(value, bool):
            raise InputError(f"{shown} is {value!r}; it must be true or false.")
        return value
    if key == "expression":
        return _source(key, value)
    if key in ("clinical", "where"):  # may be repeated, and may hold commas
        items = value if isinstance(value, list | tuple) else [value]
        names = [key] if len(items) == 1 else [f"{key} {at + 1}" for at in range(len(items))]
        return tuple(map(_source if key == "clinical" else _text, names, items))
    if key in ("event_value", "competing_value") and isinstance(value, bool):
        return str(value)
    if key in _LISTS:
        items = value if isinstance(value, list | tuple) else _text(shown, value).split(",")
        return _listed(key, [text for item in items if (text := _text(shown, item).strip())])
    text = _text(shown, value)
    if key in PATH_KEYS or (key == "candidates" and text not in SPACINGS and Path(text).is_file()):
        return Path(text)
    if key in INPUT_WORDS:
        words = {word.lower(): word for word in INPUT_WORDS[key]}
        if text.lower() not in words:
            raise InputError(f"{shown} cannot be '{text}'. {suggest(text, INPUT_WORDS[key])}")
        return words[text.lower()]
    return text


def _listed(key: str, items: list[str]) -> tuple[str, ...]:
    if key == "sample_types":
        if odd := [item for item in items if not re.fullmatch(r"\d\d?", item)]:
            raise InputError(f"sample-types holds '{odd[0]}'; use TCGA's two-digit codes, such as 01,06.")
        return tuple(item.zfill(2) for item in items)
    return tuple(item.lower() if key == "methods" else item for item in items)


def _source(name: str, value: Any) -> Source:
    if isinstance(value, Frame):
        return value
    return Frame(value, name) if hasattr(value, "columns") else Path(_text(name, value))


def _text(key: str, value: object) -> str:
    if isinstance(value, bool) or not isinstance(value, str | Real | os.PathLike):
        shown = repr(value) if isinstance(value, bool) else f"a {type(value).__name__}"
        raise InputError(f"{key} is {shown}; it must be text, in quotes.")
    return os.fspath(value) if isinstance(value, os.PathLike) else str(value)
