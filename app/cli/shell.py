"""Workarounds for the shells and consoles of different platforms."""

import errno
import glob
import io
import os
import re
import sys
from pathlib import Path


def prepare_streams() -> None:
    """Provide missing streams, and make redirected ones UTF-8.

    A program without a console has no streams, and a legacy code page cannot hold σ, ∞ or every file name.
    """
    for name in "stdout", "stderr":
        if (stream := getattr(sys, name)) is None:
            setattr(sys, name, Path(os.devnull).open("w", encoding="utf-8"))  # noqa: SIM115
        elif isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="replace")


def expanded(arguments: list[str]) -> list[str]:
    """Windows' shells leave ~, * and ? to the program. A pattern that matches nothing stays, to be named as missing."""
    if sys.platform != "win32":
        return arguments
    found = []
    for argument in arguments:
        flag = argument[: argument.find("=") + 1] if argument.startswith("--") else ""
        path = argument.removeprefix(flag)
        if re.match(r"~($|[\\/])", path):
            path = str(Path.home()) + path[1:]
        # Brackets are ordinary letters in Windows' names.
        matches = glob.glob(path.replace("[", "[[]")) if not flag and re.search(r"[*?]", path) else []  # noqa: PTH207
        found += sorted(matches) or [flag + path]
    return found


def is_closed_pipe(error: OSError) -> bool:
    """Whether the reader, such as `head`, has closed the pipe. Windows reports that as an invalid argument."""
    is_invalid = sys.platform == "win32" and error.errno == errno.EINVAL and error.filename is None
    return isinstance(error, BrokenPipeError) or is_invalid
