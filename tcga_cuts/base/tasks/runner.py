"""Run independent tasks wherever the user asked, skipping those that an earlier run finished."""

import json
import logging
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from pathlib import Path
from typing import Any, Self, TypeVar

import joblib

from tcga_cuts.base import progress
from tcga_cuts.base.errors import InputError
from tcga_cuts.base.tasks.cluster import DaskBackend
from tcga_cuts.base.tasks.execution import Backend, inside_task
from tcga_cuts.base.tasks.fingerprint import fingerprint
from tcga_cuts.base.tasks.local import LocalBackend
from tcga_cuts.base.tasks.parcel import pack
from tcga_cuts.base.tasks.store import FORMAT, Store, task_name
from tcga_cuts.base.version import VERSION

log = logging.getLogger(__name__)

_PACKAGE = Path(__file__).parents[2]

Shared = TypeVar("Shared")
Item = TypeVar("Item")


class Runner:
    """Use it in a `with` block, which connects to any scheduler at once and leaves no worker behind.

    `jobs` defaults to the cores this process may use. `threads` is how many of them work done in the
    calling process can take. Without a `store`, no result is kept or reused.
    """

    def __init__(
        self, jobs: int | None = None, scheduler: str | None = None, store: Path | None = None
    ) -> None:
        if jobs is not None and jobs < 1:
            raise InputError(f"--jobs must be at least 1, not {jobs}. Leave it out to use every core.")
        cores = 1 if inside_task.get() else joblib.cpu_count()
        self._jobs = 1 if inside_task.get() else jobs or cores
        self.threads: int = min(self._jobs, cores)
        self._scheduler = scheduler
        self._store = Store(store)
        self._backend: Backend | None = None

    def __enter__(self) -> Self:
        self._backend = DaskBackend(self._scheduler) if self._scheduler else LocalBackend(self._jobs)
        return self

    def __exit__(self, *exception: object) -> None:
        if self._backend is not None:
            self._backend.close()
        self._backend = None

    def warm_up(self, tasks: int, *rehearsals: str) -> None:
        """Start workers for so many coming tasks, while this process does something else.

        A rehearsal is "module", which every worker imports, or "module:function", which one also calls.
        """
        if self._backend is not None:
            self._backend.warm_up(tasks, rehearsals)

    def map(
        self,
        function: Callable[[Shared, Item], Any],
        shared: Shared,
        items: Iterable[Item],
        *,
        key: str,
        description: str,
    ) -> list[Any]:
        """Return `function(shared, item)` for each item, in order.

        `function` is defined at the top of a module and leaves `shared` unchanged. `key` is a fingerprint
        of everything in `shared` that can affect a result. Results always pass through JSON, so tuples
        and arrays come back as lists, and the keys of a dict as strings.
        """
        with self.start(function, shared, items, key=key, description=description) as results:
            return results()

    @contextmanager
    def start(
        self,
        function: Callable[[Shared, Item], Any],
        shared: Shared,
        items: Iterable[Item],
        *,
        key: str,
        description: str,
    ) -> Iterator[Callable[[], list[Any]]]:
        """Queue what `map` would run, and yield a function that waits for the results.

        Local workers go on from one call's tasks to the next while the caller does other work.
        """
        items = list(items)
        code = fingerprint(FORMAT, VERSION, _code())
        call = fingerprint(code, key, function.__module__, function.__qualname__)
        names = [task_name(code, fingerprint(call, item)) for item in items]
        tasks = dict(zip(names, items, strict=True))
        self._store.remove_stale(code)
        results = {name: kept for name in tasks if (kept := self._store.load(name)) is not None}
        if results:
            log.info("%s: reused %d of %d tasks from an earlier run.", description, len(results), len(tasks))
        left = {name: item for name, item in tasks.items() if name not in results}

        def wait() -> list[Any]:
            if len(results) < len(tasks):
                with progress.task(description, len(left)) as advance:
                    for name, result in finished:
                        self._store.save(name, result)
                        results[name] = result
                        advance(1)
            return [json.loads(results[name]) for name in names]

        with ExitStack() as stack:
            if self._backend is None:
                stack.enter_context(self)
            if left and self._backend is not None:
                finished = stack.enter_context(self._backend.start(pack((function, shared)), left))
            yield wait


@cache
def _code() -> str:
    """The package's source, since an edit or a `git pull` can change results under the same version."""
    folder = _PACKAGE
    return fingerprint(
        {file.relative_to(folder).as_posix(): file.read_bytes() for file in folder.rglob("*.py")}
    )
