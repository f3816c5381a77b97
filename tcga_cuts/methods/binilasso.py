"""biniLasso: a lasso on standardised cumulative indicators (Safari, Helisaz and Loewen, 2025)."""

from tcga_cuts.methods.cutting.lasso import Lasso
from tcga_cuts.methods.cutting.selection import select_cuts
from tcga_cuts.methods.fitting.fit import Fit
from tcga_cuts.methods.fitting.split import Split


def fit_binilasso(split: Split) -> Fit:
    """The cuts that biniLasso chooses on the split, with their coefficients."""
    return select_cuts(split, Lasso)
