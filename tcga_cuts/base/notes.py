"""What the user must hear about an input: logged as it is found, and kept with the results."""

import logging
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager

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


@contextmanager
def each_line_once() -> Iterator[None]:
    """For a step that reads the same files twice: a note that has been logged is not logged again."""
    heard: set[str] = set()

    def is_new(record: logging.LogRecord) -> bool:
        was_heard = record.getMessage() in heard
        heard.add(record.getMessage())
        return not was_heard

    log.addFilter(is_new)
    try:
        yield
    finally:
        log.removeFilter(is_new)
