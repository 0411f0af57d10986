"""Where plugins are found: a folder in RasterLab's home, and installed packages."""

import os
import sys
from contextlib import suppress
from pathlib import Path

GROUP = "rasterlab.plugins"


def home() -> Path:
    """Where RasterLab keeps a user's things: in the system's folder for applications' data."""
    if moved := os.environ.get("RASTERLAB_HOME"):
        return Path(moved)
    if sys.platform == "win32":
        shared = os.environ.get("LOCALAPPDATA") or "~/AppData/Local"
    elif sys.platform == "darwin":
        shared = "~/Library/Application Support"
    else:
        named = os.environ.get("XDG_DATA_HOME", "")
        shared = named if named.startswith("/") else "~/.local/share"
    return Path(os.path.expanduser(shared), "RasterLab")  # noqa: PTH111  (Path's raises for a user with no home)


def folder() -> Path:
    return home() / "plugins"


def files() -> list[Path]:
    """The folder's plugins. Names that start with _ are helpers, and those with . or # are editors' own files."""
    with suppress(OSError):
        found = (each for each in folder().iterdir() if each.suffix.lower() == ".py" and each.name[0] not in "_.#")
        return sorted(each.resolve() for each in found if each.is_file())
    return []


def modules() -> list[str]:
    """Those that installed packages name as entry points."""
    from importlib.metadata import entry_points  # slow to import, and scripts do not need it

    try:
        return sorted({each.module for each in entry_points(group=GROUP)})
    except Exception:  # any installed package's metadata may be damaged
        return []
