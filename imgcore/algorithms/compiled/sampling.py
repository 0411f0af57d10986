"""Separable resampling. OpenCV rounds its weights, and its cubic is not the textbook's."""

import numpy as np

from imgcore.algorithms.compiled import inline, jit, quads
from imgcore.pixels import Values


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


@inline
def _interleave(rows: Values, line: Values) -> None:
    """The first four rows as the channels of one. If there are fewer, the last repeats."""
    last = len(rows) - 1
    a, b, c, d = rows[0], rows[min(1, last)], rows[min(2, last)], rows[min(3, last)]
    for x in range(len(a)):
        line[4 * x], line[4 * x + 1], line[4 * x + 2], line[4 * x + 3] = a[x], b[x], c[x], d[x]


@inline
def _deinterleave(line: Values, rows: Values) -> None:
    a, b, c, d = rows[0], rows[1], rows[2], rows[3]
    for x in range(len(line) // 4):
        a[x], b[x], c[x], d[x] = line[4 * x], line[4 * x + 1], line[4 * x + 2], line[4 * x + 3]


@jit
def enlarge(
    lines: Values,
    ys: Values,
    y_weights: Values,
    xs: Values,
    x_weights: Values,
    channels: tuple[int, ...],
    total: np.floating,
    out: Values,
) -> None:
    """As `resample`, for 8 bits and two taps down, but along the rows first, so that each source row is done once.

    The order changes no result, because the weights must be whole and the sums exact in float32. Grey rows are done
    four at a time, as if they were the channels of one, so `xs` must count four samples to a grey pixel.
    """
    count, zero = len(channels), np.float32(0)
    together = 4 if count == 1 else 1
    line, sums = np.zeros(together * lines.shape[1] + 4, np.float32), np.empty(4 * out.shape[1], np.float32)
    widened = np.empty((2 * together, out.shape[1] + 4), np.float32)
    held = np.full(2, -1)  # the groups of source rows in `widened`: an even one and an odd one
    for y in range(len(out)):
        for row in ys[y]:
            group = row // together
            if held[group % 2] != group:
                held[group % 2], source = group, lines[row]
                if count == 1:
                    _interleave(lines[4 * group :], line)
                    _sum_along_colours(line, xs, x_weights, 4, zero, sums)
                    _deinterleave(sums, widened[4 * (group % 2) :])
                else:
                    for i in range(len(source)):
                        line[i] = source[i]
                    _sum_along_colours(line, xs, x_weights, count, zero, widened[row % 2])
        upper, lower, target = widened[ys[y, 0] % len(widened)], widened[ys[y, 1] % len(widened)], out[y]
        p, q = y_weights[y, 0], y_weights[y, 1]
        for i in range(len(target)):
            target[i] = min(max(np.rint((p * upper[i] + q * lower[i]) / total), zero), np.float32(255))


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
