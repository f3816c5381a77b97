"""The conditions of --where, such as stage=I,II or age>=60. They are parsed, never evaluated as code."""

import csv
import operator
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from tcga_cuts.base.arrays import Bools
from tcga_cuts.base.errors import InputError
from tcga_cuts.base.phrasing import shorten, suggest
from tcga_cuts.cohort.covariates import find_column, level_names
from tcga_cuts.cohort.spellings import spelling_key

_CONDITION = re.compile(
    r"""\s*(?:(?P<quote>["'`])(?P<quoted>.+?)(?P=quote)\s*|(?P<bare>[^=<>]*?))"""
    r"(?P<relation>!=|<=|>=|==|=|<|>)(?P<value>.*)",
    re.DOTALL,
)
_ORDERS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_STAGE = re.compile(r"(?:stage[ _]*)?(iv|i{1,3}|[0-4])([a-cs][1-9]?)?")
_ROMAN = {"i": "1", "ii": "2", "iii": "3", "iv": "4"}
_JOINED = re.compile(r"[&|;]|\s(and|or)\s", re.IGNORECASE)


class Condition(NamedTuple):
    text: str
    column: str
    relation: str
    value: str

    def error(self, problem: str) -> InputError:
        """An error that quotes the condition before the problem."""
        remedy = " Give each condition a --where of its own." if _JOINED.search(self.value) else ""
        return InputError(f"--where {shorten(self.text)}: {problem}{remedy}")


def parse_condition(text: str) -> Condition:
    """The column, relation and value of one --where."""
    found = _CONDITION.fullmatch(text)
    column = (found["quoted"] or found["bare"]).strip() if found else ""
    if not found or not column or not found["value"].strip():
        raise InputError(
            f"--where {shorten(text)} is not a condition. Write a column, one of = != < <= > >=, and a "
            "value, all in quotes: --where 'stage=I,II' or --where 'age>=60'."
        )
    return Condition(text.strip(), column, found["relation"].replace("==", "="), found["value"].strip())


def rows_outside(conditions: Sequence[Condition], clinical: pd.DataFrame) -> dict[int, str]:
    """Each row that fails a condition, with the reason. A missing value meets none, not even !=."""
    reasons: dict[int, str] = {}
    for condition in conditions:
        name = find_column(condition.column, clinical, "for --where")
        known = clinical[name].notna().to_numpy()
        if not known.any():
            raise condition.error(f"no patient has a value for '{name}'.")
        meets = _in_order if condition.relation in _ORDERS else _among
        met = meets(condition, level_names(clinical[name][known]))
        missing = dict.fromkeys(np.flatnonzero(~known).tolist(), f"missing {name}, which --where needs")
        failing = dict.fromkeys(np.flatnonzero(known)[~met].tolist(), f"not in the subgroup {condition.text}")
        reasons = missing | failing | reasons
    return reasons


def _among(condition: Condition, cells: list[str]) -> Bools:
    levels = sorted(set(cells))
    wanted = _levels_meant(condition.value, levels, condition.column)  # a level may hold a comma
    for value in [] if wanted else _listed(condition):
        if not (meant := _levels_meant(value, levels, condition.column)):
            raise condition.error(f"no patient has '{shorten(value)}'. {suggest(value, levels)}")
        wanted |= meant
    return np.array([(cell in wanted) == (condition.relation == "=") for cell in cells])


def _listed(condition: Condition) -> list[str]:
    try:
        return [value.strip() for value in next(csv.reader([condition.value], skipinitialspace=True))]
    except csv.Error:
        raise condition.error("the values cannot be read. Put commas between them, on one line.") from None


def _levels_meant(value: str, levels: list[str], column: str) -> set[str]:
    """Any spelling of the level, or the same number, or the stage with its substages."""
    spellings = {spelling_key(value), spelling_key(value.strip("'\""))}
    number = _number(value)
    alike = {level for level in levels if spelling_key(level) in spellings or _number(level) == number}
    stage = _stage(value) if "stage" in column.casefold() else ""
    return alike or {level for level in levels if stage and _stage(level).startswith(stage)}


def _in_order(condition: Condition, cells: list[str]) -> Bools:
    compare, bound = _ORDERS[condition.relation], condition.value.strip("'\"")
    numbers = np.array([_number(cell) for cell in cells])
    if not np.isnan(numbers).any() and np.isfinite(_number(bound)):
        return compare(numbers, _number(bound))
    if (stage := _stage(bound)) and all(map(_stage, cells)):  # IIB is neither above nor below II
        return np.array([compare(_stage(cell)[: len(stage)], stage) for cell in cells])
    if words := [cells[at] for at in np.flatnonzero(np.isnan(numbers))]:
        odd = next((word for word in words if not _stage(word)), bound)
        raise condition.error(
            f"'{shorten(odd)}' is neither a number nor a stage, so it has no order. List the levels to keep, "
            f"as in '{condition.column}={shorten(cells[0])}'."
        )
    raise condition.error(f"'{shorten(bound)}' is not a number.")


def _number(text: str) -> float:
    try:
        return float(text.replace("_", " "))
    except ValueError:
        return np.nan


def _stage(text: str) -> str:
    """Stage IIB as 2b, which sorts; empty if the text is not a stage."""
    found = _STAGE.fullmatch(spelling_key(text))
    return _ROMAN.get(found[1], found[1]) + (found[2] or "") if found else ""
