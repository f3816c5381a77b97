"""Clinical columns as model terms.

A number enters as a straight line or a curve, and a category as an indicator for each level but the first.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from tcga_cuts.base.arrays import Floats
from tcga_cuts.base.errors import InputError
from tcga_cuts.base.notes import Notes
from tcga_cuts.base.phrasing import suggest
from tcga_cuts.cohort.spellings import in_known_spelling, one_spelling
from tcga_cuts.cohort.splines import Knots, choose_knots, spline_terms
from tcga_cuts.numerics.outcomes import Outcome

MOST_LEVELS = 40


@dataclass(frozen=True)
class Covariate:
    name: str
    levels: tuple[str, ...] = ()  # none for a number
    knots: Knots = ()  # of a number whose effect is curved

    @property
    def term_labels(self) -> list[str]:
        """One for each column of `encode`. A curve's terms mean something only together."""
        if self.knots:
            terms = len(self.knots) - 1
            return [f"{self.name}: curve, term {term} of {terms}" for term in range(1, terms + 1)]
        return [f"{self.name}: {level} vs {self.levels[0]}" for level in self.levels[1:]] or [self.name]

    def recoded(self, column: pd.Series) -> pd.Series:
        """The column as numbers, or in the spelling of the levels; missing where a cell is neither."""
        if self.levels:
            return in_known_spelling(column, self.levels)
        return pd.to_numeric(column, errors="coerce").replace([np.inf, -np.inf], np.nan)

    def encode(self, column: pd.Series) -> Floats:
        """Rows × terms."""
        recoded = self.recoded(column)
        if (unknown := recoded.isna()).any():
            expected = f"one of {', '.join(self.levels)}" if self.levels else "a number"
            raise InputError(
                f"The covariate '{self.name}' holds {column[unknown].iloc[0]!r}, but must be {expected}. "
                "Recode it, or leave those samples out with --exclude."
            )
        if self.levels:
            return np.column_stack([recoded == level for level in self.levels[1:]]).astype(np.float64)
        return spline_terms(recoded.to_numpy(dtype=np.float64), self.knots)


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
    """The levels of a category, or a number as a straight line. `column` has no missing value."""
    column = one_spelling(column)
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


def describe_covariates(
    names: Sequence[str], clinical: pd.DataFrame, outcome: Outcome, notes: Notes | None = None
) -> tuple[Covariate, ...]:
    """Each named column, with knots where a curve fits `outcome` clearly better than a straight line.

    The columns have no missing value. The choice learns from the outcomes, so give training rows only.
    """
    straight = [describe(name, clinical[name]) for name in names]
    knots = choose_knots(encode_all(straight, clinical), outcome)
    firsts = np.cumsum([0, *(len(own.term_labels) for own in straight)])[:-1]
    covariates = tuple(replace(own, knots=knots[first]) for own, first in zip(straight, firsts, strict=True))
    for own in covariates:
        if own.knots and notes:
            notes.say(
                f"The effect of {own.name} is clearly curved, so it enters as a curve and not as a straight "
                f"line (a restricted cubic spline with knots at {', '.join(f'{k:.4g}' for k in own.knots)})."
            )
    return covariates


def encode_all(covariates: Sequence[Covariate], clinical: pd.DataFrame) -> Floats:
    """Rows × terms, in the order of the covariates and of their `term_labels`."""
    parts = [covariate.encode(clinical[find_column(covariate.name, clinical)]) for covariate in covariates]
    return np.hstack([np.empty((len(clinical), 0)), *parts])
