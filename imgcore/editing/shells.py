"""A command line that a shell reads back word for word."""

import re
import shlex
import sys
from collections.abc import Sequence

POWERSHELL_ONLY = "& "
"""Leads a line that only PowerShell reads rightly. cmd.exe refuses to run it."""
_BARE = re.compile(r"[\w\\/][\w\\/:.=-]*|--[a-z-]+", re.ASCII)
_LIVE_IN_DOUBLE_QUOTES = re.compile(r"""[$`%!"“”„\r\n]|\\$""")


def command_line(words: Sequence[str]) -> str:
    """For a POSIX shell; or on Windows for both cmd.exe and PowerShell, where one line can serve both."""
    if sys.platform != "win32":
        return shlex.join(words)
    if not any(map(_LIVE_IN_DOUBLE_QUOTES.search, words)):
        return " ".join(word if _BARE.fullmatch(word) else f'"{word}"' for word in words)
    # PowerShell takes the typographic single quotes for the plain one.
    doubled = (re.sub("['‘’‚‛]", r"\g<0>\g<0>", word) for word in words)
    return POWERSHELL_ONLY + " ".join(word if _BARE.fullmatch(word) else f"'{word}'" for word in doubled)
