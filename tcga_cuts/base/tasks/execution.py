"""Running one task, under the same conditions wherever that is."""

import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager
from contextvars import ContextVar
from typing import Any, Protocol

import numpy as np
import scipy.linalg  # noqa: F401  (its own BLAS can be limited only once it is loaded)
from threadpoolctl import threadpool_limits

from tcga_cuts.base import progress
from tcga_cuts.base.tasks.parcel import Parcel, unpack

Finished = Iterator[tuple[str, str]]  # each task's name and its result as JSON, as they come

inside_task: ContextVar[bool] = ContextVar("inside_task", default=False)


class Backend(Protocol):
    def warm_up(self, tasks: int, rehearsals: Sequence[str]) -> None: ...

    def start(self, parcel: Parcel, items: Mapping[str, Any]) -> AbstractContextManager[Finished]:
        """Run the parcel's function on each named item. Leaving the block gives up what is unfinished."""

    def close(self) -> None: ...


def execute(pickled: bytes, arrays: list[np.ndarray], item: Any, *, restore_threads: bool) -> str:
    """Return the result as JSON. Workers leave the thread limit on, as another task may be running."""
    function, shared = unpack(pickled, arrays)
    limits = threadpool_limits(1)
    token = inside_task.set(True)
    try:
        with progress.shown_by(None):
            result = function(shared, item)
    finally:
        inside_task.reset(token)
        if restore_threads:
            limits.restore_original_limits()
    return json.dumps(result, default=_plain)


def _plain(value: object) -> Any:
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    raise TypeError(f"A task's result must be plain data, but it holds a {type(value).__name__}.")
