"""A filter with an infinite impulse response."""

from typing import Annotated

import numpy as np

from imgcore.algorithms import missing
from imgcore.framework import cautions
from imgcore.framework.parameters import Auto, Range
from imgcore.framework.plans import Whole
from imgcore.framework.registry import Menu, operation
from imgcore.framework.traits import GLOBAL_FILTER
from imgcore.job import checkpoint, strips
from imgcore.pixels import Pixels, quantize, settled


@operation(
    "Recursive filter",
    Menu.SHARPEN,
    "y = gain·x + a·(y above + y left) − a²·(y above left)",
    synonyms="IIR, infinite impulse response, difference equation, autoregressive, exponential smoothing, lfilter",
    traits=GLOBAL_FILTER,
)
def recursive_filter(
    pixels: Pixels,
    *,
    pole: Annotated[float, Range(-1, 1, slider=(0, 0.99)), "a: the nearer to 1, the farther a sample spreads."] = 0.9,
    gain: Annotated[
        float | None,
        Range(-1e6, 1e6, slider=(0, 1)),
        Auto("(1 − a)², which keeps the mean"),
        "Multiplies the input x.",
    ] = None,
) -> Whole:
    """Spread each sample downwards and to the right, with an impulse response of gain·aᵐ⁺ⁿ.

    y is 0 above and to the left of the image, so those edges come out dark. It is rounded only at the end.
    """

    def compute() -> Pixels:
        from imgcore.algorithms.compiled.recursion import recurse

        source, out = np.atleast_3d(missing.filled(pixels)), np.empty_like(pixels)
        above = np.zeros(source.shape[1:])
        for rows in strips(pixels.shape):
            checkpoint(rows.start / len(pixels))
            values = np.empty(source[rows].shape)
            recurse(source[rows], (1 - pole) ** 2 if gain is None else gain, pole, above, values)
            with np.errstate(over="ignore"):
                np.atleast_3d(out)[rows] = quantize(settled(values, pixels), pixels.dtype)
        return missing.put_back(out, pixels)

    return Whole(compute, caution=lambda: cautions.missing(pixels))
