"""The ending of a message about a name that is not known."""

from collections.abc import Iterable
from difflib import get_close_matches

_MOST_LISTED = 30


def suggest(name: str, known: Iterable[str]) -> str:
    by_folded = {option.casefold(): option for option in known}
    if close := get_close_matches(name.casefold(), by_folded, n=1):
        return f"Did you mean '{by_folded[close[0]]}'?"
    options = list(by_folded.values())
    if not options:
        return "There are none to choose from."
    return f"Choose from: {', '.join(options[:_MOST_LISTED])}{', ...' * (len(options) > _MOST_LISTED)}."
