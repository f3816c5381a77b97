"""The flow of patients and Table 1, as far as the results of the first two releases hold them."""

import pandas as pd

from tcga_cuts.output.report.run_facts import CohortFacts
from tcga_cuts.study.clinical.records import (
    Characteristic,
    Count,
    Flow,
    Group,
    Level,
    PatientTable,
    Quartiles,
)
from tcga_cuts.study.diagnostics.records import Diagnostics


def earlier_flow(cohort: CohortFacts, excluded: pd.DataFrame) -> Flow:
    """`excluded` is excluded.csv."""
    reasons = excluded["reason"].value_counts(sort=False)
    return Flow(
        samples=cohort.samples + len(excluded),
        excluded=tuple(Count(str(reason), int(count)) for reason, count in reasons.items()),
        analysed=cohort.samples,
        events=cohort.events or 0,
        lacking=(),
        compared=cohort.samples,
        compared_events=cohort.events or 0,
    )


def earlier_patient_table(cohort: CohortFacts, diagnostics: Diagnostics) -> PatientTable:
    """It has one column, of all patients."""
    follow_up = diagnostics.patients.median_follow_up
    everyone = Group("all", cohort.samples, cohort.events or 0, cohort.competing_events, follow_up)
    characteristics = tuple(
        Characteristic(
            factor=own.name,
            missing=(own.missing,),
            quartiles=(Quartiles(*own.quartiles),) if own.quartiles else (),
            levels=tuple(Level(label, (count,)) for label, count in own.levels),
            p_value=None,
        )
        for own in diagnostics.patients.characteristics
    )
    return PatientTable((everyone,), characteristics)
