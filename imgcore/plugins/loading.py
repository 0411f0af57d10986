"""Running a plugin's file or module, and putting its operations in the registry."""

import hashlib
import importlib
import linecache
import os
import sys
import types
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TypeAlias

from imgcore.errors import FileError
from imgcore.framework import registry
from imgcore.framework.registry import Operation
from imgcore.plugins import places
from imgcore.plugins.declaring import collected
from imgcore.plugins.guard import guarded
from imgcore.text import decode

Source: TypeAlias = Path | str
"""A file's resolved path, or the name of a module."""
PATIENCE = 30.0
"""Seconds that a plugin may take to load."""
UNASKED_PATIENCE = 10.0
"""The shorter limit for a plugin that the command did not name, since it would hold up every command."""


def read(source: Source, patience: float | None = None) -> list[Operation]:
    """Run its code, and give the operations that it declares. They are not installed yet."""
    found: list[Operation] = []
    content = _content(source) if isinstance(source, Path) else b""

    def run() -> None:
        collected.set(found)
        if isinstance(source, Path):
            _execute(source, content)
        else:
            importlib.import_module(source)

    guarded(run, str(source), FileError, patience or PATIENCE)
    if not found and isinstance(source, Path):
        raise FileError(f'{source.name} has no operation. Put @imgcore.custom("Its title") above a function.')
    return [replace(each, origin=str(source)) for each in found]


def install(source: Source, operations: Sequence[Operation], insist: bool = False) -> None:
    """Replace the plugin's earlier operations. An id that another plugin has is an error, unless `insist` is set."""
    for each in operations:
        holder = registry.operations().get(each.id)
        if holder and holder.origin != str(source) and not insist:
            raise FileError(
                f"{Path(source).name}: {holder.origin} has an operation {each.id} already. Rename one of the functions."
            )
    remove(source)
    registry.add_custom(operations)


def owned(source: Source) -> list[Operation]:
    return [each for each in registry.operations().values() if each.origin == str(source)]


def suspend(source: Source, reason: str) -> None:
    """Disable a plugin that no longer loads, because its old code would give results that the file cannot."""
    registry.add_custom([each.disabled(reason) for each in owned(source)])


def remove(source: Source) -> None:
    for each in owned(source):
        registry.retire(each.disabled(f"{each.id} has gone from {Path(source).name}. Load a plugin that has it."))


def load_plugin(path: str | os.PathLike[str]) -> list[str]:
    """Run a Python file, and add the operations that it declares with `custom`. Their ids are returned."""
    source = Path(path).resolve()
    install(source, operations := read(source), insist=True)
    return [each.id for each in operations]


def load_all(named: Sequence[str]) -> list[str]:
    """Load the plugins of the folder and of installed packages, and the named files.

    A named file that fails raises an error. The problems of the other plugins are returned.
    """
    problems, asked = [], [Path(each).resolve() for each in named]
    sources: list[Source] = [*places.files(), *places.modules()]
    for source in sources:
        try:
            if source not in asked:
                install(source, read(source, UNASKED_PATIENCE))
        except FileError as error:
            problems.append(str(error))
    for path in dict.fromkeys(asked):
        load_plugin(path)
    return problems


def _content(path: Path) -> bytes | str:
    if path.suffix.lower() != ".py":
        raise FileError(f"{path.name} is not a plugin. One is a Python file, whose name ends in .py.")
    try:
        content = path.read_bytes()
    except OSError as error:
        raise FileError(f"Cannot open {path}: {error.strerror}.") from None
    return decode(content, path.name) if b"\0" in content[:4] else content  # Python reads no UTF-16 by itself


def _execute(path: Path, content: bytes | str) -> None:
    """Run the file as a new module. An import's cached bytecode would miss a second save within one second."""
    module = types.ModuleType(f"rasterlab_plugin_{hashlib.sha256(os.fsencode(path)).hexdigest()[:12]}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module  # dataclasses and Numba look it up
    if str(path.parent) not in sys.path:  # for its helpers; last, so that a file beside it hides no library
        sys.path.append(str(path.parent))
    importlib.invalidate_caches()
    linecache.cache.pop(str(path), None)
    exec(compile(content, str(path), "exec", dont_inherit=True), vars(module))
