"""What the user must hear about an input: logged as it is found, and kept with the results."""

import logging
from collections.abc import Collection, Iterable

log = logging.getLogger(__name__)


class Notes:
    def __init__(self, *, quiet: bool = False) -> None:
        """`quiet` notes are kept but not logged, for a step that repeats one the user has heard about."""
        self._quiet = quiet
        self.lines: list[str] = []
        self.warnings: list[str] = []  # some of the lines

    def say(self, line: str) -> None:
        if not self._quiet:
            log.info("%s", line)
        self.lines.append(line)

    def repeat(self, lines: Iterable[str], warnings: Collection[str]) -> None:
        """Say again what was said before, and warn again of the lines that were warnings."""
        for line in lines:
            (self.warn if line in warnings else self.say)(line)

    def warn(self, line: str) -> None:
        if not self._quiet:
            log.warning("%s", line)
        self.lines.append(line)
        self.warnings.append(line)
