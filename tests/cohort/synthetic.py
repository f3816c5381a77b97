"""Small synthetic cohorts."""

import numpy as np
import pandas as pd

from tcga_cuts.cohort.assembly import RowRules, assemble_cohort
from tcga_cuts.cohort.cohort import Expression, Origin


def make_cohort(clinical=None, *, values=None, samples=None, genes=None, rules=None, unit="days", **records):
    """By default, row i is followed for 100 (i + 1) days, and even rows end in an event."""
    clinical = None if clinical is None else pd.DataFrame(clinical)
    rows = len(
        next(part for part in (clinical, values, samples, *records.values(), "ab") if part is not None)
    )
    if values is None:
        values = np.random.default_rng(0).lognormal(size=(rows, len(genes or "abc")))
    expression = Expression(
        tuple(samples or (f"S{row:03}" for row in range(rows))),
        tuple(genes or (f"G{gene}" for gene in range(values.shape[1]))),
        values,
    )
    outcome = pd.DataFrame(
        {"time": 100.0 * np.arange(1, rows + 1), "event": 1 - np.arange(rows) % 2} | records
    )
    return assemble_cohort(
        "synthetic",
        expression,
        outcome,
        clinical=clinical,
        rules=rules or RowRules(),
        origin=Origin(time_unit=unit),
    )


def reasons(cohort):
    return {exclusion.name: exclusion.reason for exclusion in cohort.excluded}
