"""The demo cohort: 76 probes of GSE7390 (Desmedt et al., 2007), as scikit-survival ships them."""

import numpy as np
import pandas as pd
from sksurv.datasets import load_breast_cancer

from tcga_cuts.cohort.assembly import RowRules, assemble_cohort
from tcga_cuts.cohort.cohort import Cohort, Expression, Origin


def load_demo(rules: RowRules | None = None) -> Cohort:
    table, outcome = load_breast_cancer()
    probes = [name for name in table.columns if name.startswith("X")]
    expression = Expression(
        samples=tuple(f"row{number:03}" for number in range(1, len(table) + 1)),
        genes=tuple(probes),
        values=table[probes].to_numpy(dtype=np.float64),
        symbols=tuple(probe.removeprefix("X") for probe in probes),
        unit="log2 intensity",
    )
    clinical = table[["age", "size"]].assign(
        er=table["er"].astype(object),
        grade=table["grade"].astype(object).where(table["grade"] != "unkown"),  # the data set's spelling
    )
    origin = Origin(
        source="demo",
        release="GSE7390, from scikit-survival",
        endpoint="distant metastasis",
        time_unit="days",
        notes=("The 76 probes are a published signature, chosen on other patients.",),
    )
    records = pd.DataFrame({"time": outcome["t.tdm"], "event": outcome["e.tdm"].astype(float)})
    return assemble_cohort("GSE7390", expression, records, clinical=clinical, rules=rules, origin=origin)
