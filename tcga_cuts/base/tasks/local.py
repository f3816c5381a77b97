"""Tasks on this machine: in this process, or on loky's worker processes with the matrix memory-mapped."""

import gc
import importlib
import multiprocessing.resource_tracker
import os
import pkgutil
import shutil
import signal
import sys
import tempfile
import threading
import time
import uuid
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, as_completed
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from joblib.externals.loky import BrokenProcessPool, ProcessPoolExecutor, process_executor
from joblib.externals.loky.backend import resource_tracker

from tcga_cuts.base.errors import TcgaCutsError
from tcga_cuts.base.tasks.execution import Finished, execute
from tcga_cuts.base.tasks.parcel import Parcel, SentArrays

_ONE_THREAD = {f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL", "BLIS", "NUMEXPR")} | {
    "VECLIB_MAXIMUM_THREADS": "1"
}


class _Workers:
    """Processes that take queued calls in order, whatever the caller is doing meanwhile.

    loky prints a traceback if it is killed with a backlog, so the queue is that of a pool of threads, each
    of which hands over one call and waits for it.
    """

    def __init__(self, count: int, modules: Sequence[str]) -> None:
        self.count = count
        self._feeders, self._handing_over = ThreadPoolExecutor(count), threading.Lock()
        self._handed_over: list[Future[Any]] = []
        self._stopped = False
        self._earlier_threads = set(threading.enumerate())
        self._pool = ProcessPoolExecutor(
            count, initializer=_start_worker, initargs=(os.getpid(), modules), env=_ONE_THREAD
        )

    def launch(self) -> None:
        self._handed_over.append(self._pool.submit(int))

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Future[Any]:
        return self._feeders.submit(self._call, function, *arguments)

    def stop(self) -> None:
        self._feeders.shutdown(wait=False, cancel_futures=True)
        with self._handing_over:
            self._stopped = True
        deadline = time.monotonic() + 1  # loky needs a moment to take up the last call
        while time.monotonic() < deadline and not all(f.running() or f.done() for f in self._handed_over):
            time.sleep(0.001)
        self._pool.shutdown(kill_workers=True)
        # loky's queue frees its semaphores in a daemon thread. An exit in the midst of that prints a warning.
        for thread in set(threading.enumerate()) - self._earlier_threads:
            if thread.name == "QueueFeederThread":
                thread.join(1)

    def _call(self, function: Callable[..., Any], *arguments: Any) -> Any:
        with self._handing_over:
            if self._stopped:
                return None
            future = self._pool.submit(function, *arguments)
            self._handed_over = [future, *(other for other in self._handed_over if not other.done())]
        return future.result()


class LocalBackend:
    """Starts workers when there is first work for more than one, and keeps them until it is closed."""

    def __init__(self, jobs: int) -> None:
        self._jobs = jobs
        self._workers: _Workers | None = None
        self._open_calls = 0
        self._folder: Path | None = None
        self._sent = SentArrays(self._write, Path.unlink)

    def warm_up(self, tasks: int, rehearsals: Sequence[str]) -> None:
        if min(self._jobs, tasks) > 1 and self._workers is None:
            workers = self._enough_workers(tasks, [name.partition(":")[0] for name in rehearsals])
            for name in rehearsals:
                if ":" in name:
                    workers.submit(_rehearse, name)

    @contextmanager
    def start(self, parcel: Parcel, items: Mapping[str, Any]) -> Iterator[Finished]:
        if min(self._jobs, len(items)) == 1:
            yield ((name, execute(*parcel, item, restore_threads=True)) for name, item in items.items())
            return

        files = self._sent.handles(parcel.arrays)
        workers = self._enough_workers(len(items))
        self._open_calls += 1
        try:
            names = {
                workers.submit(_execute_mapped, parcel.pickled, files, items[name]): name for name in items
            }
            yield ((names[future], future.result()) for future in as_completed(names))
            if not all(future.done() for future in names):
                self._stop_workers()
        except BaseException as error:
            self._stop_workers()
            if isinstance(error, BrokenProcessPool):
                raise TcgaCutsError(
                    "A worker process died, most likely for lack of memory. Run again with fewer --jobs."
                ) from error
            raise
        finally:
            self._open_calls -= 1

    def close(self) -> None:
        self._stop_workers()
        self._sent.forget()
        if self._folder is not None:
            shutil.rmtree(self._folder, ignore_errors=True)
            resource_tracker.unregister(str(self._folder), "folder")
            self._folder = None

    def _enough_workers(self, tasks: int, modules: Sequence[str] = ()) -> _Workers:
        count = min(self._jobs, tasks)
        if self._workers is None or (count > self._workers.count and not self._open_calls):
            self._stop_workers()
            with _interrupts_held():
                self._workers = _Workers(count, modules)
                self._workers.launch()
        return self._workers

    def _stop_workers(self) -> None:
        if self._workers is not None:
            self._workers.stop()
        self._workers = None

    def _write(self, array: np.ndarray) -> Path:
        try:
            if self._folder is None:
                self._folder = Path(tempfile.mkdtemp(prefix="tcga-cuts-"))
                resource_tracker.register(str(self._folder), "folder")  # removes it even if we are killed
            path = self._folder / f"{uuid.uuid4().hex}.npy"
            np.save(path, array, allow_pickle=False)
        except OSError as error:
            raise TcgaCutsError(
                f"The matrix ({array.nbytes / 1e6:,.0f} MB) could not be shared with the workers through "
                f"{tempfile.gettempdir()}: {error}. Set TMPDIR to a folder with room, or pass --jobs 1."
            ) from error
        return path


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """Workers started in here inherit a blocked SIGINT, so Ctrl-C draws no traceback while they load."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    # Starting either tracker unblocks the signal.
    resource_tracker.ensure_running()
    multiprocessing.resource_tracker.ensure_running()
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _start_worker(parent: int, modules: Sequence[str]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent stops its workers
    if os.name == "posix":
        threading.Thread(target=_exit_when_orphaned, args=(parent,), daemon=True).start()
    # With psutil at hand, loky takes the kernels and the mapped matrix for a leak, and replaces the worker.
    process_executor._MAX_MEMORY_LEAK_SIZE = sys.maxsize
    gc.set_threshold(20_000)  # importing and compiling make many objects and little garbage
    for module in modules:
        importlib.import_module(module)
    gc.freeze()


def _rehearse(name: str) -> None:
    pkgutil.resolve_name(name)()


def _exit_when_orphaned(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.5)
    os._exit(1)


def _execute_mapped(pickled: bytes, files: list[Path], item: Any) -> str:
    # Copy-on-write, since read-only arrays would make numba compile every kernel a second time.
    arrays = [np.asarray(np.load(file, mmap_mode="c", allow_pickle=False)) for file in files]
    return execute(pickled, arrays, item, restore_threads=False)
