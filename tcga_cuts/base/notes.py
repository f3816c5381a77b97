"""What the user must hear about an input: logged as it is found, and kept with the results."""

import logging

log = logging.getLogger(__name__)


class Notes:
    def __init__(self) -> None:
        self.lines: list[str] = []
        self.warnings: list[str] = []  # some of the lines

    def say(self, line: str) -> None:
        log.info("%s", line)
        self.lines.append(line)

    def warn(self, line: str) -> None:
        log.warning("%s", line)
        self.lines.append(line)
        self.warnings.append(line)
