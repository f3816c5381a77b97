"""Covariates as the continuous comparators fit them: standardised, and without redundant columns."""

import numpy as np

from tcga_cuts.base.arrays import Floats
from tcga_cuts.numerics.survival.refit import contrasts, independent_columns
from tcga_cuts.numerics.survival.risk_sets import RiskSets

# A prior SD of 1,000 moves no finite estimate, and holds a separating covariate at a finite one.
COVARIATE_PENALTY = 1e-6


def standardiser(columns: Floats) -> tuple[Floats, Floats]:
    """Each column's mean and 1 / SD; the latter is 0 for a constant column, which so drops out."""
    varies = np.ptp(columns, axis=0) > 0
    return columns.mean(axis=0), np.divide(1, columns.std(axis=0), out=np.zeros(len(varies)), where=varies)


def covariate_standardiser(covariates: Floats, sets: RiskSets) -> tuple[Floats, Floats]:
    """As `standardiser`, and a column that the strata and earlier columns determine drops out too."""
    mean, factor = standardiser(covariates)
    return mean, factor * independent_columns(contrasts(covariates, sets))
