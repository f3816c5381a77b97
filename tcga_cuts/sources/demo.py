"""The demo cohort: 76 probes of the public GEO series GSE7390 (Desmedt et al., 2007).

The table beside this file holds the same measurements as scikit-survival's `load_breast_cancer`.
"""

from pathlib import Path

import numpy as np
import pandas as pd

from tcga_cuts.cohort.assembly import RowRules, assemble_cohort
from tcga_cuts.cohort.cohort import Cohort, Expression, Origin


def load_demo(rules: RowRules | None = None) -> Cohort:
    table = pd.read_csv(Path(__file__).with_name("GSE7390.csv.gz"), float_precision="round_trip")
    probes = [name for name in table.columns if name.startswith("X")]
    expression = Expression(
        samples=tuple(f"row{number:03}" for number in range(1, len(table) + 1)),
        genes=tuple(probes),
        values=table[probes].to_numpy(dtype=np.float64),
        symbols=tuple(probe.removeprefix("X") for probe in probes),
        unit="log2 intensity",
    )
    clinical = table[["age", "size", "er", "grade"]].astype({"er": object, "grade": object})
    origin = Origin(
        source="demo",
        release="GSE7390, from scikit-survival",
        endpoint="distant metastasis",
        time_unit="days",
        notes=("The 76 probes are a published signature, chosen on other patients.",),
    )
    records = table[["time", "event"]].astype(float)
    return assemble_cohort("GSE7390", expression, records, clinical=clinical, rules=rules, origin=origin)
