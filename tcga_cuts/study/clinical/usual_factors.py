"""Age, stage, grade and sex as clinical files name and spell them."""

import re
from collections.abc import Callable
from typing import NamedTuple

import pandas as pd

from tcga_cuts.cohort.covariates import level_names
from tcga_cuts.cohort.spellings import one_spelling
from tcga_cuts.cohort.time_units import PER_YEAR

USUAL = ("age", "stage", "grade", "sex")

# A name is a factor's if it has one of the first words, and otherwise only the second. So age_at_death and
# PATH_T_STAGE are not.
_NAME_WORDS = {
    "age": (
        "age",
        "at in of diagnosis diag dx initial pathologic index baseline surgery operation enrollment enrolment "
        "years year yrs yr y days",
    ),
    "stage": (
        "stage",
        "ajcc uicc figo tnm iss inss ensat masaoka ann arbor pathologic pathological path p clinical "
        "overall disease group at diagnosis american joint committee on code",
    ),
    "grade": ("grade grading", "histologic histological histology hist who nottingham elston fuhrman nhg"),
    "sex": ("sex gender male female", "is"),
}
_IDLE_WORDS = "patient tumor tumour neoplasm cancer demographic diagnoses characteristics ch fac num"
_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])")

_UNKNOWN = re.compile(
    r"|\W+|\[.*\]|n/?a|nan|none|null|unk(nown)?|missing|unstaged|(g|grade ?|stage ?)?x"
    r"|not (reported|available|applicable|evaluated|assessed)"
)
_ROMAN = ("0", "I", "II", "III", "IV")
_NUMERAL = r"([0-4]|iv|i{1,3})"
_STAGE = re.compile(rf"(?:(?:figo |p|c)?stage[ _]?)?{_NUMERAL}(?: ?[a-cs]\d?|is)?")
_GRADE = re.compile(rf"(?:g|(?:who )?grade[ _]?|who )?{_NUMERAL}")
_GRADE_WORDS = {"well": 1, "low": 1, "moderate": 2, "intermediate": 2, "poor": 3, "high": 3, "undiff": 4}
_AGE = re.compile(r"[<>≥]?=? ?(\d+\.?\d*) ?(?:\+|y|yrs?|years?)?")
_SEXES = {"f": "female", "female": "female", "woman": "female", "m": "male", "male": "male", "man": "male"}
_LARGEST = 1e100  # the square of a number must not overflow
_MOSTLY = 0.9
_OLDEST = 130
_LEAST_AGE_IN_DAYS = 1500  # no age in years or months is as great


class Reading(NamedTuple):
    """A column as a factor. `values` are numbers or levels, and NaN where unknown."""

    values: pd.Series
    levels: tuple[str, ...] = ()  # none for a number
    ordered: bool = False
    unit: str = "unit"


def usual_factor(column: str) -> str | None:
    """Which of `USUAL` a column of this name holds, if any."""
    words = {word.casefold() for word in _WORD.findall(column)} - set(_IDLE_WORDS.split())
    for factor, (needed, allowed) in _NAME_WORDS.items():
        if words & set(needed.split()) and words <= {*needed.split(), *allowed.split()}:
            return factor
    return None


def read_factor(name: str, column: pd.Series) -> Reading:
    """The column by the rule of its usual factor if most of its cells follow that; otherwise as it stands."""
    cells = pd.Series(level_names(one_spelling(column)), index=column.index, dtype=object)
    cells = cells.map(lambda cell: cell.strip().removesuffix("."))
    factor = usual_factor(name)
    if factor is None:
        return _as_it_stands(column, cells.where(cells != ""))
    cells = cells.where(cells.map(lambda cell: not _UNKNOWN.fullmatch(cell.casefold())))
    if factor == "age":
        reading = _age(column, cells)
    elif factor == "sex":
        reading = _sex(name, cells)
    else:
        reading = _ranked(cells, _stage if factor == "stage" else _grade)
    if _follows_rule(column, cells, reading):
        return reading
    return _as_it_stands(column, cells)


def _follows_rule(column: pd.Series, cells: pd.Series, reading: Reading) -> bool:
    """Numbered levels must do so in full: a grade from 1 to 5 is another scale, not one with errors."""
    understood, given = reading.values.count(), cells.count()
    is_numbered = pd.api.types.is_numeric_dtype(column) and bool(reading.levels)
    return understood == given if is_numbered else 2 * understood > given


def _as_it_stands(column: pd.Series, cells: pd.Series) -> Reading:
    if pd.api.types.is_numeric_dtype(column) and column.nunique() > 2:
        return Reading(_numbers(column))
    return Reading(cells, tuple(sorted(set(cells.dropna()))))


def _age(column: pd.Series, cells: pd.Series) -> Reading:
    if not pd.api.types.is_numeric_dtype(column):
        found = (_AGE.fullmatch(str(cell).casefold()) for cell in cells)
        column = pd.Series([float(age[1]) if age else None for age in found], index=cells.index, dtype=float)
    if column.nunique() <= 2:  # such as <60 and >=60
        return _as_it_stands(column, cells)
    age = _numbers(column)
    if age.max() > _LEAST_AGE_IN_DAYS and age.median() > _OLDEST:
        age = age / PER_YEAR["days"]
    possible = age.between(0, _OLDEST)
    in_years = age.median() > 1 and possible.sum() >= _MOSTLY * age.count()
    return Reading(age.where(possible), unit="year") if in_years else Reading(age)  # 999 or -1 is no age


def _numbers(column: pd.Series) -> pd.Series:
    return column.astype(float).where(column.abs() < _LARGEST)


def _sex(name: str, cells: pd.Series) -> Reading:
    spellings = dict(_SEXES)
    if "female" in name.casefold():
        spellings |= {"1": "female", "0": "male"}
    elif "male" in name.casefold():
        spellings |= {"1": "male", "0": "female"}
    values = cells.map(lambda cell: spellings.get(str(cell).casefold())).astype(object)
    return Reading(values, tuple(sorted(set(values.dropna()))))


def _ranked(cells: pd.Series, parse: Callable[[str], tuple[int, str] | None]) -> Reading:
    """`parse` gives a cell's rank and label. Cells of one rank share the first of their labels."""
    parsed = {cell: found for cell in set(cells.dropna()) if (found := parse(cell))}
    labels = dict(sorted(parsed.values(), reverse=True))
    values = cells.map({cell: labels[rank] for cell, (rank, _) in parsed.items()}).astype(object)
    return Reading(values, tuple(labels[rank] for rank in sorted(labels)), ordered=True)


def _stage(cell: str) -> tuple[int, str] | None:
    if found := _STAGE.fullmatch(cell.casefold()):
        return _number(found[1]), _ROMAN[_number(found[1])]
    return None


def _grade(cell: str) -> tuple[int, str] | None:
    if found := _GRADE.fullmatch(cell.casefold()):
        return _number(found[1]), cell
    return next(
        ((rank, cell) for word, rank in _GRADE_WORDS.items() if cell.casefold().startswith(word)), None
    )


def _number(numeral: str) -> int:
    return int(numeral) if numeral.isdigit() else _ROMAN.index(numeral.upper())
