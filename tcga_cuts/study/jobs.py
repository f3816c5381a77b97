"""A job is one cohort with its settings. Command-line and pipeline-file options become jobs here."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, get_args

from tcga_cuts.base.errors import InputError
from tcga_cuts.base.phrasing import suggest
from tcga_cuts.methods.settings import SPACINGS, Settings
from tcga_cuts.sources.inputs import Endpoint, Family, FileInput, TcgaInput

if TYPE_CHECKING:
    from tcga_cuts.cohort.cohort import Cohort

Options = Mapping[str, Any]


def _names(kind: type) -> tuple[str, ...]:
    return tuple(field.name for field in fields(kind))


_SETTINGS, _FILE, _TCGA = _names(Settings), _names(FileInput), _names(TcgaInput)
_OF_THE_JOB = ("exclude", "sample_types", "annotation", "where", "max_time")
_ANY_INPUT = ("name", "cache", *_OF_THE_JOB)
KEYS = tuple(dict.fromkeys((*_SETTINGS, *_FILE, *_TCGA, *_ANY_INPUT)))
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
}
_LISTS = ("methods", "covariates", "sample_types", "strata", "show")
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

    @property
    def folder_name(self) -> str:
        if isinstance(self.input, FileInput):
            name = self.input.expression.name.lstrip(".").partition(".")[0]
        else:
            name = self.input.project.lower().removeprefix("tcga-") if self.input else "demo"
        return re.sub(r"[^\w-]+", "-", self.name or name).strip("-").lower()[:80] or "cohort"

    @property
    def input_files(self) -> list[Path]:
        files = [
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


def make_job(options: Options, *, demo: bool = False) -> Job:
    """`options` has some of KEYS, with values as the command line or TOML gives them."""
    values = {key: _converted(key, value) for key, value in options.items()}
    settings = Settings(**{key: value for key, value in values.items() if key in _SETTINGS})
    spec = None if demo else _input(values)
    job = Job(
        values.get("name"), spec, settings, **{key: values[key] for key in _OF_THE_JOB if key in values}
    )
    for file in job.input_files:
        if not file.exists():
            raise InputError(f"{file} does not exist. Check the path.")
    return job


def load_cohort(job: Job) -> "Cohort":
    from tcga_cuts.cohort.assembly import RowRules
    from tcga_cuts.sources.layout.small_files import read_name_list
    from tcga_cuts.sources.loading import load_input

    exclude = read_name_list(job.exclude) if job.exclude else frozenset()
    rules = RowRules(job.settings.nested, job.sample_types, exclude)
    cohort = load_input(job.input, rules)
    return replace(cohort, name=job.name or cohort.name)


def _input(values: Options) -> FileInput | TcgaInput:
    own_files = "expression" in values
    if not own_files and "project" not in values:
        raise InputError("Name a TCGA project, such as brca, or give a file with --expression.")
    accepted = _FILE if own_files else _TCGA
    for key in values:
        if key not in (*accepted, *_SETTINGS, *_ANY_INPUT):
            flag, kinds = key.replace("_", "-"), ("a TCGA project", "your own files")
            raise InputError(f"--{flag} is for {kinds[not own_files]}, not {kinds[own_files]}. Leave it out.")
    chosen = {key: value for key, value in values.items() if key in accepted}
    return FileInput(**chosen) if own_files else TcgaInput(**chosen)


def _converted(key: str, value: Any) -> Any:
    shown = key.replace("_", "-")
    if key in _NUMBERS:  # Settings checks these
        if isinstance(value, str) and key in ("max_cuts", "top"):
            return None if value.lower() in ("none", "all") else int(value) if value.isdecimal() else value
        return value
    if key in _SWITCHES:
        if not isinstance(value, bool):
            raise InputError(f"{shown} is {value!r}; it must be true or false.")
        return value
    if key in ("clinical", "where"):  # may be repeated, and may hold commas
        texts = [_text(shown, item) for item in (value if isinstance(value, list | tuple) else [value])]
        return tuple(map(Path if key == "clinical" else str, texts))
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


def _text(key: str, value: object) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int | float | Path):
        raise InputError(f"{key} is {value!r}; it must be text, in quotes.")
    return str(value)
