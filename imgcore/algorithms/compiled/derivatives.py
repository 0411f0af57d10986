"""Separable derivative filters, and the measures that are made from them."""

from typing import Any

import numpy as np

from imgcore.algorithms.compiled import inline, jit
from imgcore.pixels import Values


@inline
def _pair(order: int, before: float, here: float, after: float) -> float:
    return after + before if order == 0 else after - before if order == 1 else (after - here) + (before - here)


@inline
def _so_far(total: float, k: int, order: int, middle: float) -> Any:
    return total if k > 1 else middle if order == 0 else np.float32(0)


@jit
def fold(source: Values, step: int, taps: Values, order: int, out: Values) -> None:
    """Correlate a flat array with a kernel whose taps lie `step` apart, and are given from its middle outwards.

    The samples at equal distances are combined first: added for `order` 0, subtracted for 1, and made a second
    difference for 2. A derivative is so exactly 0 where the image is flat, and equal on both sides of a step.
    """
    radius = len(taps) - 1
    for start in range(0, len(out), 2048):  # a stretch that stays in the processor's first cache
        line, middle = out[start : start + 2048], start + radius * step
        here, own, k = source[middle:], taps[0], 1
        while k <= radius:
            a, p, tap = source[middle - k * step :], source[middle + k * step :], taps[k]
            if k + 2 > radius:
                for i in range(len(line)):
                    line[i] = _so_far(line[i], k, order, own * here[i]) + tap * _pair(order, a[i], here[i], p[i])
                k += 1
                continue
            # Three distances at a time spare most of the loads and stores of the sums.
            b, q, second = source[middle - (k + 1) * step :], source[middle + (k + 1) * step :], taps[k + 1]
            c, r, third = source[middle - (k + 2) * step :], source[middle + (k + 2) * step :], taps[k + 2]
            for i in range(len(line)):
                v = here[i]
                near = _so_far(line[i], k, order, own * v) + tap * _pair(order, a[i], v, p[i])
                line[i] = near + (second * _pair(order, b[i], v, q[i]) + third * _pair(order, c[i], v, r[i]))
            k += 3


@jit
def magnitudes(gx: Values, gy: Values, out: Values) -> None:
    for y in range(len(out)):
        xs, ys, line = gx[y], gy[y], out[y]
        for i in range(len(line)):
            line[i] = np.sqrt(xs[i] * xs[i] + ys[i] * ys[i])


@jit
def ridge_strengths(xx: Values, xy: Values, yy: Values, sign: Values, out: Values) -> None:
    """The size of the Hessian's eigenvalue of greatest size if it has the sign of sign[0], and else 0."""
    side = sign[0]
    for y in range(len(out)):
        a, b, c, line = xx[y], xy[y], yy[y], out[y]
        for i in range(len(line)):
            trace, gap, cross = side * (a[i] + c[i]), a[i] - c[i], b[i] + b[i]
            size = (trace + np.sqrt(gap * gap + cross * cross)) * np.float32(0.5)
            line[i] = np.float32(0) if trace < 0 else size


@jit
def harris_responses(xx: Values, xy: Values, yy: Values, k: float, scale: float, out: Values) -> None:
    for y in range(len(out)):
        a, b, c, line = xx[y], xy[y], yy[y], out[y]
        for i in range(len(line)):
            p, q, r = np.float64(a[i]), np.float64(b[i]), np.float64(c[i])
            line[i] = scale * (p * r - q * q - k * (p + r) * (p + r))


@jit
def greatest_square(gx: Values, gy: Values) -> int:
    """The greatest gx² + gy² of 8-bit gradients."""
    most = np.int32(0)
    for y in range(len(gx)):
        xs, ys = gx[y], gy[y]
        for i in range(len(xs)):
            most = max(most, np.int32(xs[i] * xs[i] + ys[i] * ys[i]))
    return int(most)


@jit
def hues_and_strengths(gx: Values, gy: Values, hues: Values, strongest: float, hsv: Values) -> None:
    """HSV for 8-bit gradients. `hues` is a square table by gy and gx, with the zero gradient in its middle."""
    side, table, top = len(hues), hues.reshape(-1), np.float32(strongest)
    middle, values = len(table) // 2, np.empty(gx.shape[1], np.float32)
    for y in range(len(gx)):
        xs, ys, line = gx[y], gy[y], hsv[y].reshape(-1)
        for i in range(len(xs)):
            values[i] = np.sqrt(np.float32(np.int32(xs[i] * xs[i] + ys[i] * ys[i]))) / top
        for i in range(len(xs)):
            line[3 * i], line[3 * i + 1], line[3 * i + 2] = table[np.uintp(middle + ys[i] * side + xs[i])], 1, values[i]
