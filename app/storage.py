"""Where the editor finds its resources and keeps its settings, log and recovery files."""

import json
import os
from pathlib import Path
from typing import TypeVar

from PySide6.QtCore import QSettings, QStandardPaths

Stored = TypeVar("Stored")

_PACKAGE = Path(__file__).parent
RESOURCES = _PACKAGE / "resources" if (_PACKAGE / "resources").is_dir() else _PACKAGE.parent / "resources"
"""Inside the package once installed; beside it in a checkout."""
SETTINGS_FORMAT = 1


def home() -> Path:
    shared = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.GenericDataLocation)
    return Path(os.environ.get("RASTERLAB_HOME") or Path(shared) / "RasterLab")


def log_path() -> Path:
    return home() / "rasterlab.log"


class Settings:
    """Values as JSON inside an INI file: QSettings alone would hand back numbers and one-item lists as text."""

    def __init__(self) -> None:
        self._file = QSettings(str(home() / "settings.ini"), QSettings.Format.IniFormat)
        self.set("format", self.get("format", SETTINGS_FORMAT))

    def get(self, key: str, default: Stored) -> Stored:
        """The stored value, if there is one of the default's type."""
        try:
            value = json.loads(str(self._file.value(key)))
        except ValueError:
            return default
        return value if type(value) is type(default) else default

    def set(self, key: str, value: object) -> None:
        self._file.setValue(key, json.dumps(value))

    def flush(self) -> None:
        self._file.sync()
