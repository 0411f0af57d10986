"""Test patterns."""

import math
from collections.abc import Callable

import numpy as np

from imgcore.limits import check_size
from imgcore.pixels import PEAKS, Pixels, Values, map_strips

_HEAD = (
    (10, 0.69, 0.92, 0, 0, 0),
    (-8, 0.6624, 0.874, 0, -0.0184, 0),
    (-2, 0.11, 0.31, 0.22, 0, -18),
    (-2, 0.16, 0.41, -0.22, 0, 18),
    (1, 0.21, 0.25, 0, 0.35, 0),
    (1, 0.046, 0.046, 0, 0.1, 0),
    (1, 0.046, 0.046, 0, -0.1, 0),
    (1, 0.046, 0.023, -0.08, -0.605, 0),
    (1, 0.023, 0.023, 0, -0.605, 0),
    (1, 0.023, 0.046, 0.06, -0.605, 0),
)
"""The ellipses of Shepp and Logan (1974), with the higher contrast of Toft (1996), as in MATLAB and scikit-image.

Each is its density in tenths, two half-axes, its centre on −1..1 with y upward, and its anticlockwise turn in degrees.
"""


def ramp(width: int, height: int, depth: str) -> Pixels:
    """From black in the first column to white in the last."""
    return _drawn(lambda x, y: x, max(width - 1, 1), width, height, depth)


def checkerboard(width: int, height: int, depth: str, square: int) -> Pixels:
    """The top left square is black."""
    return _drawn(lambda x, y: (x // square + y // square) % 2, 1, width, height, depth)


def zone_plate(width: int, height: int, depth: str) -> Pixels:
    """(1 + cos(π·r²/N))/2 for the longer side N. Its frequency r/N is half a cycle per pixel at that side's ends."""

    def level(x: Values, y: Values) -> Values:
        return np.asarray(1 + np.cos(np.pi * ((x - width // 2) ** 2 + (y - height // 2) ** 2) / max(width, height)))

    return _drawn(level, 2, width, height, depth)


def phantom(width: int, height: int, depth: str) -> Pixels:
    """Shepp and Logan's head, in the largest square that fits."""
    half = max(min(width, height) - 1, 1) / 2

    def level(x: Values, y: Values) -> Values:
        x, y = (x - (width - 1) / 2) / half, ((height - 1) / 2 - y) / half
        tenths = np.zeros((y.size, x.size))
        for density, a, b, centre_x, centre_y, degrees in _HEAD:
            cos, sin = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
            dx, dy = x - centre_x, y - centre_y
            tenths += density * (((dx * cos + dy * sin) / a) ** 2 + ((dy * cos - dx * sin) / b) ** 2 <= 1)
        return tenths

    return _drawn(level, 10, width, height, depth)


def _drawn(level: Callable[[Values, Values], Values], white: int, width: int, height: int, depth: str) -> Pixels:
    """`level` takes a row of x and a column of y, and gives values from 0 to `white`."""
    check_size(width, height)
    x, y, top = np.arange(width)[None], np.arange(height)[:, None], PEAKS[np.dtype(depth)]
    return map_strips(lambda rows: level(x, y[rows]) * top / white, (height, width), depth)
