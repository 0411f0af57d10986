"""Hough votes and their peaks. An edge point is a row of x, y and its gradient's unit vector."""

import numpy as np

from imgcore.kernels import kernel
from imgcore.pixels import Values

MARGIN = 4
"""Cells around an accumulator, so that a peak at the picture's edge has surroundings too."""


@kernel
def vote(points: Values, offsets: Values, along_gradient: bool, cell: float, votes: Values) -> None:
    """Each point votes once at each offset: (dx, dy), or else a distance along its gradient and one across it."""
    height, width = votes.shape
    scale, origin = np.float32(1 / cell), np.float32(MARGIN + 0.5)
    for k in range(len(offsets)):
        u, v = offsets[k, 0], offsets[k, 1]
        for i in range(len(points)):
            dx, dy = (u * points[i, 2], u * points[i, 3]) if along_gradient else (u, v)
            a, b = (points[i, 0] + dx) * scale + origin, (points[i, 1] + dy) * scale + origin
            if 0 <= a < width and 0 <= b < height:
                votes[np.uint32(b), np.uint32(a)] += 1


@kernel
def peaks(sums: Values, places: Values, least: float, found: Values) -> int:
    """Of these flat indices, list the local maxima that stand `least` above their surroundings, as (a, b) in cells."""
    height, width = sums.shape
    count = 0
    for place in places:
        b, a = place // width, place % width
        if not (3 <= a < width - 3 and 3 <= b < height - 3):
            continue
        top, highest, around = sums[b, a], True, 0.0
        for j in range(-1, 2):
            for i in range(-1, 2):
                if j or i:
                    other = sums[b + j, a + i]
                    highest &= other < top or (other == top and 3 * j + i > 0)
                    around += sums[b + 3 * j, a + 3 * i]
        if highest and top - around / 8 >= least:
            found[count, 0], found[count, 1] = a - MARGIN, b - MARGIN
            count += 1
    return count
