"""Where the editor finds its resources and keeps its settings, log and recovery files."""

import json
import os
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Any, ClassVar, TypeVar

from PySide6.QtCore import QStandardPaths

from imgcore.files import atomic_write

Stored = TypeVar("Stored")

_PACKAGE = Path(__file__).parents[1]
RESOURCES = _PACKAGE / "resources" if (_PACKAGE / "resources").is_dir() else _PACKAGE.parent / "resources"
"""Inside the package once installed; beside it in a checkout."""
SETTINGS_FORMAT = 1


def home() -> Path:
    shared = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.GenericDataLocation)
    return Path(os.environ.get("RASTERLAB_HOME") or Path(shared) / "RasterLab")


def log_path() -> Path:
    return home() / "rasterlab.log"


class Settings:
    """One JSON object on disk, shared with other running copies. QSettings would make the GUI thread wait."""

    _unwritten: ClassVar[dict[tuple[Path, str], str]] = {}
    _lock = threading.Lock()
    _writer = ThreadPoolExecutor(1, "settings")

    def __init__(self) -> None:
        self._path = home() / "settings.json"

    def get(self, key: str, default: Stored) -> Stored:
        """The stored value, if there is one of the default's type."""
        text = self._unwritten.get((self._path, key))
        value = json.loads(text) if text else (self._read() or {}).get(key)
        return value if type(value) is type(default) else default

    def set(self, key: str, value: object) -> None:
        text = json.dumps(value)
        with self._lock:
            self._unwritten[self._path, key] = text
        self._writer.submit(self._write, key, text)

    def flush(self) -> None:
        self._writer.submit(lambda: None).result()

    def _read(self) -> dict[str, Any] | None:
        with suppress(OSError, ValueError):
            if isinstance(stored := json.loads(self._path.read_bytes()), dict):
                return stored
        return None

    def _write(self, key: str, text: str) -> None:
        """If this fails, the value still holds until the editor is closed."""
        self._path.parent.mkdir(parents=True, exist_ok=True)
        stored = self._read()
        if stored is None and self._path.exists():  # the user's own masks may still be rescued from it
            self._path.replace(self._path.with_suffix(".damaged"))
        with atomic_write(self._path) as file:
            file.write(
                json.dumps({"format": SETTINGS_FORMAT, **(stored or {}), key: json.loads(text)}, indent=1).encode()
            )
        with self._lock:
            if self._unwritten.get((self._path, key)) is text:
                del self._unwritten[self._path, key]
