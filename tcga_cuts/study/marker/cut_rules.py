"""What --cut can say. Nothing heavy is imported, as the option is checked before any work starts."""

import math
from typing import NamedTuple

from tcga_cuts.base.errors import InputError
from tcga_cuts.base.phrasing import shorten

BEST, MEDIAN = "best", "median"
_SHARES = {MEDIAN: (1 / 2,), "tertiles": (1 / 3, 2 / 3), "quartiles": (1 / 4, 1 / 2, 3 / 4)}
_MOST_CUTS = 9


class CutRule(NamedTuple):
    """With neither shares nor values, the best cut is searched for."""

    text: str
    shares: tuple[float, ...] = ()  # of the patients, at or below each quantile; they ascend
    values: tuple[float, ...] = ()

    @property
    def is_searched(self) -> bool:
        return not self.shares and not self.values


def parse_cut(text: str) -> CutRule:
    """The rule that a word, values (5.2) or shares (25%,75%) stand for, or an InputError."""
    word = text.strip().lower()
    if word == BEST or word in _SHARES:
        return CutRule(word, _SHARES.get(word, ()))
    parts = [part.strip() for part in word.split(",")]
    are_shares = [part.endswith("%") for part in parts]
    numbers = sorted(_number(part.removesuffix("%"), text) for part in parts)
    problems = {
        "mixes shares and values": any(are_shares) and not all(are_shares),
        "gives a cut twice": len(set(numbers)) < len(numbers),
        "has a share that is not between 0% and 100%": all(are_shares)
        and not 0 < numbers[0] <= numbers[-1] < 100,
        f"has more than {_MOST_CUTS} cuts": len(numbers) > _MOST_CUTS,
    }
    for problem, is_there in problems.items():
        if is_there:
            raise InputError(f"cut is '{shorten(text)}', which {problem}. Write it as 5.2 or 25%,75%.")
    if all(are_shares):
        return CutRule(",".join(parts), shares=tuple(number / 100 for number in numbers))
    return CutRule(",".join(parts), values=tuple(numbers))


def _number(part: str, text: str) -> float:
    try:
        number = float(part)
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise InputError(
            f"cut cannot be '{shorten(text)}'. Choose from: {', '.join([BEST, *_SHARES])}, values such as "
            "5.2, or shares such as 25%,75%."
        )
    return number
