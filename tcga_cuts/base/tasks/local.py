"""Tasks on this machine: in this process, or on worker processes with the matrix memory-mapped."""

import pkgutil
import shutil
import tempfile
import uuid
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import BrokenExecutor, as_completed
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from tcga_cuts.base.errors import TcgaCutsError
from tcga_cuts.base.tasks.execution import Finished, execute
from tcga_cuts.base.tasks.parcel import Parcel, SentArrays
from tcga_cuts.base.tasks.workers import Workers

# Mapping a large matrix takes a tenth of a resample's time, so tasks go in batches that share the mapping.
# A batch is at most this share of what is left for each worker, so that all finish together.
_BATCH_SHARE, _LARGEST_BATCH = 1 / 3, 8


class LocalBackend:
    """Starts workers when there is first work for more than one, and keeps them until it is closed."""

    def __init__(self, jobs: int) -> None:
        self._jobs = jobs
        self._workers: Workers | None = None
        self._open_calls = 0
        self._folder = Path(tempfile.gettempdir()) / f"tcga-cuts-{uuid.uuid4().hex}"  # made when needed
        self._has_folder = False
        self._sent = SentArrays(self._write, Path.unlink)

    def warm_up(self, tasks: int, rehearsals: Sequence[str]) -> None:
        modules = [name.partition(":")[0] for name in rehearsals]
        if self._workers is None and (workers := self._enough_workers(tasks, modules)):
            for name in rehearsals:
                if ":" in name:
                    workers.submit(_rehearse, name)

    @contextmanager
    def start(self, parcel: Parcel, items: Mapping[str, Any]) -> Iterator[Finished]:
        if (workers := self._enough_workers(len(items))) is None:
            yield ((name, execute(*parcel, item, restore_threads=True)) for name, item in items.items())
            return

        files = self._sent.handles(parcel.arrays)
        self._open_calls += 1
        try:
            futures = [
                workers.submit(_execute_mapped, parcel.pickled, files, {name: items[name] for name in batch})
                for batch in _batches(list(items), workers.count)
            ]
            yield (finished for future in as_completed(futures) for finished in future.result())
            if not all(future.done() for future in futures):
                self._stop_workers()
        except BaseException as error:
            self._stop_workers()
            if isinstance(error, BrokenExecutor):
                raise TcgaCutsError(
                    "A worker process died, most likely for lack of memory. Run again with fewer --jobs."
                ) from error
            raise
        finally:
            self._open_calls -= 1

    def close(self) -> None:
        self._stop_workers()
        self._sent.forget()
        if self._has_folder:
            shutil.rmtree(self._folder, ignore_errors=True)
            self._has_folder = False

    def _enough_workers(self, tasks: int, modules: Sequence[str] = ()) -> Workers | None:
        """None if the tasks are to run in this process."""
        count = min(self._jobs, tasks)
        if count < 2:
            return None
        if self._workers is None or (count > self._workers.count and not self._open_calls):
            self._stop_workers()
            self._workers = Workers.start(count, modules, self._folder)
        return self._workers

    def _stop_workers(self) -> None:
        workers, self._workers = self._workers, None
        if workers is not None:
            workers.stop()

    def _write(self, array: np.ndarray) -> Path:
        try:
            if not self._has_folder:
                self._folder.mkdir(mode=0o700)
                self._has_folder = True
            path = self._folder / f"{uuid.uuid4().hex}.npy"
            np.save(path, array, allow_pickle=False)
        except OSError as error:
            raise TcgaCutsError(
                f"The matrix ({array.nbytes / 1e6:,.0f} MB) could not be shared with the workers through "
                f"{tempfile.gettempdir()}: {error}. Set TMPDIR to a folder with room, or pass --jobs 1."
            ) from error
        return path


def _batches(names: list[str], workers: int) -> Iterator[list[str]]:
    while names:
        size = max(1, min(int(_BATCH_SHARE * len(names) / workers), _LARGEST_BATCH))
        yield names[:size]
        names = names[size:]


def _rehearse(name: str) -> None:
    pkgutil.resolve_name(name)()


def _execute_mapped(pickled: bytes, files: list[Path], items: Mapping[str, Any]) -> list[tuple[str, str]]:
    # Copy-on-write, since read-only arrays would make numba compile every kernel a second time.
    arrays = [np.asarray(np.load(file, mmap_mode="c", allow_pickle=False)) for file in files]
    return [(name, execute(pickled, arrays, item, restore_threads=False)) for name, item in items.items()]
