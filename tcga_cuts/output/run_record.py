"""run.json: what was run, on what, with which software. Its format version is that of the whole folder."""

import json
import platform
from contextlib import suppress
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any

from tcga_cuts.base.checksums import checksum
from tcga_cuts.base.errors import InputError
from tcga_cuts.base.options.declaring import options_of, recorded
from tcga_cuts.base.version import VERSION
from tcga_cuts.cohort.cohort import Cohort
from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.study.analysis import Analysis
from tcga_cuts.study.preparation import Study

FORMAT = 1
_LIBRARIES = (
    "numpy",
    "scipy",
    "numba",
    "pandas",
    "pyarrow",
    "matplotlib",
    "pygam",
    "lifelines",
    "scikit-survival",
)
# What a record of the first release leaves unsaid.
_PLAIN_DESIGN = {"warnings": [], "normalisation": "none", "subgroup": [], "strata": []} | dict.fromkeys(
    ("count_floor", "max_time", "late_entries", "competing_events")
)


def study_record(study: Study, command: str) -> dict[str, Any]:
    """What every command that reads a cohort records. `options` are those given that are no settings."""
    cohort, outcome = study.cohort, study.cohort.outcome
    settings = {name: getattr(study.settings, name) for name in options_of(study.settings)}
    checksums = {path.name: checksum(path) for path in settings.values() if isinstance(path, Path)}
    return {
        "format_version": FORMAT,
        "command": command,
        "settings": {name: recorded(value) for name, value in settings.items()},
        "options": {name: recorded(value) for name, value in cohort.options.items() if name not in settings},
        "seed": settings["seed"],
        "versions": software_versions(),
        "input_checksums": {**cohort.origin.checksums, **checksums},
        "data_release": cohort.origin.release,
        "cohort": {
            "name": cohort.name,
            "source": cohort.origin.source,
            "family": cohort.outcome.family,
            "endpoint": cohort.origin.endpoint,
            "samples": len(cohort.samples),
            "patients": len(set(cohort.patients)),
            "events": int(outcome.event.sum()) if isinstance(outcome, Survival) else None,
            "genes": len(cohort.expression.genes),
            "expression_unit": cohort.expression.unit,
            "time_unit": cohort.origin.time_unit,
            "already_screened": cohort.origin.already_screened,
            "notes": cohort.origin.notes,
        }
        | _design(cohort),
    }


def software_versions() -> dict[str, str]:
    """Of tcga-cuts, Python and the libraries that compute."""
    versions = {"tcga-cuts": VERSION, "python": platform.python_version()}
    for library in _LIBRARIES:
        with suppress(PackageNotFoundError):  # some platforms go without
            versions[library] = version(library)
    return versions


def _design(cohort: Cohort) -> dict[str, Any]:
    entry, competing = (getattr(cohort.outcome, name, None) for name in ("entry", "competing"))
    return {
        "warnings": cohort.origin.warnings,
        "normalisation": cohort.expression.normalisation or "none",
        "count_floor": cohort.expression.count_floor,
        "subgroup": cohort.origin.subgroup,
        "strata": cohort.strata,
        "max_time": cohort.origin.max_time,
        "late_entries": None if entry is None else int((entry > 0).sum()),
        "competing_events": None if competing is None else int(competing.sum()),
    }


def run_record(analysis: Analysis, command: str) -> dict[str, Any]:
    """The content of run.json."""
    record = study_record(analysis.study, command)
    record["cohort"]["genes_kept"] = len(analysis.split.genes) if analysis.screened else None
    plan = analysis.comparison.plan if analysis.comparison else None
    return record | {
        "fits": {
            method: {"n_cuts": fit.n_cuts, "aic": fit.aic, "status": fit.status}
            for method, fit in analysis.fits.items()
        },
        "signal_p": analysis.signal_p,
        "resamples": len(analysis.resamples),
        "evaluation": plan and {"brier_horizon": plan.horizon, "landmark_time": plan.landmark},
    }


def read_run_record(folder: Path) -> dict[str, Any]:
    """A folder's run.json, with the entries that an earlier release did not write filled in."""
    try:
        record = json.loads((folder / "run.json").read_bytes())
        found = record["format_version"]
        if found == FORMAT:
            record["cohort"] = _PLAIN_DESIGN | record["cohort"]
    except (OSError, ValueError, KeyError, TypeError):
        raise InputError(
            f"{folder} holds no readable run.json. Give a folder that tcga-cuts wrote."
        ) from None
    if found != FORMAT:
        raise InputError(
            f"{folder} has results of format {found}; this release reads {FORMAT}. Upgrade tcga-cuts."
        )
    return {"signal_p": None, "options": {}} | record
