"""Loops that no library has, compiled by Numba. Import a module of this package only where it is needed.

The loops are serial and release the GIL; the job pool runs them on strips. Numba's own `parallel=True` can abort
the process when two threads call in at once.
"""

import ast
import contextlib
import functools
import hashlib
import inspect
import pickle
import zlib
from collections.abc import Callable
from importlib import metadata
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import CompileResultCacheImpl, FunctionCache, IndexDataCacheFile
from numba.core.serialize import dumps

Function = TypeVar("Function", bound=Callable[..., Any])
_OPTIONS = {"nogil": True, "error_model": "numpy"}


class _Checked(CompileResultCacheImpl):  # type: ignore[misc]
    """Stores machine code under zlib's checksum: damaged code would load, and then crash the process."""

    def reduce(self, compiled: Any) -> bytes:
        return zlib.compress(dumps(super().reduce(compiled)), 1)

    def rebuild(self, context: Any, stored: bytes) -> Any:
        return super().rebuild(context, pickle.loads(zlib.decompress(stored)))


@functools.cache
def _release() -> str:
    try:
        return metadata.version("rasterlab")
    except metadata.PackageNotFoundError:  # run from its source, without being installed
        return ""


@functools.cache
def _imported_names(source: bytes) -> set[str]:
    """Whatever in its import statements could be the name of a module."""
    names = set()
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import | ast.ImportFrom):
            names |= {getattr(node, "module", None) or "", *(alias.name for alias in node.names)}
    return {name.rpartition(".")[2] for name in names}


def _fingerprint(file: Path) -> str:
    """A hash of what decides a file's machine code: the release, the options, its text and the siblings it imports."""
    sources: dict[Path, bytes] = {}
    waiting = [file]
    while waiting:
        if (path := waiting.pop()) not in sources and path.is_file():
            sources[path] = path.read_bytes()
            waiting += [path.with_name(f"{name}.py") for name in _imported_names(sources[path])]
    parts = [_release().encode(), repr(_OPTIONS).encode(), *(sources[path] for path in sorted(sources))]
    return hashlib.sha256(b"\0".join(parts)).hexdigest()


class _Cache(FunctionCache):  # type: ignore[misc]
    """Numba's cache, but it follows inlined code, and trouble with its files costs only a compilation."""

    _impl_class = _Checked

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        # Numba's own stamp is of the function's file alone, or in a bundle of the program, of which Windows has two.
        stamp = _fingerprint(Path(inspect.getfile(function)))
        self._cache_file = IndexDataCacheFile(self._cache_path, self._impl.filename_base, stamp)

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


def jit(function: Function) -> Function:
    """Compile on first call, and keep the machine code on disk if there is a place for it."""
    compiled = numba.njit(**_OPTIONS)(function)
    with contextlib.suppress(RuntimeError, OSError):  # no writable folder, or no readable source
        compiled._cache = _Cache(function)  # as `cache=True` does with Numba's own class
    return cast(Function, compiled)


def shared(function: Function) -> Function:
    """As `inline`, but LLVM does the inlining. That compiles faster where a helper is called in many places."""
    return cast(
        Function, numba.njit(forceinline=True, no_cpython_wrapper=True, no_cfunc_wrapper=True, **_OPTIONS)(function)
    )


def inline(function: Function) -> Function:
    """A helper that is compiled into the `jit` functions that call it."""
    return cast(Function, numba.njit(inline="always", **_OPTIONS)(function))
