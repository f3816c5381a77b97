"""joblib's worker processes as a queue of calls, which runs in the background and can be stopped at once."""

import ctypes
import gc
import importlib
import math
import multiprocessing
import multiprocessing.resource_tracker
import os
import platform
import shutil
import signal
import threading
import time
import traceback
import warnings
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Any

from joblib import Parallel, delayed, parallel_config

_IDLE_SECONDS = 24 * 3600  # workers wait while the input is downloaded and read
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3  # glibc's numbers for two of its allocator's settings
_KEPT_BYTES = 256 << 20
_CLEARING_UP = ("ExecutorManagerThread", "QueueFeederThread")

# joblib has one pool for the whole process, so only one `Workers` can have it at a time.
_pool_taken = threading.Lock()


class Workers:
    """Processes that take queued calls in order, whatever the caller is doing meanwhile.

    joblib prints a traceback if it is stopped with a backlog, so the queue is that of a pool of threads, each
    of which hands over one call and waits for it.
    """

    def __init__(self, count: int, modules: Sequence[str], folder: Path) -> None:
        self.count = count
        self._start_with = os.getpid(), tuple(modules), folder
        self._handing_over, self._stopped = threading.Lock(), False
        # One to spare, so that a worker finds its next call waiting.
        self._feeders = ThreadPoolExecutor(count + 1, initializer=_hold_interrupts)

    @classmethod
    def start(cls, count: int, modules: Sequence[str], folder: Path) -> "Workers | None":
        """Workers that import `modules`, and remove `folder` if this process is killed.

        None if another analysis in this process has the pool.
        """
        workers = cls(count, modules, folder)
        # Should a later joblib pay no heed to `_allow_growth`, replacing a worker loses no call.
        warnings.filterwarnings("ignore", "A worker stopped while some jobs were given")
        if not _pool_taken.acquire(blocking=False):
            return None
        try:
            # This starts the processes that track semaphores, which in a feeder would undo its signal mask.
            with workers._parallel():
                if os.name == "posix":
                    multiprocessing.resource_tracker.ensure_running()
            workers.submit(int)
        except BaseException:
            workers.stop()
            raise
        return workers

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Future[Any]:
        """The future result of `function(*arguments)`."""
        return self._feeders.submit(self._call, function, arguments)

    def stop(self) -> None:
        """Give up all calls, and leave no worker behind."""
        try:
            with self._handing_over:
                self._stopped = True
            # joblib has no call that ends its workers, but it clears its pool away when they die.
            for child in multiprocessing.active_children():
                if child.name.startswith("LokyProcess") and child.pid:
                    with suppress(OSError):  # it has just died
                        os.kill(child.pid, getattr(signal, "SIGKILL", signal.SIGTERM))
            self._feeders.shutdown(cancel_futures=True)
            for thread in threading.enumerate():  # an exit in the midst of that would print a warning
                if thread.name in _CLEARING_UP:
                    thread.join(1)
        finally:
            _pool_taken.release()

    def _parallel(self) -> Parallel:
        options = {"initializer": _start_worker, "initargs": self._start_with}
        with parallel_config("loky", inner_max_num_threads=1, idle_worker_timeout=_IDLE_SECONDS, **options):
            return Parallel(self.count, return_as="generator", max_nbytes=None)

    def _call(self, function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
        with self._handing_over:
            if self._stopped:
                return None
            coming = self._parallel()([delayed(_result_or_error)(function, arguments)])
        (result,) = coming
        if isinstance(result, Exception):
            raise result
        return result


def _result_or_error(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    """If it were raised, joblib would fail the other calls too, and one of those might be reported first."""
    try:
        return function(*arguments)
    except Exception as error:
        error.add_note(f"In a worker process:\n{traceback.format_exc()}")
        return error


def _hold_interrupts() -> None:
    """Workers that this thread starts inherit that, so Ctrl-C draws no traceback while they load."""
    if hasattr(signal, "pthread_sigmask"):
        signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})


def _start_worker(parent: int, modules: Sequence[str], folder: Path) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent stops its workers
    if os.name == "posix":
        signal.signal(signal.SIGTERM, signal.SIG_IGN)  # sent to all, it must leave one to remove the folder
        threading.Thread(target=_leave_when_orphaned, args=(parent, folder), daemon=True).start()
    _keep_freed_memory()
    _allow_growth()
    gc.set_threshold(20_000)  # importing and compiling make many objects and little garbage
    for module in modules:
        importlib.import_module(module)
    gc.freeze()


def _keep_freed_memory() -> None:
    """A fold frees large arrays and asks for them again. Fresh pages can take a twelfth of its time."""
    if platform.libc_ver()[0] == "glibc":
        mallopt = ctypes.CDLL(None).mallopt
        # An old glibc refuses the first, and the second alone would send even small arrays to the system.
        if mallopt(_M_MMAP_THRESHOLD, _KEPT_BYTES):
            mallopt(_M_TRIM_THRESHOLD, _KEPT_BYTES)


def _allow_growth() -> None:
    """Where psutil is installed, joblib takes 300 MB of libraries and kernels for a leak, and starts anew."""
    with suppress(ImportError):
        from joblib.externals.loky import process_executor

        process_executor._MAX_MEMORY_LEAK_SIZE = math.inf


def _leave_when_orphaned(parent: int, folder: Path) -> None:
    while os.getppid() == parent:
        time.sleep(0.5)
    shutil.rmtree(folder, ignore_errors=True)
    os._exit(1)
