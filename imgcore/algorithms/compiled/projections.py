"""The inner loop of back-projection."""

import math

import numpy as np

from imgcore.algorithms.compiled import jit
from imgcore.pixels import Values

_SLACK = 1e-9
"""In pixels. A position this close to the first or last ray is on it: cos 90° is not exactly 0."""


@jit
def smear(table: Values, cos: Values, sin: Values, top: int, out: Values) -> None:
    """Add every projection to rows of an image, interpolating linearly between its rays. Beyond them it is 0.

    `table[angle, ray]` holds a sample and the step from it to the next. `top` is the first row's y from the centre.
    """
    rays, width = table.shape[1], out.shape[1]
    nearest, fractions = np.empty(width, np.uint32), np.empty(width, np.float32)
    pairs = np.empty(width, np.uint64)  # a sample and its step are fetched as one number
    found = pairs.view(np.float32)
    for angle in range(len(table)):
        line, slope = table[angle].reshape(-1).view(np.uint64), cos[angle]
        for y in range(len(out)):
            start = rays // 2 - (width // 2) * slope - (top + y) * sin[angle]
            a, b = (-_SLACK - start) / slope, (rays - 1 + _SLACK - start) / slope
            first = math.ceil(min(max(min(a, b), 0.0), width))
            stop = math.floor(min(max(max(a, b), -1.0), width - 1)) + 1
            row, start = out[y, first:stop], start + first * slope
            # Three loops, because only the look-up in the middle cannot be vectorised.
            for x in range(len(row)):
                position = start + np.int32(x) * slope
                ray = np.int32(position)
                nearest[x], fractions[x] = ray, position - ray
            for x in range(len(row)):
                pairs[x] = line[nearest[x]]
            for x in range(len(row)):
                row[x] += found[2 * x] + fractions[x] * found[2 * x + 1]
