"""Tasks on this machine: in this process, or on loky's worker processes with the matrix memory-mapped."""

import multiprocessing.resource_tracker
import os
import shutil
import signal
import tempfile
import threading
import time
import uuid
from collections.abc import Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
from joblib.externals.loky import BrokenProcessPool, ProcessPoolExecutor
from joblib.externals.loky.backend import resource_tracker

from tcga_cuts.base.errors import TcgaCutsError
from tcga_cuts.base.tasks.execution import Finished, execute
from tcga_cuts.base.tasks.parcel import Parcel, SentArrays

_ONE_THREAD = {f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL", "BLIS", "NUMEXPR")} | {
    "VECLIB_MAXIMUM_THREADS": "1"
}


class LocalBackend:
    """Starts workers when there is first work for more than one, and keeps them until it is closed."""

    def __init__(self, jobs: int) -> None:
        self._jobs = jobs
        self._pool: Any = None
        self._workers = 0
        self._running: dict[Future[str], str] = {}
        self._folder: Path | None = None
        self._sent = SentArrays(self._write, Path.unlink)

    def run(self, parcel: Parcel, items: Mapping[str, Any], finished: Finished) -> None:
        workers = min(self._jobs, len(items))
        if workers == 1:
            for name, item in items.items():
                finished(name, execute(*parcel, item, restore_threads=True))
            return

        files = self._sent.handles(parcel.arrays)
        waiting = iter(items.items())

        def submit(count: int) -> None:
            for name, item in islice(waiting, count):
                self._running[self._pool.submit(_execute_mapped, parcel.pickled, files, item)] = name

        try:
            with _interrupts_held():
                self._grow(workers)
                submit(workers)
            while self._running:
                for future in wait(self._running, return_when=FIRST_COMPLETED).done:
                    finished(self._running.pop(future), future.result())
                    submit(1)
        except BaseException as error:
            self._stop_workers()
            if isinstance(error, BrokenProcessPool):
                raise TcgaCutsError(
                    "A worker process died, most likely for lack of memory. Run again with fewer --jobs."
                ) from error
            raise

    def close(self) -> None:
        self._stop_workers()
        self._sent.forget()
        if self._folder is not None:
            shutil.rmtree(self._folder, ignore_errors=True)
            resource_tracker.unregister(str(self._folder), "folder")
            self._folder = None

    def _grow(self, workers: int) -> None:
        if workers > self._workers:
            self._stop_workers()
            self._pool = ProcessPoolExecutor(
                workers, initializer=_start_worker, initargs=(os.getpid(),), env=_ONE_THREAD
            )
            self._workers = workers

    def _stop_workers(self) -> None:
        if self._pool is not None:
            # loky prints a traceback if it is killed with a backlog, so it never gets more than a task
            # per worker, and has a moment to take up the last one.
            deadline = time.monotonic() + 1
            while time.monotonic() < deadline and not all(f.running() or f.done() for f in self._running):
                time.sleep(0.001)
            self._pool.shutdown(kill_workers=True)
        self._pool, self._workers, self._running = None, 0, {}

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


def _start_worker(parent: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent stops its workers
    if os.name == "posix":
        threading.Thread(target=_exit_when_orphaned, args=(parent,), daemon=True).start()


def _exit_when_orphaned(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.5)
    os._exit(1)


def _execute_mapped(pickled: bytes, files: list[Path], item: Any) -> str:
    # Copy-on-write, since read-only arrays would make numba compile every kernel a second time.
    arrays = [np.asarray(np.load(file, mmap_mode="c", allow_pickle=False)) for file in files]
    return execute(pickled, arrays, item, restore_threads=False)
