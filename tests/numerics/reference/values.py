"""The demo cohort (GSE7390, as scikit-survival ships it) and R's values for it.

`python -m tests.numerics.reference.make` rewrites r_values/; versions.csv there names what made them.
"""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
from sksurv.datasets import load_breast_cancer
from sksurv.util import Surv

from tcga_cuts.numerics.outcomes import Survival

FOLDER = Path(__file__).parent / "r_values"
# The two patients whose grade is unknown count as 0.
GRADES = {"unkown": 0, "well differentiated": 1, "intermediate": 2, "poorly differentiated": 3}


@dataclass(frozen=True)
class DemoCohort:
    genes: list
    values: np.ndarray
    outcome: Survival
    clinical: pd.DataFrame

    @property
    def y(self):
        return Surv.from_arrays(self.outcome.event, self.outcome.time)

    @property
    def covariates(self):
        return self.clinical[["age", "size"]].to_numpy()


@cache
def demo_cohort(variant="plain"):
    """The "tied" variant has times in whole years and expression in halves."""
    table, y = load_breast_cancer()
    genes = [name for name in table.columns if name.startswith("X")]
    values, time = table[genes].to_numpy(dtype=float), y["t.tdm"].astype(float)
    if variant == "tied":
        values, time = np.round(2 * values) / 2, np.ceil(time / 365)
    clinical = pd.DataFrame(
        {
            "age": table["age"],
            "size": table["size"],
            "er": table["er"] == "positive",
            "grade": [GRADES[grade] for grade in table["grade"]],
        }
    ).astype(float)
    return DemoCohort(genes, values, Survival(time, y["e.tdm"].copy()), clinical)


def r_table(name, **where):
    """r_values/NAME.csv, or its rows whose columns have the values given."""
    table = pd.read_csv(FOLDER / f"{name}.csv", float_precision="round_trip")
    for column, value in where.items():
        table = table[table[column] == value]
    assert len(table), f"{name}.csv has no rows with {where}"
    return table.reset_index(drop=True)


def r_candidates():
    """R's candidate cuts to the last bit, one ascending array per gene."""
    table = r_table("candidates")
    return [table[gene].dropna().to_numpy() for gene in demo_cohort().genes]


def penalty_weights(count):
    """The multipliers of the "weighted" path, as make_reference.R sets them."""
    return 0.5 + np.arange(count) % 7 / 4


def paper_table(shared_data, cohort):
    """One of the paper's tables: its genes, a column each, and its outcome."""
    table = pd.read_csv(shared_data / "paper" / f"{cohort}.csv", float_precision="round_trip")
    outcome = Survival(table["tte"].to_numpy(dtype=float), table["vital_status"].to_numpy() == 1)
    return table.drop(columns=["barcode", "vital_status", "tte"]), outcome
