"""The one way kernels are compiled: cached on disk, free of the GIL, and without Python's division checks.

numba chooses the cache's folder: NUMBA_CACHE_DIR, else `__pycache__`, else the user's cache folder.
"""

import logging
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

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
_BORROWS = "_borrows_its_arrays"
# numba does not promise to keep this switch. Without it, references are counted as they are elsewhere.
_CAN_BORROW = hasattr(getattr(numba.core.options, "DefaultOptions", None), "_nrt")


def borrowing(function: Function) -> Function:
    """Goes below `kernel` or `inner`, for a function that makes no array and returns none.

    It then counts no references to its arrays and their slices, which takes a tenth of a solver's time.
    """
    setattr(function, _BORROWS, True)
    return function


def kernel(function: Function) -> Function:
    """Return `function` compiled at its first call, for Python and for other kernels to call."""
    try:
        compiled: Any = numba.njit(function, cache=True, **_options(function))
    except RuntimeError:  # numba found no folder to write to
        _warn_uncached()
        return cast(Function, numba.njit(function, **_options(function)))
    with suppress(ImportError, AttributeError, TypeError):  # numba has changed, so its public cache stays
        from tcga_cuts.base.kernel_cache import KernelCache

        compiled._cache = KernelCache(function, _warn_uncached)
    return cast(Function, compiled)


def inlined(function: Function) -> Function:
    """For a large kernel with one caller, which would otherwise be optimised once alone and again there."""
    return cast(Function, numba.njit(function, inline="always"))


def inner(function: Function) -> Function:
    """For a kernel that only kernels call, which so needs neither a Python wrapper nor a cache file."""
    return cast(Function, register_jitable(**_options(function))(function))


def _options(function: Callable[..., Any]) -> dict[str, Any]:
    return _OPTIONS | {"_nrt": not hasattr(function, _BORROWS)} if _CAN_BORROW else _OPTIONS


@cache
def _warn_uncached() -> None:
    log.warning(
        "Compiled code cannot be kept, so every run compiles it again. "
        "Set NUMBA_CACHE_DIR to a folder that you can write to."
    )
