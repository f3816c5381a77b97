"""A safer cache of compiled kernels than numba's own, on which it is built. Only `jit` imports this.

It leans on classes that numba does not promise to keep, so importing it fails if they have changed.
"""

import ast
import hashlib
import inspect
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, suppress
from functools import cache
from importlib.util import resolve_name
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import CompileResultCacheImpl, FunctionCache, IndexDataCacheFile

_LONGEST_WAIT = 120  # seconds, for another process to compile a kernel
# The methods used, and how many arguments each takes.
_RELIED_ON = {
    FunctionCache: {"__init__": 1, "load_overload": 2, "save_overload": 2, "_index_key": 2},
    IndexDataCacheFile: {"__init__": 3, "load": 1, "save": 2, "flush": 0},
    CompileResultCacheImpl: {"rebuild": 2, "reduce": 1, "check_cachable": 1},
}

for _kind, _methods in _RELIED_ON.items():
    for _name, _count in _methods.items():
        if len(inspect.signature(getattr(_kind, _name, lambda: None)).parameters) != _count + 1:
            raise ImportError(f"numba has changed {_kind.__name__}.{_name}")


class KernelCache(FunctionCache):
    """numba's cache, with files named after everything that their machine code depends on.

    numba checks only the kernel's own file, though the kernels and constants it imports are compiled in.
    It also reuses numbered files, which an interrupted write or a second process can leave mismatched.
    A process that finds a kernel missing holds its lock until it has saved it, so the others need only wait.
    """

    def __init__(self, function: Callable[..., Any], unsaved: Callable[[], None]) -> None:
        super().__init__(function)
        self._unsaved = unsaved
        self._stem = f"{function.__module__}.{function.__qualname__}-".replace("<locals>", "locals")
        self._sources = _sources_digest(function.__module__)
        self._compiling = ExitStack()

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        if (found := self._load(signature, context)) is None:
            from filelock import FileLock  # slow to import, and needed once after an install

            with suppress(OSError, NotImplementedError):  # without the lock, work is only done twice
                lock = FileLock(Path(self.cache_path) / f"{self._stem}lock", _LONGEST_WAIT)
                self._compiling.close()
                self._compiling.enter_context(lock)
            if (found := self._load(signature, context)) is not None:
                self._compiling.close()
        return found

    def _load(self, signature: Any, context: Any) -> Any:
        try:
            stored = self._entry(signature, context.codegen()).load(signature)
        except Exception:  # a damaged file can fail in any way, and is replaced after compiling
            return None
        return None if stored is None else self._impl.rebuild(context, stored)

    def save_overload(self, signature: Any, result: Any) -> None:
        try:
            with self._compiling:
                if self._impl.check_cachable(result):
                    self._impl.locator.ensure_cache_path()
                    entry = self._entry(signature, result.codegen)
                    entry.flush()
                    entry.save(signature, self._impl.reduce(result))
        except OSError:
            self._unsaved()
        with suppress(OSError):
            for file in Path(self.cache_path).glob(f"{self._stem}*.nb[ic]"):
                if not file.name.startswith(self._stem + self._sources):
                    file.unlink()

    def _entry(self, signature: Any, codegen: Any) -> IndexDataCacheFile:
        python = sys.implementation.cache_tag
        variant = _digest(repr((self._index_key(signature, codegen), numba.__version__, python)).encode())
        return IndexDataCacheFile(self.cache_path, f"{self._stem}{self._sources}-{variant}", self._sources)


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:16]


def _sources_digest(module: str) -> str:
    """Covers the module and all that its top-level imports reach in its own package."""
    digests: dict[str, str] = {}
    waiting = [module]
    while waiting:
        name = waiting.pop()
        if name not in digests and name in sys.modules:
            digests[name], imports = _read_module(name, id(sys.modules[name].__spec__))
            waiting += imports
    return _digest(repr(sorted(digests.items())).encode())


@cache
def _read_module(name: str, loading: int) -> tuple[str, list[str]]:
    """Read once per loading, since an edit made afterwards is not in the running code."""
    module = sys.modules[name]
    file = getattr(module, "__file__", None)
    source = Path(file).read_bytes() if file else b""
    imports = _imports(ast.parse(source).body, module.__package__)
    return _digest(source), [other for other in imports if other.split(".")[0] == name.split(".")[0]]


def _imports(statements: list[ast.stmt], package: str | None) -> Iterator[str]:
    for node in statements:
        if isinstance(node, ast.Try):
            yield from _imports(node.body, package)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            origin = resolve_name("." * node.level + (node.module or ""), package)
            yield from (origin, *(f"{origin}.{alias.name}" for alias in node.names))
