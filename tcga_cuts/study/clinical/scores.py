"""The genes' score as it stands beside the clinical factors."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from tcga_cuts.base.arrays import Floats, Ints
from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.study.clinical.factors import Factor
from tcga_cuts.study.clinical.final_cox import effects
from tcga_cuts.study.clinical.records import Effect, Unit


@dataclass(frozen=True)
class GeneScore:
    """A value for each patient, from a model that did not see that patient's outcome. Higher is riskier."""

    method: str
    values: Floats  # in `unit`
    unit: Unit

    @classmethod
    def of(cls, method: str, values: Floats, *, points: bool = False) -> "GeneScore":
        """Points stay as they are, and any other score is put in its own standard deviations."""
        if points:
            return cls(method, values.astype(np.float64), "point")
        centred = (values - values[0]).round(9)  # so that a score that varies only by rounding is constant
        return cls(method, (centred - centred.mean()) / (centred.std() or 1.0), "SD")

    def as_factor(self) -> Factor:
        """As Table 2 takes it."""
        return Factor("genes", pd.Series(self.values), unit=self.unit)

    def adjusted(self, outcome: Survival, terms: Floats, rows: Ints) -> Effect:
        """Its hazard ratio among `rows`, given `terms`. `outcome` and `terms` are of all patients."""
        return effects(np.column_stack([terms, self.values])[rows], outcome.take(rows))[-1]
