"""The Cox-GAM as a scikit-learn estimator."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, Self, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tcga_cuts.api.estimators.base import Estimator, survival_functions
from tcga_cuts.api.estimators.features import (
    Column,
    Matrix,
    as_frame,
    column_name,
    covariate_names,
    fitted_covariates,
    gene_values,
)
from tcga_cuts.api.estimators.studies import make_study
from tcga_cuts.api.estimators.targets import read_target
from tcga_cuts.base.arrays import Floats
from tcga_cuts.cohort.covariates import encode_all
from tcga_cuts.methods.fitting.split import Split
from tcga_cuts.methods.settings import Settings
from tcga_cuts.methods.uncut import fit_smooth
from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.numerics.survival.scores import harrell_c
from tcga_cuts.study.models.baselines import fit_baseline


@dataclass(kw_only=True, eq=False, repr=False)
class CoxGAM(Estimator):
    """A penalised spline for every gene under the Cox partial likelihood, with smoothness from the data.

    Parameters
    ----------
    top, screen_on : keep this many genes by AIC and as many by IBS. With None there is no screen.
    covariates : columns of X, by name or position, that enter linearly and without a penalty.

    Attributes
    ----------
    edf_ : gene name to effective degrees of freedom, 1 being a straight line.
    aic_ : -2 log partial likelihood + 2 edf, with Efron's ties.
    converged_ : whether the smoothness converged.
    """

    top: int | None = None
    screen_on: Literal["values", "ranks"] | None = None
    covariates: Sequence[Column] | None = None

    def fit(self, X: Matrix, y: ArrayLike) -> Self:
        """Screen the genes, and fit a spline to each that is kept."""
        frame = as_frame(X)
        outcome = cast(Survival, read_target(y, "survival", len(frame)))
        options = self.get_params() | {"covariates": tuple(covariate_names(self.covariates, frame))}
        study = make_study(frame, outcome, Settings(**options))
        split = Split(study.dataset, study.settings)
        self._fit, self._medians, self._covariates = fit_smooth(split), split.medians, study.covariates
        sample, genes = split.sample, study.cohort.expression.genes
        self._baseline = fit_baseline(outcome, self._fit.linear_predictor(sample.values, sample.covariates))
        self.edf_ = {genes[at]: float(edf) for at, edf in zip(split.genes, self._fit.edf, strict=True)}
        self.aic_, self.converged_ = self._fit.aic, self._fit.converged
        self.unique_times_: Floats = np.unique(outcome.time)
        self._remember_columns(X, frame)
        return self

    def predict(self, X: Matrix) -> Floats:
        """The log relative hazard, where higher is worse."""
        self._require_fit()
        names = [covariate.name for covariate in self._covariates]
        frame = self._like_training(X, [*self.edf_, *names])
        values = gene_values(frame, list(self.edf_))
        terms = encode_all(self._covariates, fitted_covariates(frame, self._covariates))
        return self._fit.linear_predictor(np.where(np.isnan(values), self._medians, values), terms)

    def predict_survival_function(self, X: Matrix, return_array: bool = False) -> NDArray[Any]:
        """A `StepFunction` like scikit-survival's for each row, or an array of rows × `unique_times_`."""
        score = self.predict(X)
        return survival_functions(self._baseline, self.unique_times_, score, return_array)

    def score(self, X: Matrix, y: ArrayLike) -> float:
        """Harrell's C."""
        score = self.predict(X)
        return harrell_c(cast(Survival, read_target(y, "survival", len(score))), score)

    def curve(self, gene: str, values: ArrayLike) -> tuple[Floats, Floats]:
        """One gene's centred log hazard ratio at `values`, and its standard error."""
        self._require_fit()
        genes = list(self.edf_)
        return self._fit.curve(genes.index(column_name(gene, genes, "gene")), np.ravel(values))
