"""Levels of a category that differ only in case, spacing or a full stop are one level."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable

import pandas as pd

# Between two digits they are part of a number: 1.5 is not 15.
_SPACES_AND_STOPS = re.compile(r"(?<![0-9\s.])[\s.]+|[\s.]+(?![0-9\s.])")
_DECIMAL = re.compile(r"[-+<>=\s]*[0-9]*\.[0-9]+")
_HETEROZYGOTE = re.compile(r"([A-HJ-Z])(?!\1)(?i:\1)")  # Aa, beside which AA and aa are genotypes too


def spelling_key(level: object) -> str:
    """What all spellings of a level share. The level 2 may be text in one cohort and 2.0 in another."""
    text = unicodedata.normalize("NFKC", str(level)).casefold().strip()
    if _DECIMAL.fullmatch(text):
        return text.replace(" ", "").removesuffix(".0")
    return " ".join(_SPACES_AND_STOPS.sub("", text).split()) or text


def respellings(cells: Iterable[object]) -> dict[str, str]:
    """For each spelling that is not its level's commonest, the commonest."""
    used = Counter(cell for cell in cells if isinstance(cell, str))
    alike = defaultdict(list)
    for text in sorted(used, key=lambda text: (-used[text], len(text), text)):
        alike[spelling_key(text)].append(text)
    return {
        other: commonest
        for commonest, *others in alike.values()
        if not _are_genotypes([commonest, *others])
        for other in others
    }


def one_spelling(column: pd.Series) -> pd.Series:
    """The column with each level in its commonest spelling."""
    changes = respellings(column)
    return column.map(lambda cell: changes.get(cell, cell)) if changes else column


def in_known_spelling(column: pd.Series, levels: Collection[str]) -> pd.Series:
    """Each cell as the one of `levels` that it spells, and missing if there is none.

    An exact match wins, as a model of an earlier release may hold several spellings as levels of their own.
    """
    known = {spelling_key(level): level for level in levels}
    return column.astype(object).map(
        lambda cell: cell if cell in levels else known.get(spelling_key(cell)), na_action="ignore"
    )


def _are_genotypes(spellings: Collection[str]) -> bool:
    return any(map(_HETEROZYGOTE.fullmatch, spellings))
