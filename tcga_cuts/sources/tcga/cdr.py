"""The TCGA Clinical Data Resource (Liu et al. 2018, Table S1): four curated endpoints per patient."""

from typing import get_args

import numpy as np
import pandas as pd

from tcga_cuts.base.errors import InputError
from tcga_cuts.sources.inputs import Endpoint
from tcga_cuts.sources.tcga.clinical_rules import first_stage, patient_name, sex_words
from tcga_cuts.sources.tcga.fields import Fields

CDR_COLUMNS = {
    name: (name,)
    for name in (
        "type",
        "age_at_initial_pathologic_diagnosis",
        "ajcc_pathologic_tumor_stage",
        "clinical_stage",
        *(f"{endpoint}{suffix}" for endpoint in get_args(Endpoint) for suffix in ("", ".time")),
    )
}


def is_cdr(table: Fields) -> bool:
    """Whether the table has TCGA-CDR's columns."""
    return table.has("type", "OS", "OS.time", "PFI", "PFI.time")


def cdr_outcomes(table: Fields, endpoint: Endpoint) -> pd.DataFrame:
    """`time` (days), `event`, `problem`, `age`, `sex`, `stage` and `project`, indexed by patient."""
    if not table.has(endpoint, f"{endpoint}.time"):
        raise InputError(f"{table.name} has no {endpoint} and {endpoint}.time. Choose another --endpoint.")
    time, event = table.numbers(f"{endpoint}.time"), table.numbers(endpoint)
    if len(odd := event[event.notna() & ~event.isin([0, 1])]):
        raise InputError(
            f"{table.name}, line {odd.index[0]}: {endpoint} is {odd.iloc[0]:g}, but it must be 0 or 1."
        )
    stages = pd.concat([table.text("ajcc_pathologic_tumor_stage"), table.text("clinical_stage")], axis=1)
    outcomes = pd.DataFrame(
        {
            "patient": table.text("patient").map(patient_name),
            "time": time,
            "event": event,
            "problem": np.where(time.isna() | event.isna(), f"no {endpoint} in TCGA-CDR", "").astype(object),
            "age": table.numbers("age_at_initial_pathologic_diagnosis"),
            "sex": sex_words(table.text("gender")),
            "stage": first_stage(stages),
            "project": "TCGA-" + table.text("type").str.upper(),
        }
    ).drop_duplicates()
    if len(repeated := outcomes["patient"][outcomes["patient"].duplicated()]):
        raise InputError(
            f"{table.name}, line {repeated.index[0]}: {repeated.iloc[0]} has two rows that differ. Keep one."
        )
    return outcomes.set_index("patient").sort_index()
