"""What the user must hear about an input: logged as it is found, and kept with the results."""

import logging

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

    def warn(self, line: str) -> None:
        if not self._quiet:
            log.warning("%s", line)
        self.lines.append(line)
        self.warnings.append(line)
