"""biniLasso: a lasso on standardised cumulative indicators (Safari, Helisaz and Loewen, 2025)."""

from tcga_cuts.cutpoints.lasso import Lasso
from tcga_cuts.cutpoints.selection import select_cuts
from tcga_cuts.fitting.fit import Fit
from tcga_cuts.fitting.split import Split


def fit_binilasso(split: Split) -> Fit:
    return select_cuts(split, Lasso)
