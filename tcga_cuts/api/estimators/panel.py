"""The panel as a scikit-learn estimator."""

from dataclasses import dataclass

import numpy as np

from tcga_cuts.api.estimators.cuts import CutEstimator
from tcga_cuts.api.estimators.features import Matrix
from tcga_cuts.base.arrays import Ints
from tcga_cuts.methods.fitting.fit import Fit
from tcga_cuts.methods.fitting.split import Split
from tcga_cuts.methods.settings import Settings


@dataclass(kw_only=True, eq=False, repr=False)
class CutPanel(CutEstimator):
    """A few cuts worth a point each, fitted to a ridge Cox model of all genes. For survival outcomes.

    Give it every gene, already normalised. Without signal it has no cuts, and predicts by the covariates.

    Parameters
    ----------
    panel_size : the most cuts.
    max_cuts : cuts per gene; it never uses more than two.
    candidates : a mapping from gene to cuts, or a list of cuts for each gene, in place of the deciles.
    min_share : the least share of patients in each group that a gene's cuts form.
    weights : an infinite weight bars a gene or a cut, as {gene: weight} or {gene: {cut: weight}}.
    covariates : columns of X, by name or position. The cuts describe what the genes add to them.
    inner_folds, random_state : the folds that measure a point's worth; the seed of folds and shuffles.

    Attributes
    ----------
    cuts_ : gene name to ascending cuts.
    points_ : for each cut, in the order of `transform`, +1 if values at or above it are the riskier, else -1.
    hazard_ratio_per_point_ : among patients that the points were not fitted on; NaN without cuts.
    signal_p_ : the p-value of the permutation test. Above 0.10 there are no cuts.
    coef_, intercept_, aic_, model_ : as for `BiniLasso`.
    """

    panel_size: int = Settings.panel_size

    _method = "panel"

    def predict_points(self, X: Matrix) -> Ints:
        """The number of cuts on whose riskier side each row lies."""
        above = self.transform(X)[:, : len(self.points_)] > 0
        return np.sum(above == (self.points_ > 0), axis=1)

    def _describe(self, split: Split, fit: Fit) -> None:
        self.points_: Ints = np.sign(fit.coef).astype(np.int64)
        self.hazard_ratio_per_point_: float = float(np.exp(fit.per_point.coef if fit.per_point else np.nan))
        self.signal_p_: float = split.all_genes.signal_p
