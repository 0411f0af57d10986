"""Marks drawn into the picture."""

from collections.abc import Sequence
from typing import Annotated, Literal

import numpy as np

from imgcore.errors import ParameterError
from imgcore.framework.parameters import Grid, Range
from imgcore.framework.plans import Whole
from imgcore.framework.registry import Menu, operation
from imgcore.job import checkpoint
from imgcore.pixels import Pixels, Values, as_rgb, peak

CIRCLES = Grid({}, width=3)
_INKS = {
    "red": (1, 0, 0),
    "green": (0, 1, 0),
    "blue": (0, 0, 1),
    "yellow": (1, 1, 0),
    "white": (1, 1, 1),
    "black": (0, 0, 0),
}


@operation(
    "Draw circles", Menu.DRAW, "ink where |distance from the centre − radius| ≤ thickness/2", synonyms="ring, outline"
)
def draw_circles(
    pixels: Pixels,
    *,
    circles: Annotated[
        str | Sequence[Sequence[float]] | Values, CIRCLES, "One row of x, y and radius per circle."
    ] = "",
    color: Annotated[Literal["red", "green", "blue", "yellow", "white", "black"], "The ink."] = "red",
    thickness: Annotated[float, Range(1, 1000, slider=(1, 20), unit="px"), "The width of the line."] = 2,
) -> Whole:
    """Draw the outlines of listed circles, such as those that Find circles gives.

    A grey picture becomes RGB, unless the ink is white or black.
    """
    listed = np.array(CIRCLES.rows(circles), np.float64).reshape(-1, 3)
    if (listed[:, 2] < 0).any():
        raise ParameterError("circles: a radius is negative")

    def compute() -> Pixels:
        out = pixels.copy() if color in ("white", "black") or not len(listed) else as_rgb(pixels).copy()
        ink = (np.array(_INKS[color]) * peak(pixels))[: 3 if out.ndim == 3 else 1]
        for x, y, radius in listed:
            checkpoint()
            reach = radius + thickness
            top, bottom = np.clip([y - reach, y + reach + 1], 0, out.shape[0]).astype(int)
            left, right = np.clip([x - reach, x + reach + 1], 0, out.shape[1]).astype(int)
            distance = np.hypot(np.arange(left, right) - x, np.arange(top, bottom)[:, None] - y)
            out[top:bottom, left:right][np.abs(distance - radius) <= thickness / 2] = ink
        return out

    return Whole(compute)
