"""Float32 arrays that start on a cache line. A vector that straddles two lines takes twice as long to load."""

import math

import numpy as np

from imgcore.pixels import Values

_LINE = 64
"""In bytes."""


def aligned_empty(shape: tuple[int, ...]) -> Values:
    size = math.prod(shape)
    room = np.empty(size + _LINE // 4, np.float32)
    return room[-room.ctypes.data % _LINE // 4 :][:size].reshape(shape)


def aligned(values: Values) -> Values:
    copy = aligned_empty(values.shape)
    copy[...] = values
    return copy
