"""Run many jobs that wait on a network or a disk, in a way that Ctrl-C ends at once."""

import queue
import threading
import time
from collections.abc import Callable, Sequence
from typing import TypeVar

Item = TypeVar("Item")

_GRACE_SECONDS = 1.0


def for_each(
    work: Callable[[Item], None], items: Sequence[Item], threads: int, stop: threading.Event | None = None
) -> None:
    """Call `work` on each item until all are done, one raises, or `stop` is set.

    The threads are daemons: an executor's would hold up the exit until a stalled read timed out.
    """
    stop = stop or threading.Event()
    waiting: queue.SimpleQueue[Item] = queue.SimpleQueue()
    for item in items:
        waiting.put(item)
    errors: list[BaseException] = []

    def drain(finished: threading.Event) -> None:
        try:
            while not stop.is_set():
                work(waiting.get_nowait())
        except queue.Empty:
            pass
        except BaseException as error:
            errors.append(error)
            stop.set()
        finally:
            finished.set()

    workers = [threading.Event() for _ in range(min(threads, len(items)))]
    try:
        for finished in workers:
            threading.Thread(target=drain, args=(finished,), daemon=True).start()
        for finished in workers:
            while not finished.wait(0.1) and not stop.is_set():
                pass
    except BaseException:
        stop.set()
        raise
    finally:
        deadline = time.monotonic() + _GRACE_SECONDS
        for finished in workers:
            finished.wait(max(0.0, deadline - time.monotonic()))
    if errors:
        raise errors[0]
