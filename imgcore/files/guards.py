"""What a decoder checks from the header, before it spends time or memory."""

import math
import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, BinaryIO, TypeVar
from weakref import WeakKeyDictionary

import numpy as np

from imgcore.limits import MAX_PIXELS

CUT_SHORT = "the file is cut short. Copy or download it again"
Found = TypeVar("Found")
_known: WeakKeyDictionary[BinaryIO, dict[str, Any]] = WeakKeyDictionary()


class Unreadable(Exception):
    """Why a file cannot be read, as a clause that follows its name."""


class NoSuchPage(Unreadable):
    def __init__(self, page: int, pages: int) -> None:
        super().__init__(f"it has {pages} page{'s' * (pages != 1)}, so there is no page {page + 1}")
        self.pages = pages


def check_page(page: int, pages: int) -> None:
    if not 0 <= page < pages:
        raise NoSuchPage(page, pages)


def check_header(width: int, height: int, pixel_bytes: int) -> None:
    """Refuse an image that is empty, above the limit, or too large for the memory that is left."""
    if width <= 0 or height <= 0:
        raise Unreadable(f"its header is damaged: it gives a size of {width}×{height} pixels")
    if width * height > MAX_PIXELS:
        raise Unreadable(f"it is {width}×{height} pixels, above the limit of {MAX_PIXELS // 10**6} megapixels")
    needed = 2 * width * height * pixel_bytes  # the decoder's copy and the result
    if not _memory_for(needed):
        raise Unreadable(
            f"its {width}×{height} pixels need about {needed / 1e9:.1f} GB of memory, more than is free. "
            "Close other images or programs"
        )


def remembered(file: BinaryIO, key: str, find: Callable[[], Found]) -> Found:
    """What `find` gives, found only once while this file stays open. A stack's pages are read from one open file."""
    known = _known.setdefault(file, {})
    if key not in known:
        known[key] = find()
    found: Found = known[key]
    return found


def file_size(file: BinaryIO) -> int:
    position = file.tell()
    size = file.seek(0, os.SEEK_END)
    file.seek(position)
    return size


def read_exactly(file: BinaryIO, count: int) -> bytes:
    # Compared first, so that a false length in a header allocates nothing.
    if not 0 <= count <= file_size(file) - file.tell():
        raise Unreadable(CUT_SHORT)
    return file.read(count)


def _memory_for(needed: int) -> bool:
    try:
        np.empty(needed, np.uint8)  # never touched, so it is free, yet it meets any cap on address space
    except MemoryError:
        return False
    # Linux promises memory that it does not have, and kills the process that then uses it.
    try:
        free = re.findall(r"(?:MemAvailable|SwapFree):\s*(\d+) kB", Path("/proc/meminfo").read_text())
    except OSError:  # macOS promises as much, and would swap for minutes. Windows has refused above.
        return needed <= _installed_memory()
    return len(free) < 2 or needed <= 1024 * sum(map(int, free))


def _installed_memory() -> float:
    try:
        installed = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    except (AttributeError, ValueError, OSError):
        return math.inf
    return installed if installed > 0 else math.inf
