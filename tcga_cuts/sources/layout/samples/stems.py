"""Rows that share a part of their names and an outcome are one patient's, whatever the rest of a name says.

PT7_2_BM, GSM12_PT7_R1 and 2019-03-02 PT7 need no rule each: every run of words and numbers is tried.
"""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

import pandas as pd

Result = tuple[float, ...] | None  # a row's time and event, or its response; None if it is not known

_PART = re.compile(r"[^\W\d_]+|\d+")
_MOST_PARTS = 8  # from either end of a name
_AGREEING_SHARE = 0.9  # of the patients with several rows; a few may have a slip in one
_BY_CHANCE = 0.05
_COMMON_OUTCOME = 0.1  # the share of the other rows that have it


class Stems(NamedTuple):
    merit: tuple[int, int, int]  # rows merged with agreement, less those without, and the stems' length
    stems: list[str]


def results_of(outcomes: pd.DataFrame) -> list[Result]:
    """A value for each row, equal where the outcomes are."""
    return [None if any(map(pd.isna, row)) else row for row in outcomes.itertuples(index=False, name=None)]


def agree_and_vary(groups: Collection[Sequence[Result]]) -> tuple[bool, bool]:
    """Whether nearly every group has one outcome, and whether that differs from group to group."""
    known = ([result for result in group if result] for group in groups)
    compared = [set(found) for found in known if len(found) > 1]
    agree = sum(len(found) == 1 for found in compared) >= _AGREEING_SHARE * len(compared)
    return agree, len(set().union(*compared)) >= len(compared) / 2


def shared_stems(labels: Sequence[str], results: Sequence[Result]) -> Stems | None:
    """The part of each label that names its patient, if rows that share it share their outcome too.

    A label without that part has an empty stem.
    """
    frequency = Counter(filter(None, results))
    if len(frequency) < 3 or max(frequency.values()) < 2:
        return None
    judged = (_judged(stems, results, frequency) for stems in _possible_stems(labels))
    return max(filter(None, judged), key=lambda found: found.merit, default=None)


def _possible_stems(labels: Sequence[str]) -> Iterator[list[str]]:
    """Every run of parts, counted from the start of the labels and from their end."""
    parts = [[found.span() for found in _PART.finditer(label[:200])] for label in labels]
    lengths = set(map(len, parts))
    for direction in (1, -1) if len(lengths) > 1 or max(lengths) > _MOST_PARTS else (1,):
        for last in range(1, min(max(lengths), _MOST_PARTS) + 1):
            for first in range(last):
                runs = (own[::direction][first:last] for own in parts)
                yield [
                    label[min(run)[0] : max(run)[1]] if len(run) == last - first else ""
                    for label, run in zip(labels, runs, strict=True)
                ]


def _judged(stems: list[str], results: Sequence[Result], frequency: Counter[tuple]) -> Stems | None:
    by_stem = defaultdict(list)
    for stem, result in zip(stems, results, strict=True):
        if stem and result:
            by_stem[stem].append(result)
    groups = [group for group in by_stem.values() if len(group) > 1]
    if not groups or not all(agree_and_vary(groups)):
        return None
    agreeing = [group for group in groups if len(set(group)) == 1]
    # Agreement says little where many patients share the outcome, as when a study ends for all at once.
    chances = [(frequency[group[0]] - 1) / (frequency.total() - 1) for group in agreeing]
    if math.prod(chances) > _BY_CHANCE or min(chances) > _COMMON_OUTCOME:
        return None
    merged, all_merged = (sum(len(group) - 1 for group in own) for own in (agreeing, groups))
    return Stems((merged, merged - all_merged, sum(map(len, stems))), stems)
