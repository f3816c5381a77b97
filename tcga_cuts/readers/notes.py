"""What was recognised while reading: shown as it is decided, and kept for the report."""

import logging
from collections.abc import Iterable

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
    listed = [shorten(str(name)) for name in names]
    rest = f" and {len(listed) - most:,} more" if len(listed) > most else ""
    return ", ".join(listed[:most]) + rest


def shorten(text: str) -> str:
    shown = text if len(text) <= 60 else text[:57] + "..."
    return "".join(character if character.isprintable() else " " for character in shown)


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
