"""Sampling between pixels. OpenCV rounds its weights or positions, and its cubic is not the textbook's."""

import math

import numpy as np

from imgcore.algorithms.compiled import inline, jit
from imgcore.pixels import Values

_SLACK = 1e-9
"""In pixels: well above the rounding error of a position, and well below any shift that is meant."""


@jit
def resample(
    lines: Values,
    ys: Values,
    y_weights: Values,
    xs: Values,
    x_weights: Values,
    channels: tuple[int, ...],
    total: np.floating,
    out: Values,
) -> None:
    """Weighted sums down the columns, then along the rows, divided by `total`; rounded and clipped for integers.

    `lines` and `out` have their channels interleaved. `xs` has an even number of taps, counts samples, and points
    just past the line where a weight is 0: or a NaN would spread. `channels` is a tuple because the compiler then
    knows its length, and unrolls the loop over it.
    """
    kind = x_weights.dtype
    line, sums = np.empty(lines.shape[1] + len(channels), kind), np.empty(out.shape[1], kind)
    zero, top = kind.type(0), kind.type(256.0**out.itemsize - 1)
    for y in range(out.shape[0]):
        line[:], sums[:] = 0, 0
        for k in range(ys.shape[1]):
            weight, source = y_weights[y, k], lines[ys[y, k]]
            if weight != 0:
                for i in range(len(source)):
                    line[i] += weight * source[i]
        for k in range(0, len(xs), 2):
            lefts, rights, left_weights, right_weights = xs[k], xs[k + 1], x_weights[k], x_weights[k + 1]
            for x in range(len(lefts)):
                a, b, p, q = np.uint64(lefts[x]), np.uint64(rights[x]), left_weights[x], right_weights[x]
                for c in range(len(channels)):
                    sums[np.uint64(x * len(channels) + c)] += p * line[a + np.uint64(c)] + q * line[b + np.uint64(c)]
        target = out[y]
        if out.itemsize > 2:
            for i in range(len(sums)):
                target[i] = sums[i] / total
        else:
            for i in range(len(sums)):
                target[i] = min(max(np.rint(sums[i] / total), zero), top)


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
    plane: Values, upper: int, left: int, down: Values, along: Values, order: int, fill: float, least: float
) -> float:
    """Over a square of samples that may reach beyond the edge. Weights of at most `least` are left out."""
    total = 0.0
    for j in range(order):
        row = 0.0
        for i in range(order):
            if abs(along[i]) > least:
                inside = 0 <= upper + j < plane.shape[0] and 0 <= left + i < plane.shape[1]
                row += along[i] * (plane[np.uint64(upper + j), np.uint64(left + i)] if inside else fill)
        if abs(down[j]) > least:
            total += down[j] * row
    return total


@jit
def remap(source: Values, xs: Values, ys: Values, order: int, fill: Values, out: Values) -> None:
    """out[i, j] = the source at (xs[i, j], ys[i, j]), with `fill` beyond its edge and where a position is NaN."""
    height, width, channels = source.shape
    along, down = np.empty(4), np.empty(4)
    for y in range(out.shape[0]):
        for x in range(out.shape[1]):
            left = upper = -order
            if -order < xs[y, x] < width + order and -order < ys[y, x] < height + order:
                left, upper = _taps(xs[y, x], order, along), _taps(ys[y, x], order, down)
            inside = left >= 0 and upper >= 0 and left + order <= width and upper + order <= height
            beyond = left <= -order or upper <= -order or left >= width or upper >= height
            for c in range(channels):
                if beyond:
                    out[y, x, c] = fill[c]
                    continue
                total = 0.0
                if inside:
                    for j in range(order):
                        row = 0.0
                        for i in range(order):
                            row += along[i] * source[np.uint64(upper + j), np.uint64(left + i), c]
                        total += down[j] * row
                else:
                    total = _weighted_sum(source[:, :, c], upper, left, down, along, order, fill[c], 0.0)
                if not math.isfinite(total):  # a NaN must not spread through a weight that is 0 but for rounding
                    total = _weighted_sum(source[:, :, c], upper, left, down, along, order, fill[c], _SLACK)
                out[y, x, c] = total
