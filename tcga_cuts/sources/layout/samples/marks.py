"""Names made of a patient and a mark, such as P1_T and P1_N, or pre-P1 and post-P1."""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import NamedTuple

from tcga_cuts.sources.layout.samples.kind_words import NORMAL, PRIMARY, is_condition, is_visit, kind_of
from tcga_cuts.sources.layout.samples.stems import Result, agree_and_vary

_SUFFIXES = (
    r"(?P<stem>.*?[0-9])[\W_]*(?P<mark>[^\W\d_]\D*[0-9]{0,2})",
    r"(?P<stem>.+)[\W_]+(?P<mark>[^\W_]+)",
    r"(?P<stem>.*?[0-9])[\W_]*(?P<mark>[^\W\d_]+)[0-9]{0,2}[\W_].*",  # P1_T_S14_L001
)
_PREFIXES = (r"(?P<mark>[^\W\d_]+)[\W_]+(?P<stem>.+)", r"(?P<mark>[^\W\d_]+)(?P<stem>[0-9].*)")
_WORD = re.compile(r"[^\W\d_]+")
_NEGATIONS = {"non", "para", "peri"}
MOST_MARKS = 12


class MarkedNames(NamedTuple):
    merit: tuple[bool, int]  # whether the marks name kinds, and how many patients have several
    patients: Sequence[str]
    marks: list[str]


def split_names(
    names: Sequence[str], patients: Sequence[str] | None, results: Sequence[Result]
) -> MarkedNames | None:
    """Each name's patient and mark, if the marks say a sample's kind or tell a patient's samples apart."""
    readings = (_read(way, names, patients, results) for way in (*_SUFFIXES, *_PREFIXES))
    return max(filter(None, readings), key=lambda reading: reading.merit, default=None)


def tissue_marks(labels: Sequence[str], patients: Sequence[str]) -> list[str] | None:
    """The words in which labels such as RK1_Cancer and RK1_Liver differ, if they tell of the tissue."""
    marks = _own_words(labels)
    distinct = {mark.lower() for mark in marks}
    if not 1 < len(distinct) <= MOST_MARKS:
        return None
    spelled_out = {kind_of(mark, short=False) for mark in distinct}
    if not _rows_of_several_marks(patients, marks):
        return marks if spelled_out == {NORMAL, PRIMARY} else None
    is_abbreviated = {NORMAL, PRIMARY} <= set(map(kind_of, distinct))
    if not (any(spelled_out) or is_abbreviated or any(map(is_condition, distinct))):
        return None
    return _with_bare_as_primary(marks, [bool(label) for label in labels])


def _own_words(labels: Sequence[str]) -> list[str]:
    """Each label without its numbers and the words that all have, but for the tumour of non-tumour."""
    words = [_WORD.findall(label[:200]) for label in labels]
    folded = [{word.lower() for word in own} for own in words if own]
    common = set.intersection(*folded) if folded else set()
    if any(own & _NEGATIONS for own in folded):
        common = {word for word in common if not kind_of(word, short=False)}
    return [" ".join(word for word in own if word.lower() not in common) for own in words]


def _read(
    way: str, names: Sequence[str], patients: Sequence[str] | None, results: Sequence[Result]
) -> MarkedNames | None:
    parts = [re.fullmatch(way, name) if len(name) < 200 else None for name in names]
    stems = [part["stem"] if part else name for part, name in zip(parts, names, strict=True)]
    marks = [part["mark"] if part else "" for part in parts]
    if not 1 < len(distinct := {mark.lower() for mark in marks}) <= MOST_MARKS:
        return None
    groups = _rows_of_several_marks(patients or stems, marks)
    is_suffix = way in _SUFFIXES
    says_kind = _say_kind(distinct, is_suffix)
    if not groups:
        are_one = False
    elif patients:
        are_one = all(len({stems[row] for row in rows}) == 1 for rows in groups)
    elif is_suffix and (says_kind or sum(map(is_visit, distinct)) > 1):
        are_one = True
    else:
        are_one = _outcomes_join([[results[row] for row in rows] for rows in groups], distinct, is_suffix)
    if not are_one and not says_kind:
        return None
    names_several_kinds = len(set(map(kind_of, distinct)) - {""}) > 1
    marks = _with_bare_as_primary(marks, [True] * len(marks))
    return MarkedNames((names_several_kinds, len(groups)), patients or (stems if are_one else names), marks)


def _rows_of_several_marks(people: Sequence[str], marks: Sequence[str]) -> list[list[int]]:
    own = defaultdict(list)
    for row, person in enumerate(people):
        own[person].append(row)
    return [rows for rows in own.values() if len({marks[row] for row in rows}) > 1]


def _say_kind(marks: Collection[str], is_suffix: bool) -> bool:
    """Whether a word says that some samples are no primary tumours, or the names end in T and N."""
    is_spelled_out = any(kind_of(mark, short=False) not in ("", PRIMARY) for mark in marks)
    return is_spelled_out or (is_suffix and {NORMAL, PRIMARY} <= set(map(kind_of, marks)))


def _outcomes_join(groups: list[list[Result]], marks: Collection[str], is_suffix: bool) -> bool:
    """N1 and T1 could be two hospitals' first patients, but then their outcomes would differ."""
    agree, vary = agree_and_vary(groups)
    kinds = set(map(kind_of, marks)) - {""}
    contrast_kinds = bool(kinds - {PRIMARY}) and (len(kinds) > 1 or "" in marks)
    is_telling = contrast_kinds or any(map(is_condition, marks))
    compared = {result for group in groups if sum(map(bool, group)) > 1 for result in group if result}
    is_no_coincidence = is_suffix and vary and len(compared) >= 3
    return agree and (is_telling or is_no_coincidence)


def _with_bare_as_primary(marks: list[str], has_label: Sequence[bool]) -> list[str]:
    """P1 beside P1_N is the tumour."""
    if set(map(kind_of, set(marks))) <= {"", PRIMARY}:
        return marks
    return [mark or ("primary" if is_given else "") for mark, is_given in zip(marks, has_label, strict=True)]
