"""Where the editor finds its resources and keeps its settings, log and recovery files."""

import itertools
import json
import time
from collections import defaultdict
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Any, ClassVar, TypeVar

from imgcore import FileError
from imgcore.files import atomic_write
from imgcore.home import home

Stored = TypeVar("Stored")

_PACKAGE = Path(__file__).parents[1]
RESOURCES = _PACKAGE / "resources" if (_PACKAGE / "resources").is_dir() else _PACKAGE.parent / "resources"
"""Inside the package once installed; beside it in a checkout."""
MANUAL = _PACKAGE / "manual" if (_PACKAGE / "manual").is_dir() else _PACKAGE.parent / "docs"
SETTINGS_FORMAT = 1
_Change = Callable[[dict[str, Any]], None]
_TRIES = 3


def log_path() -> Path:
    return home() / "rasterlab.log"


class Settings:
    """One JSON object on disk, shared with other running copies. QSettings would make the GUI thread wait.

    A change is kept as a function until it has been written, so a failed write is made up for by the next.
    """

    _unwritten: ClassVar[defaultdict[Path, list[_Change]]] = defaultdict(list)
    _last_read: ClassVar[dict[Path, bytes]] = {}
    _writer = ThreadPoolExecutor(1, "settings")

    def __init__(self) -> None:
        self._path = home() / "settings.json"

    def get(self, key: str, default: Stored) -> Stored:
        """The stored value, if there is one of the default's type."""
        changes = list(self._unwritten[self._path])  # before the file: the writer empties the list after writing
        try:
            content = self._read(patience=0 if self._path in self._last_read else 0.1)
        except OSError:
            content = self._last_read.setdefault(self._path, b"{}")
        stored = _parsed(content) or {}
        for change in changes:
            change(stored)
        value = stored.get(key)
        return value if type(value) is type(default) else default

    def set(self, key: str, value: object) -> None:
        text = json.dumps(value)
        self._change(lambda stored: stored.update({key: json.loads(text)}))

    def set_entry(self, key: str, name: str, text: str | None) -> None:
        """Change one entry of an object, or with None remove it, and leave the others as the file has them."""

        def change(stored: dict[str, Any]) -> None:
            entries = stored[key] if isinstance(stored.get(key), dict) else {}
            stored[key] = {each: value for each, value in (entries | {name: text}).items() if value is not None}

        self._change(change)

    def flush(self) -> None:
        self._writer.submit(self._write).result()

    def _change(self, change: _Change) -> None:
        self._unwritten[self._path].append(change)
        self._writer.submit(self._write)

    def _read(self, patience: float) -> bytes:
        """On Windows, a virus scanner or another copy of the editor can hold the file for a moment."""
        deadline = time.monotonic() + patience
        while True:
            try:
                content = self._last_read[self._path] = self._path.read_bytes()
            except FileNotFoundError:
                return b"{}"
            except OSError:
                if time.monotonic() >= deadline:
                    raise
                time.sleep(0.02)
            else:
                return content

    def _write(self) -> None:
        for _ in range(_TRIES):
            if not (changes := list(self._unwritten[self._path])):
                return
            with suppress(OSError, FileError):
                self._path.parent.mkdir(parents=True, exist_ok=True)
                if (stored := _parsed(self._read(patience=0.2))) is None:
                    self._set_aside()
                stored = {"format": SETTINGS_FORMAT, **(stored or {})}
                for change in changes:
                    change(stored)
                with atomic_write(self._path) as file:
                    file.write(content := json.dumps(stored, indent=1).encode())
                self._last_read[self._path] = content
                del self._unwritten[self._path][: len(changes)]

    def _set_aside(self) -> None:
        """Rename a damaged file instead of overwriting it, so that the user's own kernels can still be rescued."""
        names = (self._path.with_suffix(f".damaged{number or ''}") for number in itertools.count())
        self._path.replace(next(name for name in names if not name.exists()))


def _parsed(content: bytes) -> dict[str, Any] | None:
    with suppress(ValueError, RecursionError):
        if isinstance(stored := json.loads(content), dict):
            return stored
    return None
