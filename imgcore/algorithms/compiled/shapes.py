"""The moments and the least rectangles of objects. Runs and owners are those of `objects`."""

import numpy as np

from imgcore.algorithms.compiled import inline, jit
from imgcore.pixels import Values


@jit
def central_moments(runs: Values, owners: Values, centroids: Values, table: Values) -> None:
    """Sum μ20, μ11, μ02, μ30, μ21, μ12 and μ03, a run at a time."""
    for i in range(len(runs)):
        k, n = owners[i], 1.0 * (runs[i, 2] - runs[i, 1])
        x, y = (runs[i, 1] + runs[i, 2] - 1) / 2 - centroids[k, 0], runs[i, 0] - centroids[k, 1]
        spread = (n * n - 1) / 12  # the variance of x within the run
        xx = n * (x * x + spread)
        table[k, 0] += xx
        table[k, 1] += n * x * y
        table[k, 2] += n * y * y
        table[k, 3] += n * x * (x * x + 3 * spread)
        table[k, 4] += xx * y
        table[k, 5] += n * x * y * y
        table[k, 6] += n * y * y * y


@inline
def _push(hull: Values, size: int, base: int, x: int, y: int) -> int:
    """Add a point to a convex chain, after dropping those from `base` on that it makes superfluous."""
    while size > base:
        x1, y1, x2, y2 = hull[size - 2, 0], hull[size - 2, 1], hull[size - 1, 0], hull[size - 1, 1]
        if (x2 - x1) * (y - y1) > (y2 - y1) * (x - x1):
            break
        size -= 1
    hull[size, 0], hull[size, 1] = x, y
    return size + 1


@jit
def least_rectangles(runs: Values, ends: Values, corners: Values) -> None:
    """The rectangle of least area around each object's pixel centres. Its runs lie together, and stop at its `ends`.

    The convex hull is Andrew's monotone chain, and one side of the rectangle lies along a side of the hull.
    """
    hull = np.empty((2 * len(runs) + 2, 2), np.int64)  # memory is only taken as far as it grows
    for k in range(len(ends)):
        first = ends[k - 1] if k else 0
        hull[0, 0], hull[0, 1], size = runs[first, 1], runs[first, 0], 1
        for i in range(first, ends[k]):
            size = _push(hull, size, 1, runs[i, 2] - 1, runs[i, 0])
        base = size
        for i in range(ends[k] - 1, first - 1, -1):
            size = _push(hull, size, base, runs[i, 1], runs[i, 0])
        corners[k, :, 0], corners[k, :, 1] = hull[0, 0], hull[0, 1]
        least = np.inf
        for side in range(size - 1):
            x, y = hull[side, 0], hull[side, 1]
            dx, dy = hull[side + 1, 0] - x, hull[side + 1, 1] - y
            low = high = far = 0
            for j in range(size):
                u, v = hull[j, 0] - x, hull[j, 1] - y
                low, high, far = min(low, u * dx + v * dy), max(high, u * dx + v * dy), max(far, v * dx - u * dy)
            square = 1.0 * (dx * dx + dy * dy)
            area = 1.0 * (high - low) * far / square
            if square > 0 and area < least:
                least = area
                for corner in range(4):
                    along, across = high if 0 < corner < 3 else low, far if corner > 1 else 0
                    corners[k, corner, 0] = x + (along * dx - across * dy) / square
                    corners[k, corner, 1] = y + (along * dy + across * dx) / square
