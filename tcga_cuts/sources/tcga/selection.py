"""Which of a project's samples become the cohort. Decided from names and outcomes, before any matrix."""

import hashlib
import logging
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from tcga_cuts.base.checksums import checksum
from tcga_cuts.base.errors import InputError
from tcga_cuts.cohort.assembly import RowRules, assemble_cohort
from tcga_cuts.cohort.barcodes import parse_barcode
from tcga_cuts.cohort.cohort import Cohort, Expression, Origin
from tcga_cuts.sources.inputs import Endpoint
from tcga_cuts.sources.tcga.clinical_exports import read_tcga_clinical
from tcga_cuts.sources.tcga.clinical_rules import COVARIATES, patient_name, require_follow_up

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class ListedSample:
    name: str
    patient: str
    ffpe: bool = False
    problem: str = ""  # a reason to leave it out that its name does not show


@dataclass(frozen=True)
class Outcomes:
    table: pd.DataFrame  # time, event, problem and the covariates, indexed by patient
    source: str
    endpoint: str = "OS"
    paths: tuple[Path, ...] = ()


def outcomes_in_files(paths: Sequence[Path], endpoint: Endpoint | None) -> Outcomes:
    """The patients' outcomes from the user's clinical export or TCGA-CDR."""
    names = ", ".join(path.name for path in paths)
    return Outcomes(read_tcga_clinical(paths, endpoint), names, endpoint or "OS", tuple(paths))


def select_samples(
    name: str, samples: Sequence[ListedSample], outcomes: Outcomes, rules: RowRules, origin: Origin
) -> Cohort:
    """A cohort whose one gene is a stand-in: replace its expression with that of `cohort.samples`."""
    patients = [patient_name(sample.patient) for sample in samples]
    known = outcomes.table.index.intersection(patients).unique()
    if known.empty:
        raise InputError(
            f"{outcomes.source} has none of the {len(set(patients)):,} patients of {name}, such as "
            f"{patients[0]}. Give --clinical the data of this project."
        )
    require_follow_up(outcomes.table.loc[known])
    if len(known) < 0.9 * len(set(patients)):
        log.warning(
            "%s has only %d of the %d patients of %s.", outcomes.source, len(known), len(set(patients)), name
        )
    joined = outcomes.table.reindex(patients).reset_index(drop=True)
    problems = joined["problem"].fillna("not in the clinical data")
    records = joined[["time", "event"]].assign(
        patient=patients,
        ffpe=[sample.ffpe for sample in samples],
        problem=[sample.problem or problem for sample, problem in zip(samples, problems, strict=True)],
    )
    names = tuple(sample.name for sample in samples)
    origin = replace(
        origin,
        checksums={**origin.checksums, **file_checksums(outcomes.paths)},
        endpoint=outcomes.endpoint,
        time_unit="days",
        notes=(*origin.notes, f"Outcome: {outcomes.endpoint} in days, from {outcomes.source}"),
    )
    stand_in = Expression(names, ("stand-in",), np.zeros((len(names), 1), np.float32))
    cohort = assemble_cohort(
        name, stand_in, records, clinical=joined[COVARIATES], rules=spelled_out(rules, names), origin=origin
    )
    for note in origin.notes:
        log.info("%s", note)
    return cohort


def distinct_names(names: Sequence[str], file_ids: Sequence[str]) -> list[str]:
    """Two files can carry one barcode; those get their file's id after it."""
    counts = Counter(names)
    return [
        f"{name}#{file}" if counts[name] > 1 else name for name, file in zip(names, file_ids, strict=True)
    ]


def spelled_out(rules: RowRules, samples: Sequence[str]) -> RowRules:
    """Let a barcode on the list to exclude, of any length or spelling, mean every sample under it."""
    meant: set[str] = set()
    for name in rules.exclude:
        start = re.sub(r"[._]", "-", name.strip().upper()) if parse_barcode(name) else f"{name.upper()}#"
        meant.update([sample for sample in samples if sample.upper().startswith(start)] or [name])
    return replace(rules, exclude=frozenset(meant))


def file_checksums(paths: Iterable[Path]) -> dict[str, str]:
    """The sha256 of each file, and of each file in a folder, by its name."""
    checksums = {}
    for path in paths:
        for file in sorted(filter(Path.is_file, path.iterdir())) if path.is_dir() else [path]:
            checksums[file.name] = checksum(file)
    return checksums


def joint_checksum(md5s: Iterable[str]) -> dict[str, str]:
    """One line for a thousand STAR files: the sha256 of their md5 sums, sorted, one to a line."""
    return {"STAR files": hashlib.sha256("".join(f"{md5}\n" for md5 in sorted(md5s)).encode()).hexdigest()}
