"""From a patient's clinical records to one overall-survival outcome, with age, sex and stage."""

import logging
import re

import numpy as np
import pandas as pd

from tcga_cuts.base.errors import InputError
from tcga_cuts.cohort.barcodes import parse_barcode

log = logging.getLogger(__name__)

COVARIATES = ["age", "sex", "stage"]
STAGE_FIELDS = (
    "ajcc_pathologic_stage",
    "tumor_stage",
    "figo_stage",
    "ajcc_clinical_stage",
    "ann_arbor_clinical_stage",
    "ensat_pathologic_stage",
    "masaoka_stage",
)
DAYS_PER_YEAR = 365.25

NUMBER_FIELDS = ["death", "follow_up", "age", "age_in_days"]
TEXT_FIELDS = ["patient", "project", "status", "sex", "primary", *STAGE_FIELDS]
_STAGE = re.compile(r"(?:STAGE\s*)?(IV|I{1,3})(?:[A-CS]\d?)?")


def overall_survival(records: pd.DataFrame) -> pd.DataFrame:
    """A row per patient, from any number of rows each: one per diagnosis, treatment or follow-up.

    `records` has `patient` and any of `project`, `status`, `death`, `follow_up`, `age`, `age_in_days`, `sex`,
    `primary` (whether the row is the primary diagnosis) and the stage fields.
    """
    records = _tidy(records)
    patients = records.groupby("patient")
    first = patients.first()
    dead, alive = first["status"] == "dead", first["status"] == "alive"
    last_seen = patients["follow_up"].max()
    problems = {
        "clinical records disagree on death": patients[["status", "death"]].nunique().gt(1).any(axis=1),
        "vital status not reported": ~dead & ~alive,
        "dead with no date of death": dead & first["death"].isna(),
        "alive with a date of death": alive & first["death"].notna(),
        "alive with no follow-up time": alive & last_seen.isna(),
    }
    if late := list(first.index[dead & (last_seen > first["death"])]):
        log.info("Follow-up is dated after death, so the date of death is used, for: %s", ", ".join(late))

    # An earlier cancer or a recurrence has its own stage and age, which are not this tumour's.
    own = records[records["primary"] != "false"].sort_values("primary", kind="stable")
    diagnosis = own.groupby("patient").first().reindex(first.index)
    return pd.DataFrame(
        {
            "time": first["death"].where(dead, last_seen.where(alive)),
            "event": dead.astype(float).where(dead | alive),
            "problem": np.select(list(problems.values()), list(problems), "").astype(object),
            "age": first["age"].fillna(np.floor(diagnosis["age_in_days"] / DAYS_PER_YEAR)),
            "sex": _nan_for_none(first["sex"]),
            "stage": first_stage(diagnosis[list(STAGE_FIELDS)]),
            "project": first["project"].where(first["project"].notna(), ""),
        }
    )


def require_follow_up(table: pd.DataFrame) -> None:
    """Stop if leaving out the patients with no time would remove most of the survivors, or of the deaths."""
    living = table[table["event"] == 0]
    lacking = int(living["time"].isna().sum())
    if lacking > len(living) / 2:
        raise InputError(
            f"{lacking:,} of {len(living):,} living patients have no follow-up time "
            "(days_to_last_follow_up), and leaving them out would make survival look far worse than it is. "
            "GDC release 42 (January to May 2025) moved that time from clinical.tsv to follow_up.tsv. Give "
            "--clinical the whole clinical archive, or both tables, or a newer export, or the TCGA-CDR "
            "workbook. For a cached download, pass --refresh."
        )
    dead = table[table["event"] == 1]
    undated = int(dead["time"].isna().sum())
    if undated > max(1, len(dead) / 2):
        raise InputError(
            f"{undated:,} of {len(dead):,} patients who died have no days_to_death, and leaving them out "
            "would make survival look far better than it is. Give --clinical a whole export or the TCGA-CDR "
            "workbook. For a cached download, pass --refresh."
        )


def patient_name(name: str) -> str:
    """The patient's part of a barcode; any other name as it is."""
    barcode = parse_barcode(name)
    return barcode.patient if barcode else name


def first_stage(candidates: pd.DataFrame) -> pd.Series:
    """I, II, III or IV from the leftmost column that gives one. Stage 0 and stage X are missing."""
    stages = [
        next((found[1] for text in row if (found := _STAGE.fullmatch(str(text).upper()))), np.nan)
        for row in candidates.to_numpy()
    ]
    return pd.Series(stages, candidates.index, dtype=object)


def sex_words(text: pd.Series) -> pd.Series:
    """female or male; any other word is missing, and is reported."""
    words = _known_words(text, "female", "male")
    if odd := sorted(set(text[words.isna()].dropna()) - {""}):
        log.warning("Sex is read as missing where it is given as %s.", ", ".join(map(repr, odd[:5])))
    return words


def _known_words(text: pd.Series, *words: str) -> pd.Series:
    lower = text.astype(str).str.lower()
    return lower.where(lower.isin(words)).astype(object)


def _tidy(records: pd.DataFrame) -> pd.DataFrame:
    records = records.reindex(columns=NUMBER_FIELDS + TEXT_FIELDS).reset_index(drop=True)
    records = records.astype(dict.fromkeys(NUMBER_FIELDS, float) | dict.fromkeys(TEXT_FIELDS, object))
    records[TEXT_FIELDS] = records[TEXT_FIELDS].where(records[TEXT_FIELDS] != "")
    return records.assign(
        patient=records["patient"].map(patient_name, na_action="ignore"),
        status=_known_words(records["status"], "alive", "dead"),
        sex=sex_words(records["sex"]),
        primary=_known_words(records["primary"], "true", "false"),
    )


def _nan_for_none(text: pd.Series) -> pd.Series:
    return text.where(text.notna(), np.nan)
