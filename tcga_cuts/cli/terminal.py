"""Notes, warnings and progress bars on standard error. Users' text is never read as markup."""

import logging
import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

from rich import progress as bars
from rich.console import Console
from rich.text import Text

from tcga_cuts.base import progress


def console(*, stderr: bool = False) -> Console:
    """A console that prints text as it is, with no markup or highlighting."""
    return Console(stderr=stderr, markup=False, highlight=False, emoji=False)


def printable(text: str) -> str:
    """Control characters in a name could otherwise move the cursor or recolour the terminal."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "\ufffd", text)


def show_error(error: Exception) -> None:
    """Print an error's message on standard error."""
    _say(console(stderr=True), ("Error: ", "bold red"), str(error))


def _say(screen: Console, prefix: tuple[str, str], message: str) -> None:
    screen.print(Text.assemble(prefix, printable(message)), soft_wrap=True)


class _Notes(logging.Handler):
    def __init__(self, screen: Console) -> None:
        super().__init__()
        self._screen = screen

    def emit(self, record: logging.LogRecord) -> None:
        prefix = "Warning: " if record.levelno >= logging.WARNING else ""
        _say(self._screen, (prefix, "yellow"), record.getMessage())


@contextmanager
def talking() -> Iterator[None]:
    """Show the library's log and progress for the length of a command."""
    screen = console(stderr=True)
    logger, handler = logging.getLogger("tcga_cuts"), _Notes(screen)
    level = logger.level
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)

    try:
        with progress.shown_by(partial(_bar if screen.is_terminal else _lines, screen)):
            yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)


@contextmanager
def _bar(screen: Console, description: str, total: float, in_bytes: bool) -> Iterator[progress.Advance]:
    amount = (bars.DownloadColumn(), bars.TransferSpeedColumn()) if in_bytes else (bars.MofNCompleteColumn(),)
    columns = (
        bars.TextColumn("{task.description:<18}", markup=False),
        bars.BarColumn(),
        *amount,
        bars.TimeRemainingColumn(elapsed_when_finished=True),
    )
    with bars.Progress(*columns, console=screen) as bar:
        task = bar.add_task(printable(description), total=total)
        yield lambda done: bar.advance(task, done)


@contextmanager
def _lines(screen: Console, description: str, total: float, in_bytes: bool) -> Iterator[progress.Advance]:
    """For a log file: a line at the start, and then one for each minute that passes."""
    _say(screen, ("", ""), f"{description}...")
    amounts: list[float] = []
    finished = threading.Event()

    def report() -> None:
        while not finished.wait(60):
            _say(screen, ("", ""), f"{description}: {sum(amounts) / (total or 1):.0%}")

    threading.Thread(target=report, daemon=True).start()
    try:
        yield amounts.append
    finally:
        finished.set()
