"""Who was analysed: follow-up and strata."""

import numpy as np

from tcga_cuts.numerics.survival.product_limit import ended
from tcga_cuts.study.curves.kaplan_meier import median_follow_up, median_time
from tcga_cuts.study.diagnostics.records import Patients
from tcga_cuts.study.preparation import Study


def describe_patients(study: Study) -> Patients:
    """The whole cohort's follow-up and strata."""
    outcome = study.cohort.survival
    censored = outcome.time[~ended(outcome)]
    strata = {label: outcome.stratum == code for code, label in enumerate(study.cohort.strata)}
    return Patients(
        median_follow_up=median_follow_up(outcome),
        median_if_censored=float(np.median(censored)) if len(censored) else None,
        median_survival=median_time(outcome),
        strata=tuple(
            (name, int(np.sum(rows)), int(outcome.event[rows].sum())) for name, rows in strata.items()
        ),
    )
