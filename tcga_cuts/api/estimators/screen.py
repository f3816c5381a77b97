"""The univariate screen as a scikit-learn feature selector."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, Self

import pandas as pd
from joblib import effective_n_jobs
from numpy.typing import ArrayLike, NDArray
from sklearn.feature_selection import SelectorMixin

from tcga_cuts.api.estimators.base import Estimator
from tcga_cuts.api.estimators.features import Column, Matrix, as_frame, covariate_names, gene_values
from tcga_cuts.api.estimators.targets import read_target
from tcga_cuts.base.arrays import Bools
from tcga_cuts.methods.settings import Settings
from tcga_cuts.numerics.screening.screen import STATUS_NAMES, screen_genes
from tcga_cuts.sources.inputs import Family


@dataclass(kw_only=True, eq=False, repr=False)
class GeneScreen(SelectorMixin, Estimator):
    """Keep the best genes by the AIC, and by the integrated Brier score, of a model for each gene alone.

    Parameters
    ----------
    top : genes kept by each score, so up to twice as many in all. Only survival has the second score.
    screen_on : fit the values as given, or their ranks.
    family : the kind of `y`. For "survival" it is scikit-survival's structured array.
    covariates : columns of X, by name or position, that are passed on unscreened.
    n_jobs : threads; -1 for all cores.

    Attributes
    ----------
    results_ : a data frame with a row per gene: coef, se, aic, ibs, kept and status.
    """

    top: int = 50
    screen_on: Literal["values", "ranks"] = "values"
    family: Family = "survival"
    covariates: Sequence[Column] | None = None
    n_jobs: int | None = None

    def fit(self, X: Matrix, y: ArrayLike) -> Self:
        """Fit each gene alone, and note the best."""
        frame = as_frame(X)
        outcome = read_target(y, self.family, len(frame))
        top = Settings(top=self.top).top or frame.shape[1]
        self._support = frame.columns.isin(covariate_names(self.covariates, frame))
        genes = frame.columns[~self._support]
        screen = screen_genes(
            gene_values(frame, genes),
            outcome,
            top=top,
            scale=self.screen_on,
            threads=effective_n_jobs(self.n_jobs),
        )
        self._support[~self._support] = screen.kept
        figures = {name: getattr(screen, name) for name in ("coef", "se", "aic", "ibs", "kept")}
        statuses = [STATUS_NAMES[status] for status in screen.status]
        self.results_ = pd.DataFrame(figures | {"status": statuses}, index=genes.rename("gene"))
        self._remember_columns(X, frame)
        return self

    def transform(self, X: Matrix) -> pd.DataFrame | NDArray[Any]:
        """The kept columns. A data frame stays one, so that the next step knows its genes by name."""
        kept = list(self.get_feature_names_out())
        chosen = self._like_training(X, kept)[kept]
        return chosen if isinstance(X, pd.DataFrame) else chosen.to_numpy()

    def _get_support_mask(self) -> Bools:
        self._require_fit()
        return self._support
