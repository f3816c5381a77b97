"""biniLasso: a lasso on standardised cumulative indicators (Safari, Helisaz and Loewen, 2025)."""

from tcga_cuts.methods.cutting.lasso import Lasso
from tcga_cuts.methods.cutting.selection import select_cuts
from tcga_cuts.methods.fitting.fit import Fit
from tcga_cuts.methods.fitting.split import Split


def fit_binilasso(split: Split) -> Fit:
    return select_cuts(split, Lasso)
