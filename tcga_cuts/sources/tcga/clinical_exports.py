"""Outcomes from the GDC portal's clinical export, in any of its layouts, or from the TCGA-CDR workbook."""

from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path

import pandas as pd

from tcga_cuts.base.checksums import checksum
from tcga_cuts.base.errors import InputError
from tcga_cuts.sources.formats.kinds import kind_of
from tcga_cuts.sources.formats.unpacking import read_bytes
from tcga_cuts.sources.inputs import Endpoint
from tcga_cuts.sources.tcga.cdr import CDR_COLUMNS, cdr_outcomes, is_cdr
from tcga_cuts.sources.tcga.clinical_rules import STAGE_FIELDS, overall_survival
from tcga_cuts.sources.tcga.fields import Fields, each_fields

_MEMBERS = r"(clinical|follow_up).*\.(tsv|csv|txt|xlsx)(\.gz)?"
_FIELDS = {
    "demographic": ("vital_status", "days_to_death", "age_at_index"),
    "diagnoses": (
        "days_to_last_follow_up",
        "age_at_diagnosis",
        "diagnosis_is_primary_disease",
        *STAGE_FIELDS,
    ),
    "follow_ups": ("days_to_follow_up",),
}
# The late-2019 layout has a case_submitter_id too, but it belongs to annotations and is mostly empty.
_CASE_HEADERS = ("cases.submitter_id", "submitter_id", "case_submitter_id")
_COLUMNS = {
    "patient": (*_CASE_HEADERS, "bcr_patient_barcode"),
    "case": _CASE_HEADERS,
    "project": ("project.project_id", "project_id", "project"),
    "sex": ("demographic.sex_at_birth", "sex_at_birth"),
    "gender": ("demographic.gender", "gender"),
    **{field: (f"{entity}.{field}", field) for entity, fields in _FIELDS.items() for field in fields},
    **CDR_COLUMNS,
}


def is_tcga_clinical(paths: Sequence[Path]) -> bool:
    """Whether the files hold a GDC clinical export or TCGA-CDR."""
    for path in paths:
        try:
            tables = _tables_in(path, headers_only=True)
        except InputError:
            continue
        if any(is_cdr(table) or _has_cases(table) for table in tables):
            return True
    return False


def read_tcga_clinical(paths: Sequence[Path], endpoint: Endpoint | None = None) -> pd.DataFrame:
    """`time` (days), `event`, `problem`, `age`, `sex`, `stage` and `project`, indexed by patient.

    Pass the rows of the cohort at hand to `require_follow_up`.
    """
    names = ", ".join(path.name for path in paths)
    tables = [table for path in paths for table in _tables(path)]
    cdr = [table for table in tables if is_cdr(table)]
    cases = [table for table in tables if _has_cases(table) and not is_cdr(table)]
    if len(cdr) + bool(cases) > 1:
        raise InputError(f"{names}: these are rival sources of outcomes. Give --clinical one of them.")
    if cdr:
        return cdr_outcomes(cdr[0], endpoint or "OS")
    if not cases:
        raise InputError(
            f"{names}: no table has vital_status, days_to_death and days_to_last_follow_up. Give --clinical "
            "the portal's clinical archive, its clinical.tsv with follow_up.tsv, or the TCGA-CDR workbook."
        )
    require_overall_survival(endpoint, names)
    records = pd.concat([_records(table) for table in cases])
    if records.empty:
        raise InputError(f"{names}: the clinical table has no rows. Export it again with cases selected.")
    visits = [_records(table) for table in tables if not _has_cases(table) and table.has("days_to_follow_up")]
    return overall_survival(pd.concat([records, *(visit for visit in visits if len(visit))]))


def require_overall_survival(endpoint: Endpoint | None, source: str) -> None:
    """Refuse any other endpoint, which only TCGA-CDR has."""
    if endpoint not in (None, "OS"):
        raise InputError(
            f"{source} gives overall survival only. For --endpoint {endpoint}, give --clinical the TCGA-CDR "
            "workbook (TCGA-CDR-SupplementalTableS1.xlsx, from Liu et al. 2018)."
        )


def _tables(path: Path) -> list[Fields]:
    tables = _tables_in(path, headers_only=False)
    if not tables:
        raise InputError(
            f"{path} is neither a clinical export of the GDC portal nor the TCGA-CDR workbook: no table in "
            "it has a cases.submitter_id, case_submitter_id, submitter_id or bcr_patient_barcode column."
        )
    return tables


def _tables_in(path: Path, *, headers_only: bool) -> list[Fields]:
    if _is_workbook(path):
        return _sheets_in(path, checksum(path))
    return list(each_fields(path, _COLUMNS, members=_MEMBERS, headers_only=headers_only))


def _is_workbook(path: Path) -> bool:
    try:
        return kind_of(read_bytes(path, 512)) == "workbook"
    except InputError:  # a folder, or an archive of several files
        return False


@lru_cache(maxsize=1)
def _sheets_in(path: Path, content: str) -> list[Fields]:
    """A sheet is parsed whole to see its header, so its fields are kept for the reading that follows."""
    sheets = []
    for sheet in each_fields(path, _COLUMNS):
        sheets.append(sheet)
        if is_cdr(sheet):  # its other sheets are notes and other endpoints
            break
    return sheets


def _has_cases(table: Fields) -> bool:
    return table.has("case", "vital_status", "days_to_death", "days_to_last_follow_up")


def _records(table: Fields) -> pd.DataFrame:
    status = table.text("vital_status")
    if len(odd := status[~status.str.lower().isin(["alive", "dead", ""])]):
        raise InputError(
            f"{table.name}, line {odd.index[0]}: vital_status is {odd.iloc[0]!r}, but the GDC writes Alive "
            "or Dead. Correct it, or use the file as it was downloaded."
        )
    visits = pd.concat([table.numbers("days_to_last_follow_up"), table.numbers("days_to_follow_up")], axis=1)
    return pd.DataFrame(
        {
            "patient": table.text("patient"),
            "project": table.text("project"),
            "status": status,
            "death": table.numbers("days_to_death"),
            "follow_up": visits.max(axis=1),
            "age": table.numbers("age_at_index"),
            "age_in_days": table.numbers("age_at_diagnosis"),
            "sex": table.text("sex").where(table.text("sex") != "", table.text("gender")),
            "primary": table.text("diagnosis_is_primary_disease"),
            **{field: table.text(field) for field in STAGE_FIELDS},
        }
    )
