"""A table of finished text, for a page, a notebook and the terminal alike."""

from collections.abc import Sequence
from dataclasses import dataclass

INDENT = "\u00a0" * 3  # no-break spaces, which survive pasting into a word processor

Row = tuple[str, ...]


@dataclass(frozen=True)
class Table:
    """A row that is shorter than the header ends in blanks. Start a label with `INDENT` to set it in."""

    header: Row
    rows: Sequence[Row]
    caption: str = ""
    note: str = ""
    links: Sequence[str] = ()  # where the first cell of each row leads; an empty one leads nowhere

    @property
    def full_rows(self) -> list[Row]:
        """Each as long as the header."""
        return [row + ("",) * (len(self.header) - len(row)) for row in self.rows]
