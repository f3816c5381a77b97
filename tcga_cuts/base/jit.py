"""The one way kernels are compiled: cached on disk, free of the GIL, and without Python's division checks.

numba chooses the cache's folder: NUMBA_CACHE_DIR, else `__pycache__`, else the user's cache folder.
"""

import ast
import hashlib
import logging
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from importlib.util import resolve_name
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import FunctionCache, IndexDataCacheFile

log = logging.getLogger(__name__)

Function = TypeVar("Function", bound=Callable[..., Any])

# Sums may be reordered so that loops vectorise; NaN and infinity keep their meaning.
_FAST_MATH = {"reassoc", "contract", "nsz", "arcp"}
_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "fastmath": _FAST_MATH,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
}


def kernel(function: Function) -> Function:
    compiled: Any = numba.njit(function, **_OPTIONS)
    try:
        compiled._cache = _KernelCache(function)
    except RuntimeError:  # numba found no folder to write to
        _warn_uncached()
    return cast(Function, compiled)


def inlined(function: Function) -> Function:
    """For a large kernel with one caller, which would otherwise be optimised once alone and again there."""
    return cast(Function, numba.njit(function, inline="always"))


class _KernelCache(FunctionCache):
    """numba's cache, with files named after everything that their machine code depends on.

    numba checks only the kernel's own file, though the kernels and constants it imports are compiled in.
    It also reuses numbered files, which an interrupted write or a second process can leave mismatched.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._stem = f"{function.__module__}.{function.__qualname__}-".replace("<locals>", "locals")
        self._sources = _sources_digest(function.__module__)

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        try:
            stored = self._entry(signature, context.codegen()).load(signature)
        except Exception:  # a damaged file can fail in any way, and is replaced after compiling
            return None
        return None if stored is None else self._impl.rebuild(context, stored)

    def save_overload(self, signature: Any, result: Any) -> None:
        if not self._impl.check_cachable(result):
            return
        try:
            self._impl.locator.ensure_cache_path()
            entry = self._entry(signature, result.codegen)
            entry.flush()
            entry.save(signature, self._impl.reduce(result))
        except OSError:
            _warn_uncached()
        with suppress(OSError):
            for file in Path(self.cache_path).glob(f"{self._stem}*.nb[ic]"):
                if not file.name.startswith(self._stem + self._sources):
                    file.unlink()

    def _entry(self, signature: Any, codegen: Any) -> IndexDataCacheFile:
        python = sys.implementation.cache_tag
        variant = _digest(repr((self._index_key(signature, codegen), numba.__version__, python)).encode())
        return IndexDataCacheFile(self.cache_path, f"{self._stem}{self._sources}-{variant}", self._sources)


@cache
def _warn_uncached() -> None:
    log.warning(
        "Compiled code cannot be kept, so every run compiles it again. "
        "Set NUMBA_CACHE_DIR to a folder that you can write to."
    )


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
    imports = _imports(ast.parse(source), module.__package__)
    return _digest(source), [other for other in imports if other.split(".")[0] == name.split(".")[0]]


def _imports(tree: ast.Module, package: str | None) -> Iterator[str]:
    for node in tree.body:
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            origin = resolve_name("." * node.level + (node.module or ""), package)
            yield from (origin, *(f"{origin}.{alias.name}" for alias in node.names))
