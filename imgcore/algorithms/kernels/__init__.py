"""Loops that no library has, compiled by Numba. Import a module of this package only where it is needed.

Kernels are serial and release the GIL; the job pool runs them on strips. Numba's own `parallel=True` can abort
the process when two threads call in at once.
"""

import contextlib
import pickle
import zlib
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import CompileResultCacheImpl, FunctionCache
from numba.core.serialize import dumps

Function = TypeVar("Function", bound=Callable[..., Any])
_OPTIONS = {"nogil": True, "error_model": "numpy"}


class _Checked(CompileResultCacheImpl):  # type: ignore[misc]
    """Stores machine code under zlib's checksum: damaged code would load, and then crash the process."""

    def reduce(self, compiled: Any) -> bytes:
        return zlib.compress(dumps(super().reduce(compiled)), 1)

    def rebuild(self, context: Any, stored: bytes) -> Any:
        return super().rebuild(context, pickle.loads(zlib.decompress(stored)))


class _Cache(FunctionCache):  # type: ignore[misc]
    """Numba's cache, but trouble with its files costs only a compilation."""

    _impl_class = _Checked

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:  # unpickling damaged bytes can raise anything
            with contextlib.suppress(OSError):
                self.flush()  # empties the index, so that what is compiled now takes the damaged file's place
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with contextlib.suppress(Exception):  # a full disk, or a damaged index that could not be replaced
            super().save_overload(signature, compiled)


def kernel(function: Function) -> Function:
    """Compile on first call, and keep the machine code on disk if there is a place for it."""
    compiled = numba.njit(**_OPTIONS)(function)
    with contextlib.suppress(RuntimeError):  # no writable folder
        compiled._cache = _Cache(function)  # as `cache=True` does with Numba's own class
    return cast(Function, compiled)


def inline(function: Function) -> Function:
    """A helper that kernels call."""
    return cast(Function, numba.njit(inline="always", **_OPTIONS)(function))
