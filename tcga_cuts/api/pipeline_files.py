"""Study definitions in TOML: options for all cohorts under [settings], then a [[cohorts]] table for each."""

import logging
import tomllib
from collections.abc import Collection, Iterable
from pathlib import Path
from typing import Any

from tcga_cuts.api.catalogue import cohort_options, options_for
from tcga_cuts.api.jobs import OF_READING, Job, make_job
from tcga_cuts.base.errors import InputError
from tcga_cuts.base.options.declaring import Values
from tcga_cuts.base.phrasing import suggest
from tcga_cuts.base.shipped import shipped_folder

log = logging.getLogger(__name__)

FORMAT = 1
_SECTIONS = ("format_version", "description", "settings", "cohorts")


def shipped_pipelines() -> dict[str, Path]:
    """The pipeline files that come with the package, by the name that `run` takes."""
    return {path.stem: path for path in sorted(shipped_folder("pipelines").glob("*.toml"))}


def read_pipeline(path: Path, overrides: Values, command: str = "run") -> list[Job]:
    """A job for each cohort. Its own keys win over [settings], and `overrides` over both."""
    try:
        document = _parse(path)
        shared = _options(document.get("settings", {}), "[settings]", path.parent)
        cohorts = document.get("cohorts")
        if not isinstance(cohorts, list) or not cohorts:
            raise InputError(
                "it names no cohort. Add a [[cohorts]] table with a project or an expression file."
            )
        written = [shared | _options(own, "[[cohorts]]", path.parent) for own in cohorts]
        jobs = [make_job({**own, **overrides}, command) for own in written]
    except InputError as error:
        raise InputError(f"{path.name}: {error}") from None
    if command != "fetch":  # which is expected to read only the projects
        _mention_unused(written, path, command)
    return jobs


def _mention_unused(cohorts: list[dict[str, Any]], path: Path, command: str) -> None:
    """One file may serve several commands, so a key of another command is no error."""
    known, taken = cohort_options(), options_for(command)
    unused: dict[str, None] = {}
    for options in cohorts:
        for name, value in options.items():
            is_for_others = name not in taken and name not in OF_READING
            if is_for_others and known[name].read(value) != known[name].default:
                unused[name] = None
    if unused:
        log.warning(
            "%s: these keys are for other commands than %s: %s.", path.name, command, ", ".join(unused)
        )


def _parse(path: Path) -> dict[str, Any]:
    from tcga_cuts.sources.formats.decoding import decode_bytes

    try:
        document = tomllib.loads(decode_bytes(path.read_bytes(), path.name))
    except OSError as error:
        raise InputError(f"it cannot be read ({error.strerror}). Check the path.") from None
    except tomllib.TOMLDecodeError as error:
        has_backslash = "scape" in str(error) or "hex" in str(error)
        hint = " Write paths with / or inside 'single quotes'." if has_backslash else ""
        raise InputError(f"it is not valid TOML: {error}.{hint}") from None
    document = {_key(key): value for key, value in document.items()}
    for key in document:
        if key in cohort_options():
            raise InputError(f"'{key}' belongs under [settings] or [[cohorts]].")
    _require_known(document, _SECTIONS, "at the top")
    if str(found := document.get("format_version", FORMAT)) != str(FORMAT):
        raise InputError(f"it has format {found}; this release reads {FORMAT}. Upgrade tcga-cuts.")
    return document


def _options(table: object, place: str, folder: Path) -> dict[str, Any]:
    """A table's keys in their one spelling, with paths that start at `folder`."""
    if not isinstance(table, dict):
        raise InputError(f"{place} must be a table of keys and values.")
    options, known = {_key(key): value for key, value in table.items()}, cohort_options()
    if len(options) < len(table):
        raise InputError(f"{place} has a key twice, in two spellings. Keep one.")
    _require_known(options, known, f"in {place}")
    return {name: known[name].kind.from_folder(value, folder) for name, value in options.items()}


def _key(key: str) -> str:
    return key.lower().replace("-", "_")


def _require_known(keys: Iterable[str], known: Collection[str], place: str) -> None:
    for key in keys:
        if key not in known:
            raise InputError(f"there is no key '{key}' {place}. {suggest(key, known)}")
