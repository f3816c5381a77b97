"""TCGA's projects by name, and what data_manifests/ says about each. Cheap to import."""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from tcga_cuts.base.errors import InputError
from tcga_cuts.base.phrasing import suggest
from tcga_cuts.base.shipped import shipped_folder

_VERSION = 1
_SOURCES = ("gdc", "xena", "paper")


@dataclass(frozen=True)
class Manifest:
    project: str  # TCGA-BRCA
    workflow: str
    unit: str
    sample_types: tuple[str, ...]
    gdc: Mapping[str, str]
    xena: Mapping[str, str]
    paper: Mapping[str, str]

    @property
    def name(self) -> str:
        return short_name(self.project)


def project_names() -> list[str]:
    """The short names, in lower case as they are typed: acc, blca, brca and so on."""
    return [name.lower() for name in _read("tcga")["projects"]]


def is_tcga_project(name: str) -> bool:
    """Whether the name is a project's, in any case and with or without TCGA-."""
    return short_name(name).lower() in project_names()


def short_name(name: str) -> str:
    """BRCA for brca or TCGA-BRCA."""
    return name.strip().upper().removeprefix("TCGA-").removeprefix("TCGA_")


def load_manifest(name: str) -> Manifest:
    """Where a project's data is: the shipped settings of all projects, under its own."""
    short, known = short_name(name).lower(), project_names()
    if short not in known:
        raise InputError(f"{name!r} is not a TCGA project. {suggest(short, known)}")
    common = _read("tcga")
    if common["version"] != _VERSION:
        raise InputError(f"data_manifests/tcga.toml is not version {_VERSION}. Install tcga-cuts again.")
    own = _read(short) if (shipped_folder("data_manifests") / f"{short}.toml").is_file() else {}
    merged = common | own
    return Manifest(
        project=merged.get("project", f"TCGA-{short.upper()}"),
        workflow=merged["workflow"],
        unit=merged["unit"],
        sample_types=tuple(merged["sample_types"]),
        **{source: common[source] | own.get(source, {}) for source in _SOURCES},
    )


def _read(stem: str) -> dict[str, Any]:
    return tomllib.loads((shipped_folder("data_manifests") / f"{stem}.toml").read_text(encoding="utf-8"))
