"""Undoing the bias of clipped noise."""

import numpy as np

from imgcore.algorithms.compiled import jit
from imgcore.pixels import Values


@jit
def unbias(
    values: Values, limit: float, bound: float, sigma: float, means: Values, levels: Values, starts: Values
) -> None:
    """In place, on the flat float32 values between `bound` and `limit` or beyond: look their true levels up.

    `sigma` is negative at an upper limit. `means` and `levels` are the knots of a piecewise linear function, in σ from
    the limit. `starts` holds the last knot at or below each of evenly spaced means, from 0 to the last knot.
    """
    sign, density = np.float32(np.sign(sigma)), (len(starts) - 1) / means[-1]
    for at in range(len(values)):
        if sign * values[at] < sign * np.float32(bound):
            mean, inside = np.float64((values[at] - np.float32(limit)) / np.float32(sigma)), levels[0]
            if mean >= means[-1]:
                inside = levels[-1]
            elif mean > means[0]:
                knot = starts[int(mean * density)]
                while means[knot + 1] <= mean:
                    knot += 1
                slope = (levels[knot + 1] - levels[knot]) / (means[knot + 1] - means[knot])
                inside = slope * (mean - means[knot]) + levels[knot]
            values[at] = limit + sigma * inside
