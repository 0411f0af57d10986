"""Sampling at any positions. OpenCV's positions are float32, and its cubic is not the textbook's."""

import math

import numpy as np

from imgcore.algorithms.compiled import inline, jit
from imgcore.pixels import Values

_SLACK = 1e-9
"""In pixels: well above the rounding error of a position, and well below any shift that is meant."""


@inline
def _taps(position: float, order: int, weights: Values) -> int:
    """Fill `weights` for 1, 2 or 4 samples around a position, and give the first sample's index."""
    if order == 1:
        weights[0] = 1
        return math.floor(position + 0.5 + _SLACK)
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


@inline
def _weighted_sum(
    source: Values, upper: int, left: int, c: int, down: Values, along: Values, order: int, fill: float, least: float
) -> float:
    """Over a square of samples of channel c that may reach beyond the edge. Weights of at most `least` are left out."""
    total = 0.0
    for j in range(order):
        row = 0.0
        for i in range(order):
            if abs(along[i]) > least:
                inside = 0 <= upper + j < source.shape[0] and 0 <= left + i < source.shape[1]
                row += along[i] * (source[np.uint64(upper + j), np.uint64(left + i), c] if inside else fill)
        if abs(down[j]) > least:
            total += down[j] * row
    return total


@inline
def _bilinear_inside(source: Values, xs: Values, ys: Values, values: Values, done: Values) -> None:
    """The usual case of one row, kept apart because it is several times faster so. `done` marks what it has set."""
    height, width, channels = source.shape
    for x in range(len(xs)):
        if 0 <= xs[x] < width - 1 and 0 <= ys[x] < height - 1:
            column, row = np.int64(xs[x]), np.int64(ys[x])
            t, u, check = xs[x] - column, ys[x] - row, 0.0
            left, right, upper, lower = np.uint64(column), np.uint64(column + 1), np.uint64(row), np.uint64(row + 1)
            for c in range(channels):
                above = (1 - t) * source[upper, left, c] + t * source[upper, right, c]
                below = (1 - t) * source[lower, left, c] + t * source[lower, right, c]
                values[np.uint64(x * channels + c)] = total = 0.0 + (1 - u) * above + u * below
                check += total
            done[x] = math.isfinite(check)


@jit
def remap(source: Values, xs: Values, ys: Values, order: int, fill: Values, out: Values) -> None:
    """The source at each (xs[i, j], ys[i, j]), with `fill` beyond its edge and where a position is NaN.

    `out` has its channels interleaved. For integers it is rounded and clipped, as `settled` and `quantize` do.
    """
    height, width, channels = source.shape
    along, down, values, done = np.empty(4), np.empty(4), np.empty(out.shape[1]), np.empty(xs.shape[1], np.bool_)
    for y in range(len(out)):
        done[:] = False
        if order == 2:
            _bilinear_inside(source, xs[y], ys[y], values, done)
        for x in range(len(done)):
            if done[x]:
                continue
            left = upper = -order
            if -order < xs[y, x] < width + order and -order < ys[y, x] < height + order:
                left, upper = _taps(xs[y, x], order, along), _taps(ys[y, x], order, down)
            inside = left >= 0 and upper >= 0 and left + order <= width and upper + order <= height
            beyond = left <= -order or upper <= -order or left >= width or upper >= height
            for c in range(channels):
                total = fill[c] if beyond else 0.0
                if inside:
                    for j in range(order):
                        row = 0.0
                        for i in range(order):
                            row += along[i] * source[np.uint64(upper + j), np.uint64(left + i), c]
                        total += down[j] * row
                elif not beyond:
                    total = _weighted_sum(source, upper, left, c, down, along, order, fill[c], 0.0)
                if not math.isfinite(total):  # a NaN must not spread through a weight that is 0 but for rounding
                    total = _weighted_sum(source, upper, left, c, down, along, order, fill[c], _SLACK)
                values[x * channels + c] = total
        target, levels = out[y], 256.0**out.itemsize
        if out.itemsize > 2:
            for i in range(len(target)):
                target[i] = values[i]
        else:
            for i in range(len(target)):
                settled = np.rint(values[i] * (2.0**38 / levels)) * (levels / 2.0**38)
                target[i] = min(max(np.rint(settled), 0.0), levels - 1)
