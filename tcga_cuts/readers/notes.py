"""What was recognised while reading: shown as it is decided, and kept for the report."""

import logging
from collections.abc import Iterable, Sequence

log = logging.getLogger(__name__)


class Notes:
    def __init__(self) -> None:
        self.lines: list[str] = []

    def say(self, line: str) -> None:
        log.info("%s", line)
        self.lines.append(line)

    def warn(self, line: str) -> None:
        log.warning("%s", line)
        self.lines.append(line)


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
