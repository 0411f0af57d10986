"""Names under which a file cannot be saved, or which Windows would take for something else."""

import os
import re
import sys

from imgcore.errors import FileError
from imgcore.files.picture import FilePath

_DRIVE = re.compile(r"^([\\/]{2}[?.][\\/])?([A-Za-z]:)?")
r"""The only place for a colon or a question mark: C:, \\?\C: or the \\?\ of \\?\UNC\server."""
_FORBIDDEN = re.compile(r'[<>"|?*\x01-\x1f]')
_DEVICE = re.compile(r"(CON|PRN|AUX|NUL|CONIN\$|CONOUT\$|(COM|LPT)[1-9¹²³]) *(\..*)?", re.IGNORECASE)
"""Up to Windows 10 these are devices in every folder, and with any extension."""


def check_name(path: FilePath, action: str = "save") -> None:
    """Raise FileError unless this system would make an ordinary file or folder of exactly this name."""
    text = os.fspath(path)
    if "\0" in text:
        raise FileError(f"Cannot {action} {text!r}: that is not a valid file name.")
    if sys.platform == "win32" and (problem := _problem_on_windows(text)):
        raise FileError(f"Cannot {action} {text}: {problem}. Choose another name.")


def _problem_on_windows(path: str) -> str:
    path = _DRIVE.sub("", path)
    name = re.split(r"[\\/]", path)[-1]
    if ":" in path:
        return "on Windows a name cannot contain a colon, which stands for a hidden stream of another file"
    if forbidden := _FORBIDDEN.search(path):
        return f"on Windows a name cannot contain {forbidden[0]!r}"
    if device := _DEVICE.fullmatch(name):
        return f"Windows reserves the name {device[1].upper()} for a device"
    if name.endswith((".", " ")) and name not in (".", ".."):
        return "Windows drops a dot or a space at the end of a name"
    return ""
