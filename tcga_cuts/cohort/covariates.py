"""Clinical columns as model terms: a number as it is, a category as an indicator per level but the first."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from tcga_cuts.base.arrays import Floats
from tcga_cuts.base.errors import InputError
from tcga_cuts.base.phrasing import suggest

MOST_LEVELS = 40


@dataclass(frozen=True)
class Covariate:
    name: str
    levels: tuple[str, ...] = ()  # none for a number

    @property
    def term_labels(self) -> list[str]:
        return [f"{self.name}: {level} vs {self.levels[0]}" for level in self.levels[1:]] or [self.name]

    def encode(self, column: pd.Series) -> Floats:
        """Rows × terms."""
        if self.levels:
            known = column.isin(self.levels)
            encoded = np.column_stack([column == level for level in self.levels[1:]])
        else:
            encoded = pd.to_numeric(column, errors="coerce").to_numpy(dtype=np.float64)[:, None]
            known = pd.Series(np.isfinite(encoded[:, 0]), index=column.index)
        if not known.all():
            expected = f"one of {', '.join(self.levels)}" if self.levels else "a number"
            raise InputError(
                f"The covariate '{self.name}' holds {column[~known].iloc[0]!r}, but must be {expected}. "
                "Recode it, or leave those samples out with --exclude."
            )
        return encoded.astype(np.float64)


def find_column(name: str, clinical: pd.DataFrame, use: str = "as a covariate") -> str:
    """The column called `name`, in any letter case."""
    columns = [str(column) for column in clinical.columns]
    alike = [name] if name in columns else [c for c in columns if c.casefold() == name.casefold()]
    if len(alike) != 1:
        raise InputError(f"There is no clinical column '{name}' to use {use}. {suggest(name, columns)}")
    return alike[0]


def level_names(column: pd.Series) -> list[str]:
    """Each cell as text: 2 for 2.0, and empty where it is missing."""
    return [
        "" if pd.isna(cell) else str(cell).removesuffix(".0" if isinstance(cell, float) else "")
        for cell in column.tolist()
    ]


def describe(name: str, column: pd.Series) -> Covariate:
    """`column` has no missing value."""
    if column.nunique() < 2:
        raise InputError(f"The covariate '{name}' is the same for every patient. Leave it out.")
    if pd.api.types.is_numeric_dtype(column):
        return Covariate(name)
    levels = tuple(sorted(set(column)))
    words = column[pd.to_numeric(column, errors="coerce").isna()]
    if len(levels) > 10 and 0 < words.nunique() < len(levels) / 2:
        raise InputError(
            f"The covariate '{name}' is mostly numbers, but also holds {words.iloc[0]!r}. "
            "Make that a number or leave it blank."
        )
    if len(levels) > min(MOST_LEVELS, max(2, len(column) // 3)):
        raise InputError(
            f"The covariate '{name}' has {len(levels)} categories among {len(column)} patients, too many to "
            "estimate. Merge some, or leave it out."
        )
    return Covariate(name, levels)


def encode_all(covariates: Sequence[Covariate], clinical: pd.DataFrame) -> Floats:
    parts = [covariate.encode(clinical[find_column(covariate.name, clinical)]) for covariate in covariates]
    return np.hstack([np.empty((len(clinical), 0)), *parts])
