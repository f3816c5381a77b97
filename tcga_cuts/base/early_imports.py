"""Slow libraries that a command needs later are imported while it waits for a large file."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from importlib import import_module
from typing import TypeVar

Result = TypeVar("Result")

_needed: ContextVar[tuple[str, ...]] = ContextVar("modules_needed_later", default=())


@contextmanager
def needing_later(*modules: str) -> Iterator[None]:
    """Within this block, `while_importing` imports these modules."""
    token = _needed.set(modules)
    try:
        yield
    finally:
        _needed.reset(token)


def while_importing(work: Callable[[], Result]) -> Result:
    """What `work` returns. It has a second thread, so it must import nothing and seldom need the GIL."""
    with ThreadPoolExecutor(1) as pool:
        working = pool.submit(work)
        for module in _needed.get():
            with suppress(Exception):  # the code that needs it does without, or says what is wrong
                import_module(module)
        return working.result()
