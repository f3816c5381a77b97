"""Study definitions in TOML: options for all cohorts under [settings], then a [[cohorts]] table for each."""

import tomllib
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from tcga_cuts.base.errors import InputError
from tcga_cuts.base.phrasing import suggest
from tcga_cuts.base.shipped import shipped_folder
from tcga_cuts.methods.settings import SPACINGS
from tcga_cuts.study.jobs import KEYS, PATH_KEYS, Job, Options, make_job

FORMAT = 1
_SECTIONS = ("format_version", "description", "settings", "cohorts")


def shipped_pipelines() -> dict[str, Path]:
    return {path.stem: path for path in sorted(shipped_folder("pipelines").glob("*.toml"))}


def read_pipeline(path: Path, overrides: Options, defaults: Options) -> list[Job]:
    """A cohort's own keys win over [settings], and `overrides` over both. Paths start at its folder."""
    try:
        document = _parse(path)
        shared = {**defaults, **_options(document.get("settings", {}), "[settings]", path.parent)}
        cohorts = document.get("cohorts")
        if not isinstance(cohorts, list) or not cohorts:
            raise InputError(
                "it names no cohort. Add a [[cohorts]] table with a project or an expression file."
            )
        return [
            make_job({**shared, **_options(own, "[[cohorts]]", path.parent), **overrides}) for own in cohorts
        ]
    except InputError as error:
        raise InputError(f"{path.name}: {error}") from None


def _parse(path: Path) -> dict[str, Any]:
    from tcga_cuts.sources.formats.decoding import decode_bytes

    try:
        document = tomllib.loads(decode_bytes(path.read_bytes(), path.name))
    except OSError as error:
        raise InputError(f"it cannot be read ({error.strerror}). Check the path.") from None
    except tomllib.TOMLDecodeError as error:
        hint = " Write paths with / or inside 'single quotes'." * (
            "scape" in str(error) or "hex" in str(error)
        )
        raise InputError(f"it is not valid TOML: {error}.{hint}") from None
    document = {_key(key): value for key, value in document.items()}
    for key in document:
        if key in KEYS:
            raise InputError(f"'{key}' belongs under [settings] or [[cohorts]].")
    _require_known(document, _SECTIONS, "at the top")
    if str(found := document.get("format_version", FORMAT)) != str(FORMAT):
        raise InputError(f"it has format {found}; this release reads {FORMAT}. Upgrade tcga-cuts.")
    return document


def _options(table: object, place: str, folder: Path) -> dict[str, Any]:
    if not isinstance(table, dict):
        raise InputError(f"{place} must be a table of keys and values.")
    options = {_key(key): value for key, value in table.items()}
    if len(options) < len(table):
        raise InputError(f"{place} has a key twice, in two spellings. Keep one.")
    _require_known(options, KEYS, f"in {place}")
    for key, value in options.items():
        is_table = key == "candidates" and value not in SPACINGS and (folder / str(value)).is_file()
        if key in PATH_KEYS or is_table:
            options[key] = _from_folder(value, folder)
    return options


def _from_folder(value: object, folder: Path) -> object:
    if isinstance(value, list):
        return [_from_folder(item, folder) for item in value]
    return folder / Path(value).expanduser() if isinstance(value, str) else value


def _key(key: str) -> str:
    return key.lower().replace("-", "_")


def _require_known(keys: Iterable[str], known: tuple[str, ...], place: str) -> None:
    for key in keys:
        if key not in known:
            raise InputError(f"there is no key '{key}' {place}. {suggest(key, known)}")
