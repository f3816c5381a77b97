"""Tasks on a running Dask cluster. Results come back to this process, so workers need no shared disk."""

import logging
import pkgutil
import uuid
from collections.abc import Generator, Mapping, Sequence
from concurrent.futures import CancelledError
from contextlib import AbstractContextManager, closing, suppress
from pathlib import Path
from typing import Any

import numpy as np

from tcga_cuts.base.errors import InputError, TcgaCutsError
from tcga_cuts.base.tasks.execution import Finished, execute
from tcga_cuts.base.tasks.parcel import Parcel, SentArrays
from tcga_cuts.base.version import VERSION

log = logging.getLogger(__name__)

CONNECT_SECONDS = 10.0
_ATTEMPTS = 3


class DaskBackend:
    def __init__(self, scheduler: str) -> None:
        try:
            import distributed
        except ImportError as error:
            raise InputError(
                "--scheduler needs Dask, which is not installed. Run: pip install 'dask[distributed]'"
            ) from error
        self._distributed = distributed
        self._scheduler = scheduler
        self._client = self._connect()
        self._sent = SentArrays(self._send, distributed.Future.release)
        self._paused_memory_manager = False
        try:
            self._check_workers()
            # It deletes spare copies every few seconds, and the matrix would be sent again for each stage.
            if self._client.amm.running():
                self._paused_memory_manager = True
                self._client.amm.stop()
        except BaseException:
            self.close()
            raise

    def warm_up(self, tasks: int, rehearsals: Sequence[str]) -> None:
        """The cluster's workers are running already."""

    def start(self, parcel: Parcel, items: Mapping[str, Any]) -> AbstractContextManager[Finished]:
        return closing(self._run(parcel, items))

    def _run(self, parcel: Parcel, items: Mapping[str, Any]) -> Generator[tuple[str, str], None, None]:
        """Dask repeats a dead worker's tasks. If every copy of the data went too, it is sent again."""
        left = dict(items)
        failures = 0
        while left:
            before = len(left)
            try:
                yield from self._attempt(parcel, left)
            except _ClusterLoss as loss:
                failures = failures + 1 if len(left) == before else 1
                if failures == _ATTEMPTS or self._client.status != "running":
                    raise TcgaCutsError(
                        f"Lost contact with the Dask cluster at {self._scheduler}, with {len(left)} tasks "
                        "to go. Start it again, and repeat the command."
                    ) from loss.__cause__
                log.warning("The Dask cluster lost the data; sending it again.")
                self._sent.forget()

    def close(self) -> None:
        if self._paused_memory_manager and self._client.status == "running":
            with suppress(OSError):
                self._client.amm.start()
        self._sent.forget()
        with suppress(OSError):
            self._client.close(timeout=2)

    def _attempt(self, parcel: Parcel, left: dict[str, Any]) -> Finished:
        names = {}
        try:
            try:
                self._check_workers()
                arrays = self._sent.handles(parcel.arrays)
                pickled = self._send(parcel.pickled)
                for name, item in left.items():
                    # Wrapped, as Dask reads a bare tuple or string as a reference to another task.
                    future = self._client.submit(_Task(VERSION, item), pickled, *arrays, key=_new_key("task"))
                    names[future] = name
            except (OSError, CancelledError) as error:
                raise _ClusterLoss from error
            for future in self._distributed.as_completed(names, loop=self._client.loop):
                yield names[future], self._result(future)
                del left[names[future]]
        finally:
            for future in names:
                future.release()

    def _result(self, future: Any) -> str:
        try:
            return future.result()
        except self._distributed.KilledWorker as error:
            raise TcgaCutsError(
                "Several Dask workers died on the same task, most likely for lack of memory. "
                "Give them a higher --memory-limit or fewer --nthreads."
            ) from error
        except (OSError, CancelledError) as error:
            if future.status == "error":
                raise
            raise _ClusterLoss from error

    def _connect(self) -> Any:
        is_file = self._scheduler.endswith(".json")
        if is_file and not Path(self._scheduler).is_file():
            raise InputError(f"The Dask scheduler file {self._scheduler} does not exist. Check --scheduler.")
        target = {"scheduler_file" if is_file else "address": self._scheduler}
        try:
            return self._distributed.Client(**target, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, KeyError) as error:
            raise InputError(
                f"No Dask scheduler answers at {self._scheduler}. Start one with `dask scheduler`, and give "
                "--scheduler the address it prints, such as tcp://127.0.0.1:8786."
            ) from error

    def _check_workers(self) -> None:
        if not self._client.nthreads():
            log.info("Waiting for a worker to join the Dask scheduler at %s.", self._scheduler)
            self._client.wait_for_workers(1)
        # A standard-library function, so that it also runs on a worker without this package.
        versions = self._client.run(pkgutil.resolve_name, "tcga_cuts:__version__", on_error="return")
        for worker, version in versions.items():
            if not isinstance(version, OSError):  # one that has just died is the scheduler's concern
                _require_version(VERSION, version, worker)

    def _send(self, data: np.ndarray | bytes) -> Any:
        key = _new_key("data")
        return self._client.scatter({key: data}, broadcast=True, direct=False)[key]


class _ClusterLoss(Exception):
    """Data or a connection went away; the tasks themselves did nothing wrong."""


class _Task:
    def __init__(self, version: str, item: Any) -> None:
        self.version, self.item = version, item

    def __call__(self, pickled: bytes, *arrays: np.ndarray) -> str:
        from distributed import get_worker

        _require_version(self.version, VERSION, get_worker().address)  # it may have joined late
        return execute(pickled, list(arrays), self.item, restore_threads=False)


def _new_key(kind: str) -> str:
    return f"tcga_cuts_{kind}-{uuid.uuid4().hex}"


def _require_version(ours: str, theirs: object, worker: str) -> None:
    if theirs != ours:
        has = f"has tcga-cuts {theirs}" if isinstance(theirs, str) else "cannot import tcga-cuts"
        raise InputError(
            f"The Dask worker at {worker} {has}, but this is version {ours}. "
            "Start the scheduler and every worker from the same environment as this command."
        )
