"""Names made of a patient and a mark, such as P1_T and P1_N, or pre-P1 and post-P1."""

import re
from collections import defaultdict
from collections.abc import Sequence

import pandas as pd

from tcga_cuts.sources.layout.samples.kind_words import NORMAL, PRIMARY, kind_of

_WAYS = [
    re.compile(pattern)
    for pattern in (
        r"(?P<stem>.*[0-9])[\W_]*(?P<mark>[^\W\d_]\D*?[0-9]{0,2})",
        r"(?P<stem>.+)[\W_]+(?P<mark>[^\W_]+)",
        r"(?P<mark>[^\W\d_]+)[\W_]+(?P<stem>.+)",
        r"(?P<mark>[^\W\d_]+)(?P<stem>[0-9].*)",
    )
]
_MOST_MARKS = 12


def split_names(
    names: Sequence[str], patients: Sequence[str] | None, outcomes: pd.DataFrame
) -> tuple[list[str], list[str]] | None:
    """Each name's patient and mark, if the marks tell a patient's samples apart.

    Without `patients`, samples are one patient's if they share a stem and either their outcome, or marks that
    can only mean tumour and normal.
    """
    results = [None if any(map(pd.isna, row)) else row for row in outcomes.itertuples(index=False, name=None)]
    best: tuple[tuple[bool, int], list[str], list[str]] | None = None
    for way in _WAYS:
        parts = [way.fullmatch(name) if len(name) < 200 else None for name in names]
        stems = [part["stem"] if part else name for part, name in zip(parts, names, strict=True)]
        marks = [part["mark"] if part else "" for part in parts]
        kinds = {kind_of(mark) for mark in set(marks)} - {""}
        if not 1 < len({mark.lower() for mark in marks}) <= _MOST_MARKS:
            continue
        own = defaultdict(list)
        for row, person in enumerate(patients or stems):
            own[person].append(row)
        groups = [rows for rows in own.values() if len({marks[row] for row in rows}) > 1]
        known = [[results[row] for row in rows if results[row]] for rows in groups]
        compared = [set(found) for found in known if len(found) > 1]
        agree = sum(len(found) == 1 for found in compared)
        is_varied = len({result for found in compared for result in found}) >= max(3, len(compared) / 2)
        is_worded = any(kind_of(mark, short=False) for mark in set(marks))
        is_paired = {NORMAL, PRIMARY} <= kinds and way is _WAYS[0]
        if patients:
            fits = (
                (bool(groups) and all(len({stems[row] for row in rows}) == 1 for rows in groups))
                or is_worded
                or is_paired
            )
        else:
            is_likely = bool(groups) and bool(kinds - {PRIMARY}) and agree >= 0.9 * len(compared)
            fits = is_worded or is_paired or is_likely or (is_varied and agree >= 0.9 * len(compared))
        if fits and (best is None or (bool(kinds), len(groups)) > best[0]):
            best = (bool(kinds), len(groups)), stems, marks
    if best is None:
        return None
    _, stems, marks = best
    if any(kind_of(mark) not in ("", PRIMARY) for mark in set(marks)):  # P1 beside P1_N is the tumour
        marks = [mark or "primary" for mark in marks]
    return stems, marks
