"""What the estimators share: remembering the columns of `fit`, and finding them again."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from sklearn.base import BaseEstimator
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted

from tcga_cuts.api.estimators.features import Matrix, as_frame, is_named
from tcga_cuts.base.arrays import Floats
from tcga_cuts.base.errors import InputError
from tcga_cuts.base.phrasing import some
from tcga_cuts.study.models.baselines import Baseline


class Estimator(BaseEstimator):
    n_features_in_: int
    feature_names_in_: NDArray[np.object_]

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = tags.target_tags.required = True
        return tags

    def _remember_columns(self, X: Matrix, frame: pd.DataFrame) -> None:
        """Call this last in `fit`: it is what marks the estimator as fitted."""
        self._columns: list[str] = list(frame.columns)
        self.n_features_in_ = frame.shape[1]
        if is_named(X):
            self.feature_names_in_ = np.array(self._columns, dtype=object)
        elif hasattr(self, "feature_names_in_"):
            del self.feature_names_in_

    def _require_fit(self) -> None:
        check_is_fitted(self, "n_features_in_")

    def _like_training(self, X: Matrix, needed: Collection[str]) -> pd.DataFrame:
        """By name when both have names, so that order and unused columns do not matter; else by position."""
        frame = as_frame(X)
        if is_named(X) and hasattr(self, "feature_names_in_"):
            if missing := [name for name in needed if name not in frame.columns]:
                raise InputError(f"X lacks columns that the model uses: {some(missing, 50)}.")
            return frame
        if frame.shape[1] != self.n_features_in_:
            raise InputError(
                f"X has {frame.shape[1]} features, but {type(self).__name__} is expecting "
                f"{self.n_features_in_} features as input."
            )
        frame.columns = self._columns
        return frame

    def _input_names(self, input_features: Sequence[str] | None) -> dict[str, str]:
        """What an earlier step of a pipeline calls each column."""
        self._require_fit()
        given = self._columns if input_features is None else list(input_features)
        were_named = hasattr(self, "feature_names_in_")
        agrees = given == self._columns if were_named else len(given) == len(self._columns)
        if not agrees:
            raise InputError("input_features is not equal to the columns that were fitted.")
        return dict(zip(self._columns, given, strict=True))


def survival_functions(baseline: Baseline, times: Floats, score: Floats, return_array: bool) -> NDArray[Any]:
    """Each patient's survival at `times`: a patients × times array, or a StepFunction for each patient."""
    curves = baseline.curves(score, times)
    if return_array:
        return curves
    from tcga_cuts.api.estimators.step_functions import step_functions  # scikit-survival is slow to import

    return step_functions(times, curves)
