"""The results folder of `marker`. Its pages are drawn from marker.json and run.json alone."""

import json
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from tcga_cuts.base.atomic import move_into_place, require_replaceable, staging, write_json
from tcga_cuts.base.checksums import checksum
from tcga_cuts.base.errors import InputError
from tcga_cuts.base.records import DamageError, from_json, require, to_json
from tcga_cuts.output.clinical_tables import patients_table
from tcga_cuts.output.csv_files import write_table
from tcga_cuts.output.destination import check_destination
from tcga_cuts.output.marker_tables import COLUMNS
from tcga_cuts.output.run_record import read_run_record, study_record
from tcga_cuts.study.marker.records import CohortFindings, Finding, Findings, Portrait
from tcga_cuts.study.models.file import save_model
from tcga_cuts.study.models.model import Model
from tcga_cuts.study.preparation import Study

MOST_PAGES, MOST_MODELS = 8, 100
ONLY = "marker"  # the name of the files of a finding that is the only one
_FIXED_FILES = (*(f"{name}.csv" for name in (*COLUMNS, "patients")), "marker.json", "report.html", "run.json")
_UNSAFE = re.compile(r"[^A-Za-z0-9_-]+")
_LONGEST_NAME = 40


@dataclass(frozen=True)
class Shown:
    """A finding that has a page of its own."""

    name: str  # of its page, figures and model
    place: int  # among the cohorts
    marker: str
    portrait: Portrait


@dataclass(frozen=True)
class StoredMarkers:
    findings: Findings
    shown: tuple[Shown, ...]

    def subject(self, shown: Shown) -> tuple[CohortFindings, Finding]:
        """The cohort and the finding that a page is of."""
        cohort = self.findings.cohorts[shown.place]
        return cohort, next(own for own in cohort.findings if own.marker == shown.marker)


class Named(NamedTuple):
    name: str
    place: int  # among the cohorts
    finding: Finding


def leading(findings: Findings, most: int) -> list[Named]:
    """The `most` findings with the smallest p-values, in their own order and with safe, distinct names."""
    named: list[Named] = []
    taken: set[str] = set()
    for place, cohort in enumerate(findings.cohorts):
        for finding in cohort.findings:
            name = stem = _stem(findings, cohort, finding)
            while name.lower() in taken:  # some file systems ignore letter case
                name = f"{stem}-{len(taken)}" if name == stem else f"{name}0"
            taken.add(name.lower())
            named.append(Named(name, place, finding))
    best = sorted(range(len(named)), key=lambda at: named[at].finding.claim_p)[:most]
    return [named[at] for at in sorted(best)]


def _stem(findings: Findings, cohort: CohortFindings, finding: Finding) -> str:
    """It says whatever differs among the findings."""
    parts = [
        finding.marker if len(findings.markers) > 1 else "",
        cohort.cohort if any(own.cohort != cohort.cohort for own in findings.cohorts) else "",
        cohort.endpoint if any(own.endpoint != cohort.endpoint for own in findings.cohorts) else "",
    ]
    return "-".join([ONLY, *filter(None, [_UNSAFE.sub("_", "-".join(filter(None, parts)))[:_LONGEST_NAME]])])


def holds_markers(folder: Path) -> bool:
    """Whether the last command to write its record there was `marker`."""
    with suppress(InputError):
        return "markers" in read_run_record(folder)
    return False


def check_marker_folder(out: Path, inputs: Sequence[Path]) -> None:
    """Refuse a folder that cannot be written, or whose report and record are another command's."""
    if (out / "run.json").is_file() and not holds_markers(out):
        raise InputError(f"{out} holds another command's results, which would be lost. Choose another --out.")
    check_destination(out, _FIXED_FILES, inputs)


def write_marker_results(
    out: Path,
    stored: StoredMarkers,
    tables: Mapping[str, pd.DataFrame],
    models: Mapping[str, Model],
    studies: Sequence[Study],
    command: str,
) -> None:
    """All but the pages. run.json goes first and comes last, so a folder that has one is whole."""
    with staging(out) as staged:
        for name, table in {**tables, "patients": _patients(stored)}.items():
            write_table(table, staged / f"{name}.csv")
        for name, model in models.items():
            save_model(model, staged / "models" / f"{name}.json")
        write_json(staged / "marker.json", to_json(stored))
        new = [file.relative_to(staged) for file in staged.rglob("*.*")]
        write_json(staged / "run.json", _record(stored, studies, command) | {"named": list(models)})

        earlier = _earlier_files(out)
        require_replaceable([*earlier, *(out / file for file in new)])
        for path in earlier:
            path.unlink(missing_ok=True)
        (out / "models").mkdir(exist_ok=True)
        for file in (*new, Path("run.json")):
            move_into_place(staged / file, out / file)


def read_markers(folder: Path) -> StoredMarkers:
    """The folder's marker.json."""
    try:
        stored = from_json(
            StoredMarkers, json.loads((folder / "marker.json").read_bytes()), "it", null_is_nan=True
        )
        require(bool(stored.shown) and all(_is_our_name(own.name) for own in stored.shown), "a name is wrong")
    except (OSError, ValueError, DamageError):
        raise InputError(f"{folder} holds no readable marker.json. Run the command again.") from None
    return stored


def _patients(stored: StoredMarkers) -> pd.DataFrame:
    """Table 1 of each finding that has a page."""
    parts = []
    for shown in stored.shown:
        cohort = stored.findings.cohorts[shown.place]
        named = {"cohort": cohort.cohort, "endpoint": cohort.endpoint, "marker": shown.marker}
        parts.append(patients_table(shown.portrait.patients).assign(**named))
    return pd.concat(parts, ignore_index=True)


def _record(stored: StoredMarkers, studies: Sequence[Study], command: str) -> dict[str, Any]:
    """The first cohort's, as other commands write it, and then each cohort's own."""
    records = [study_record(study, command) for study in studies]
    for record, study in zip(records, studies, strict=True):
        expression, signature = study.cohort.expression, study.cohort.options.get("signature")
        record["cohort"]["genes"] += len(expression.excluded_genes)
        if isinstance(signature, Path):
            record["input_checksums"][signature.name] = checksum(signature)
    of_cohort = ("cohort", "settings", "options", "input_checksums", "data_release")
    each = [{key: record[key] for key in of_cohort} for record in records]
    return records[0] | {"markers": stored.findings.markers, "cohorts": each}


def _earlier_files(out: Path) -> list[Path]:
    """What an earlier `marker` wrote there, its record first."""
    if not holds_markers(out):
        return []
    names = [name for name in read_run_record(out).get("named", ()) if _is_our_name(name)]
    own = [*(f"models/{name}.json" for name in names), *(f"{name}.html" for name in names)]
    return [out / name for name in (*reversed(_FIXED_FILES), *own)]


def _is_our_name(name: object) -> bool:
    return isinstance(name, str) and name.startswith(ONLY) and not _UNSAFE.search(name)
