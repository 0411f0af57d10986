"""Loops that no library has, compiled by Numba. Import a module of this package only where it is needed.

Kernels are serial and release the GIL; the job pool runs them on strips. Numba's own `parallel=True` can abort
the process when two threads call in at once.
"""

import functools
import pickle
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])
_OPTIONS = {"nogil": True, "error_model": "numpy"}


def kernel(function: Function) -> Function:
    """Compile on first call, and keep the machine code on disk if there is a place for it."""
    uncached = numba.njit(**_OPTIONS)(function)
    try:
        compiled = numba.njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:  # no writable folder
        compiled = uncached

    @functools.wraps(function)
    def call(*args: Any) -> Any:
        nonlocal compiled
        try:
            return compiled(*args)
        except (OSError, EOFError, pickle.UnpicklingError):  # a full disk or a damaged cache
            compiled = uncached
            return compiled(*args)

    return cast(Function, call)


def inline(function: Function) -> Function:
    """A helper that kernels call."""
    return cast(Function, numba.njit(inline="always", **_OPTIONS)(function))
