"""Parts of messages: counts, short lists, and a suggestion for a name that is not known."""

from collections.abc import Iterable, Sequence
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


def some(names: Iterable[object], most: int = 5) -> str:
    """The first few of a list, for a message."""
    listed = list(names)
    rest = f" and {len(listed) - most:,} more" if len(listed) > most else ""
    return ", ".join(shorten(str(name)) for name in listed[:most]) + rest


def ends(names: Sequence[str]) -> str:
    """Both ends of a list, where a stray entry is likeliest."""
    return some(names if len(names) <= 5 else [*names[:2], "...", *names[-2:]])


def shorten(text: str) -> str:
    shown = text if len(text) <= 60 else text[:57] + "..."
    return "".join(character if character.isprintable() else " " for character in shown)


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
