"""The assignment step of k-means."""

import numpy as np

from imgcore.algorithms.compiled import jit
from imgcore.pixels import Values

_BLOCK = 1024
"""In pixels: few enough for the processor's first cache."""


@jit
def assign(samples: Values, centres: Values, nearest: Values, totals: Values) -> tuple[float, float, int]:
    """Give each row of `samples` its nearest centre, or len(centres) if it is not finite.

    Each centre's row of `totals` gains the sums of its samples, and last their count. The result is the sum of the
    squared distances, the greatest of them, and the index of the sample that has it.
    """
    count, channels = centres.shape
    planes, squares, least = np.empty((channels, _BLOCK)), np.empty(_BLOCK), np.empty(_BLOCK)
    best, cost, farthest, where = np.empty(_BLOCK, np.int64), 0.0, 0.0, 0
    for start in range(0, len(samples), _BLOCK):
        block = samples[start : start + _BLOCK]
        size = len(block)
        for c in range(channels):
            for i in range(size):
                planes[c, i] = block[i, c]
        least[:], best[:] = np.inf, count
        for k in range(count):
            squares[:] = 0
            for c in range(channels):
                plane, centre = planes[c], centres[k, c]
                for i in range(size):
                    squares[i] += (plane[i] - centre) * (plane[i] - centre)
            for i in range(size):
                is_nearer = squares[i] < least[i]
                best[i] = k if is_nearer else best[i]
                least[i] = squares[i] if is_nearer else least[i]
        for i in range(size):
            k = nearest[start + i] = best[i]
            if k < count:
                for c in range(channels):
                    totals[k, c] += planes[c, i]
                totals[k, channels] += 1
                cost += least[i]
                if least[i] > farthest:
                    farthest, where = least[i], start + i
    return cost, farthest, where
