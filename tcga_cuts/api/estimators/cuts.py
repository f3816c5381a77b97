"""What every estimator of cut-points does: fit a row of the table of methods, predict, transform, save."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from numbers import Integral
from os import PathLike
from pathlib import Path
from typing import Any, ClassVar, Literal, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from sklearn import metrics
from sklearn.base import TransformerMixin
from sklearn.utils import ClassifierTags, RegressorTags, Tags, check_random_state
from sklearn.utils.metaestimators import available_if
from threadpoolctl import threadpool_limits

from tcga_cuts.api.estimators.base import Estimator, survival_functions
from tcga_cuts.api.estimators.features import (
    Column,
    Matrix,
    as_frame,
    covariate_names,
    fitted_covariates,
    gene_values,
)
from tcga_cuts.api.estimators.studies import GivenCuts, GivenWeights, make_study
from tcga_cuts.api.estimators.targets import classes_of, read_target
from tcga_cuts.base.arrays import Floats
from tcga_cuts.base.errors import InputError
from tcga_cuts.base.phrasing import suggest
from tcga_cuts.methods.fitting.fit import Fit
from tcga_cuts.methods.fitting.split import Split
from tcga_cuts.methods.settings import SPACINGS, Settings
from tcga_cuts.methods.table import METHODS
from tcga_cuts.numerics.outcomes import Survival
from tcga_cuts.numerics.survival.scores import harrell_c
from tcga_cuts.study.models.file import save_model
from tcga_cuts.study.models.freezing import freeze
from tcga_cuts.study.models.model import Model

_SETTINGS = {field.name for field in fields(Settings)} - {"candidates", "weights", "covariates"}


@dataclass(kw_only=True, eq=False, repr=False)
class CutEstimator(TransformerMixin, Estimator):
    max_cuts: int | None = Settings.max_cuts
    candidates: Literal["quantile", "equal-width"] | GivenCuts = "quantile"
    min_share: float | None = None
    weights: GivenWeights | None = None
    covariates: Sequence[Column] | None = None
    inner_folds: int | None = None
    random_state: int | np.random.RandomState | None = 0

    _method: ClassVar[str]

    def fit(self, X: Matrix, y: ArrayLike, groups: ArrayLike | None = None) -> Self:
        """Find the cuts. Rows with the same label in `groups` stay on one side of every inner fold."""
        frame = as_frame(X)
        outcome = read_target(y, self._family, len(frame))
        cuts = None if isinstance(self.candidates, str) else self.candidates
        study = make_study(frame, outcome, self._settings(frame), groups, cuts, self.weights)
        split = Split(study.dataset, study.settings)
        with threadpool_limits(limits=1):  # as on the command line, so that both give the same digits
            fit = METHODS[self._method].fit(split)

        self.model_: Model = freeze(study, split.for_fit(fit), self._method, fit)
        self.cuts_: dict[str, Floats] = {
            effect.gene: np.array(own)
            for effect in self.model_.genes
            if (own := [step.cut for step in effect.cuts if not step.boundary])
        }
        self.coef_: Floats = np.append(fit.coef, fit.covariate_coef)
        self.intercept_: float = self.model_.offset
        self.aic_: float = fit.aic
        self._describe(split, fit)
        if isinstance(outcome, Survival):
            self.unique_times_: Floats = np.unique(outcome.time)
        elif outcome.family == "binary":
            self.classes_ = classes_of(y)
        self._remember_columns(X, frame)
        return self

    def predict(self, X: Matrix) -> NDArray[Any]:
        """The log relative hazard, where higher is worse; or the class, the mean count or the mean."""
        score = self._linear_predictor(X)
        if self.model_.family == "binary":
            return self.classes_[(score > 0).astype(int)]
        return score if self.model_.family == "survival" else self.model_.expected(score)

    @available_if(lambda self: self._family == "binary")
    def predict_proba(self, X: Matrix) -> Floats:
        """Rows × `classes_`."""
        score = self._linear_predictor(X)
        return self.model_.expected(np.column_stack([-score, score]))

    @available_if(lambda self: self._family == "survival")
    def predict_survival_function(self, X: Matrix, return_array: bool = False) -> NDArray[Any]:
        """A `StepFunction` like scikit-survival's for each row, or an array of rows × `unique_times_`."""
        score = self._linear_predictor(X)
        return survival_functions(self.model_.survival_baseline, self.unique_times_, score, return_array)

    def score(self, X: Matrix, y: ArrayLike) -> float:
        """Harrell's C, or its binary form, the AUC; for other outcomes, the share of deviance explained."""
        score = self._linear_predictor(X)
        outcome = read_target(y, self.model_.family, len(score), getattr(self, "classes_", None))
        if isinstance(outcome, Survival):
            return harrell_c(outcome, score)
        if outcome.family == "binary":
            return float(metrics.roc_auc_score(outcome.value, score))
        power = 1 if outcome.family == "count" else 0
        return float(metrics.d2_tweedie_score(outcome.value, self.model_.expected(score), power=power))

    def transform(self, X: Matrix) -> Floats:
        """The columns that `coef_` multiplies: 1 where a gene is at or above a cut, then any covariates."""
        values, clinical = self._inputs(X)
        indicators = [
            effect.filled(column) >= step.cut
            for effect, column in zip(self.model_.genes, values.T, strict=True)
            for step in effect.cuts
        ]
        return np.column_stack([*indicators, self.model_.covariate_terms(clinical)])

    def get_feature_names_out(self, input_features: Sequence[str] | None = None) -> NDArray[np.object_]:
        """A name for each column of `transform`, such as CA9>=5.2."""
        called = self._input_names(input_features)
        names = []
        for effect in self.model_.genes:
            cuts = [f"{step.cut:.6g}" for step in effect.cuts]
            if len(set(cuts)) < len(cuts):
                cuts = [repr(step.cut) for step in effect.cuts]
            names += [f"{called[effect.gene]}>={cut}" for cut in cuts]
        for own in self.model_.covariates:
            names += replace(own.covariate, name=called[own.name]).term_labels
        return np.array(names, dtype=object)

    def save(self, path: str | PathLike[str], *, expression_unit: str = "", time_unit: str = "") -> None:
        """Write the file that `tcga-cuts predict` and `validate` read. They check the units, if given."""
        self._require_fit()
        save_model(replace(self.model_, expression_unit=expression_unit, time_unit=time_unit), Path(path))

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        if self._family == "binary":
            tags.estimator_type, tags.classifier_tags = "classifier", ClassifierTags(multi_class=False)
        elif self._family != "survival":
            tags.estimator_type, tags.regressor_tags = "regressor", RegressorTags()
        return tags

    def _describe(self, split: Split, fit: Fit) -> None:
        """Set the attributes that only this kind of method has."""

    @property
    def _family(self) -> str:
        return getattr(self, "family", "survival")

    def _settings(self, frame: pd.DataFrame) -> Settings:
        options = {name: value for name, value in self.get_params(deep=False).items() if name in _SETTINGS}
        seed = self.random_state
        if isinstance(self.candidates, str) and self.candidates not in SPACINGS:
            raise InputError(
                f"candidates cannot be '{self.candidates}'. {suggest(self.candidates, SPACINGS)}"
            )
        return Settings(
            **options,
            candidates=self.candidates if isinstance(self.candidates, str) else "quantile",
            covariates=tuple(covariate_names(self.covariates, frame)),
            seed=int(seed if isinstance(seed, Integral) else check_random_state(seed).randint(2**31 - 1)),
        )

    def _inputs(self, X: Matrix) -> tuple[Floats, pd.DataFrame]:
        self._require_fit()
        genes = [effect.gene for effect in self.model_.genes]
        covariates = [effect.covariate for effect in self.model_.covariates]
        frame = self._like_training(X, genes + [covariate.name for covariate in covariates])
        return gene_values(frame, genes).astype(np.float64), fitted_covariates(frame, covariates)

    def _linear_predictor(self, X: Matrix) -> Floats:
        values, clinical = self._inputs(X)
        return self.model_.score(values, clinical)
