"""How long work reports its progress. The library is silent until the command line installs a display."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar

Advance = Callable[[float], None]
Display = Callable[[str, float, bool], AbstractContextManager[Advance]]

_display: ContextVar[Display | None] = ContextVar("display", default=None)


@contextmanager
def shown_by(display: Display | None) -> Iterator[None]:
    token = _display.set(display)
    try:
        yield
    finally:
        _display.reset(token)


@contextmanager
def task(description: str, total: float, *, in_bytes: bool = False) -> Iterator[Advance]:
    """Yield a function to call, from any thread, with each amount of work done."""
    display = _display.get()
    if display is None:
        yield lambda amount: None
    else:
        with display(description, total, in_bytes) as advance:
            yield advance
