"""Names made of a patient and a mark, such as P1_T and P1_N, or pre-P1 and post-P1."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from tcga_cuts.sources.layout.samples.kind_words import NORMAL, PRIMARY, is_condition, kind_of

_SUFFIXES = (
    r"(?P<stem>.*?[0-9])[\W_]*(?P<mark>[^\W\d_]\D*[0-9]{0,2})",
    r"(?P<stem>.+)[\W_]+(?P<mark>[^\W_]+)",
    r"(?P<stem>.*?[0-9])[\W_]*(?P<mark>[^\W\d_]+)[0-9]{0,2}[\W_].*",  # P1_T_S14_L001
)
_PREFIXES = (r"(?P<mark>[^\W\d_]+)[\W_]+(?P<stem>.+)", r"(?P<mark>[^\W\d_]+)(?P<stem>[0-9].*)")
_MOST_MARKS = 12


class MarkedNames(NamedTuple):
    merit: tuple[bool, int]  # whether the marks name kinds, and how many patients have several
    patients: Sequence[str]
    marks: list[str]


def split_names(
    names: Sequence[str], patients: Sequence[str] | None, outcomes: pd.DataFrame
) -> MarkedNames | None:
    """Each name's patient and mark, if the marks say a sample's kind or tell a patient's samples apart."""
    results = [None if any(map(pd.isna, row)) else row for row in outcomes.itertuples(index=False, name=None)]
    readings = (_read(way, names, patients, results) for way in (*_SUFFIXES, *_PREFIXES))
    return max(filter(None, readings), key=lambda reading: reading.merit, default=None)


def _read(
    way: str, names: Sequence[str], patients: Sequence[str] | None, results: list[tuple | None]
) -> MarkedNames | None:
    parts = [re.fullmatch(way, name) if len(name) < 200 else None for name in names]
    stems = [part["stem"] if part else name for part, name in zip(parts, names, strict=True)]
    marks = [part["mark"] if part else "" for part in parts]
    if not 1 < len(distinct := {mark.lower() for mark in marks}) <= _MOST_MARKS:
        return None
    own = defaultdict(list)
    for row, person in enumerate(patients or stems):
        own[person].append(row)
    groups = [rows for rows in own.values() if len({marks[row] for row in rows}) > 1]
    kinds = {kind_of(mark) for mark in distinct} - {""}
    is_suffix = way in _SUFFIXES
    says_kind = any(kind_of(mark, short=False) not in ("", PRIMARY) for mark in distinct)
    says_kind |= is_suffix and {NORMAL, PRIMARY} <= kinds

    if patients:
        are_one = bool(groups) and all(len({stems[row] for row in rows}) == 1 for rows in groups)
    else:  # N1 and T1 could be two hospitals' first patients, but then their outcomes would differ
        known = ([results[row] for row in rows if results[row]] for rows in groups)
        compared = [set(found) for found in known if len(found) > 1]
        agree = sum(len(found) == 1 for found in compared) >= 0.9 * len(compared)
        is_varied = len(set().union(*compared)) >= max(3, len(compared) / 2)
        is_telling = (bool(kinds - {PRIMARY}) and (len(kinds) > 1 or "" in distinct)) or any(
            map(is_condition, distinct)
        )
        are_one = bool(groups) and (
            (is_suffix and says_kind) or (agree and (is_telling or (is_suffix and is_varied)))
        )
    if not are_one and not says_kind:
        return None
    if kinds - {PRIMARY}:  # P1 beside P1_N is the tumour
        marks = [mark or "primary" for mark in marks]
    return MarkedNames((len(kinds) > 1, len(groups)), patients or (stems if are_one else names), marks)
