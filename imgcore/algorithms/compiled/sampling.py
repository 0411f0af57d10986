"""Sampling between pixels. OpenCV rounds its weights or positions, and its cubic is not the textbook's."""

import math

import numpy as np

from imgcore.algorithms.compiled import inline, jit, quads
from imgcore.pixels import Values

_SLACK = 1e-9
"""In pixels: well above the rounding error of a position, and well below any shift that is meant."""


@inline
def _sum_down(lines: Values, ys: Values, weights: Values, zero: np.floating, line: Values) -> None:
    done = 0
    if len(ys) > 1 and weights[0] != 0 and weights[1] != 0:
        done, upper, lower, p, q = 2, lines[ys[0]], lines[ys[1]], weights[0], weights[1]
        for i in range(len(upper)):
            line[i] = zero + p * upper[i] + q * lower[i]
    else:
        line[:] = 0
    for k in range(done, len(ys)):
        weight, source = weights[k], lines[ys[k]]
        if weight != 0:
            for i in range(len(source)):
                line[i] += weight * source[i]


@inline
def _sum_along_grey(line: Values, xs: Values, weights: Values, zero: np.floating, sums: Values) -> None:
    for k in range(0, len(xs), 2):
        lefts, rights, p, q = xs[k], xs[k + 1], weights[k], weights[k + 1]
        for x in range(len(lefts)):
            sums[x] = (sums[x] if k else zero) + (p[x] * line[lefts[x]] + q[x] * line[rights[x]])


@inline
def _sum_along_colours(line: Values, xs: Values, weights: Values, count: int, zero: np.floating, sums: Values) -> None:
    """Four channels at a time. Where there are fewer, the next pixel overwrites the surplus."""
    nothing = zero, zero, zero, zero
    lefts, rights, p, q = xs[0], xs[1], weights[0], weights[1]
    if len(xs) == 2:
        for x in range(len(lefts)):
            quads.store(sums, x * count, quads.add_pair(nothing, line, lefts[x], p[x], rights[x], q[x]))
        return
    for x in range(len(lefts)):
        four = nothing
        for k in range(0, len(xs), 2):
            four = quads.add_pair(four, line, xs[k, x], weights[k, x], xs[k + 1, x], weights[k + 1, x])
        quads.store(sums, x * count, four)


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
    knows its length.
    """
    kind, count = x_weights.dtype, len(channels)
    line, sums = np.zeros(lines.shape[1] + 4, kind), np.empty(out.shape[1] + 4, kind)
    zero, top = kind.type(0), kind.type(256.0**out.itemsize - 1)
    for y in range(out.shape[0]):
        _sum_down(lines, ys[y], y_weights[y], zero, line)
        if count == 1:
            _sum_along_grey(line, xs, x_weights, zero, sums)
        else:
            _sum_along_colours(line, xs, x_weights, count, zero, sums)
        target = out[y]
        if out.itemsize > 2:
            for i in range(len(target)):
                target[i] = sums[i] / total
        else:
            for i in range(len(target)):
                target[i] = min(max(np.rint(sums[i] / total), zero), top)


@jit
def halve(lines: Values, channels: tuple[int, ...], out: Values) -> None:
    """The mean of each 2×2 block of 8-bit pixels, with ties to even. The arguments are as for `resample`."""
    count = len(channels)
    for y in range(len(out)):
        upper, lower, target = lines[2 * y], lines[2 * y + 1], out[y]
        for x in range(len(target) // count):
            for c in range(count):
                a, b = np.uint64(2 * x * count + c), np.uint64((2 * x + 1) * count + c)
                total = np.uint16(upper[a] + upper[b] + lower[a] + lower[b])
                target[np.uint64(x * count + c)] = np.uint16(total + 1 + (total >> 2 & 1)) >> 2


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
