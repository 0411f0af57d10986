"""Windows keeps a file from others while a program has it open. Virus scanners and previews do so for a moment."""

import time
from collections.abc import Callable
from typing import TypeVar

Result = TypeVar("Result")

_IN_USE = (5, 32, 33)  # access denied, which is what replacing an open file gives; sharing and lock violations
_PAUSES = (0.02, 0.05, 0.1, 0.2, 0.4)
OPEN_ELSEWHERE = "it is open in another program. Close it there and try again"


def in_use(error: OSError) -> bool:
    return isinstance(error, PermissionError) and getattr(error, "winerror", None) in _IN_USE


def patiently(action: Callable[[], Result]) -> Result:
    """The result of `action`, which is tried again for under a second while its file is in use."""
    for pause in _PAUSES:
        try:
            return action()
        except PermissionError as error:
            if not in_use(error):
                raise
        time.sleep(pause)
    return action()
