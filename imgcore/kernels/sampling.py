"""Sampling between pixels. OpenCV rounds its weights or positions, and its cubic is not the textbook's."""

import math

import numpy as np

from imgcore.kernels import inline, kernel
from imgcore.pixels import Values


@kernel
def resample(
    lines: Values, channels: int, ys: Values, y_weights: Values, xs: Values, x_weights: Values, out: Values
) -> None:
    """Weighted sums down the columns, then along the rows. `lines` and `out` have their channels interleaved."""
    line = np.empty(lines.shape[1], out.dtype)
    for y in range(out.shape[0]):
        line[:] = 0
        for k in range(ys.shape[1]):
            weight, source = y_weights[y, k], lines[ys[y, k]]
            if weight != 0:
                for i in range(len(line)):
                    line[i] += weight * source[i]
        target = out[y]
        for x in range(xs.shape[0]):
            for c in range(channels):
                total = 0.0
                for k in range(xs.shape[1]):
                    if x_weights[x, k] != 0:
                        total += x_weights[x, k] * line[np.uint64(xs[x, k] * channels + c)]
                target[np.uint64(x * channels + c)] = total


@inline
def _taps(position: float, order: int, weights: Values) -> int:
    """Fill `weights` for 1, 2 or 4 samples around a position, and give the first sample's index."""
    if order == 1:
        weights[0] = 1
        return math.floor(position + 0.5 + 1e-9)
    base = math.floor(position)
    t = position - base
    if order == 2:
        weights[0], weights[1] = 1 - t, t
        return base
    weights[0] = t * ((2 - t) * t - 1) / 2
    weights[1] = (t * t * (3 * t - 5) + 2) / 2
    weights[2] = t * ((4 - 3 * t) * t + 1) / 2
    weights[3] = t * t * (t - 1) / 2
    return base - 1


@kernel
def warp(source: Values, matrix: Values, top: int, order: int, fill: Values, out: Values) -> None:
    """out(x, y) = source(matrix·(x, top + y, 1)), with `fill` beyond the source's edge."""
    height, width, channels = source.shape
    along, down = np.empty(4), np.empty(4)
    for y in range(out.shape[0]):
        for x in range(out.shape[1]):
            left = _taps(matrix[0, 0] * x + matrix[0, 1] * (top + y) + matrix[0, 2], order, along)
            upper = _taps(matrix[1, 0] * x + matrix[1, 1] * (top + y) + matrix[1, 2], order, down)
            inside = left >= 0 and upper >= 0 and left + order <= width and upper + order <= height
            beyond = left <= -order or upper <= -order or left >= width or upper >= height
            for c in range(channels):
                if beyond:
                    out[y, x, c] = fill[c]
                    continue
                total = 0.0
                for j in range(order):
                    row = 0.0
                    for i in range(order):
                        if inside or (0 <= upper + j < height and 0 <= left + i < width):
                            row += along[i] * source[np.uint64(upper + j), np.uint64(left + i), c]
                        else:
                            row += along[i] * fill[c]
                    total += down[j] * row
                out[y, x, c] = total
