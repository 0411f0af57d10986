"""Telling a JPEG that lacks only its end marker from one that is cut short. libjpeg would paint the rest grey."""

import random
import re
from collections.abc import Callable

import numpy as np

from imgcore.pixels import Pixels

END = b"\xff\xd9"
FRAME_MARKERS = set(range(0xC0, 0xD0)) - {0xC4, 0xC8, 0xCC}
_PROGRESSIVE, _SCAN = (0xC2, 0xC6, 0xCA, 0xCE), 0xDA
_SEGMENT = re.compile(rb"\xff([^\x00\x01\xd0-\xd9\xff])")


def _filler(seed: int) -> bytes:
    """Arbitrary coded data. The restart markers are for a file that is cut exactly where one is due."""
    noise = random.Random(seed).randbytes(64).replace(b"\xff", b"\xfe")
    return noise + b"".join(bytes([0xFF, marker]) + noise for marker in range(0xD0, 0xD8)) + END


FILLERS = (_filler(1), _filler(2))


def completed(data: bytes, decode: Callable[[bytes], Pixels]) -> Pixels | None:
    """The pixels of a file without an end marker, if they come out the same whatever is put after it."""
    data = data.removesuffix(b"\xff")  # half of the marker
    if not _has_every_scan(data):
        return None
    try:
        pixels = decode(data + END)
        return pixels if all(np.array_equal(pixels, decode(data + filler)) for filler in FILLERS) else None
    except (OSError, RuntimeError):
        return None


def _has_every_scan(data: bytes) -> bool:
    """Whether the scans that begin in the file bring every coefficient of every component to its last bit."""
    owed: set[tuple[int, int]] = set()
    at, progressive = 2, False
    while found := _SEGMENT.search(data, at):
        marker, start = found[1][0], found.end()
        at = start + max(2, int.from_bytes(data[start : start + 2]))
        if at > len(data):
            return False
        body = data[start + 2 : at]
        if marker in FRAME_MARKERS:
            progressive = marker in _PROGRESSIVE
            owed = {(component, k) for component in body[6::3] for k in range(64)}
        elif marker == _SCAN and not (progressive and body[-1] & 15):
            band = range(body[-3], body[-2] + 1) if progressive else range(64)
            owed -= {(component, k) for component in body[1:-3:2] for k in band}
    return not owed
