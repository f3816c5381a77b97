"""A few patients' predictions as a table to read, from the rows of predictions.csv."""

import re

import pandas as pd

from tcga_cuts.output.report.phrases import duration, percent, percent_interval
from tcga_cuts.output.report.table import Table
from tcga_cuts.study.intervals import Interval

_RISK = re.compile(r"(survival|cumulative_incidence)_([\d.e+-]+)")
_QUANTITIES = {"survival": "Event-free", "cumulative_incidence": "Cumulative incidence"}


def patient_table(row: pd.Series, time_unit: str) -> Table:
    """One sample's figures, a line each."""
    lines = []
    if pd.notna(row["risk_score"]):
        lines.append(("Risk group", row["risk_group"]))
        if "points" in row:
            lines.append(("Points", f"{row['points']:.0f}"))
        if pd.notna(row["percentile"]):
            lines.append(("Percentile of the score", f"{row['percentile']:.0f}"))
    for column, value in row.dropna().items():
        if found := _RISK.fullmatch(str(column)):
            when = f"{_QUANTITIES[found[1]]} at {duration(float(found[2]), time_unit)}"
            low, high = row[f"{column}_low"], row[f"{column}_high"]
            if pd.isna(low):
                lines.append((when, percent(value)))
            else:
                lines.append((f"{when} (95% CI)", percent_interval(Interval(value, low, high))))
    return Table(("Sample", row["sample"]), lines or [("Risk", "not given")], note=row["note"])
