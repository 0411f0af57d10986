"""Inverse maps: for each pixel of a result, the position in the source that it samples.

Positions are in pixels, with (0, 0) the centre of the top left one.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from imgcore.pixels import Values

Shape: TypeAlias = tuple[int, int]
Map: TypeAlias = Callable[[Values, Values], tuple[Values, Values]]
"""From a row of x and a column of y to the source's x and y at each of their crossings, in the same float type."""


@dataclass(frozen=True)
class Linear:
    """A 2×3 affine matrix, or a 3×3 projective one that gives a positive third coordinate in front of the horizon."""

    matrix: Values

    def __call__(self, x: Values, y: Values) -> tuple[Values, Values]:
        if len(self.matrix) == 2:
            across, down = (a * x + b * y + c for a, b, c in self.matrix.tolist())
            return across, down
        across, down, divisor = (a * x + (b * y + c) for a, b, c in self.matrix.tolist())
        divisor[divisor <= 0] = np.nan
        return np.divide(across, divisor, out=across), np.divide(down, divisor, out=down)


@dataclass(frozen=True)
class Quadratic:
    """Two rows of coefficients of 1, x, y, x², xy and y²."""

    matrix: Values

    def __call__(self, x: Values, y: Values) -> tuple[Values, Values]:
        def polynomial(one: float, of_x: float, of_y: float, of_xx: float, of_xy: float, of_yy: float) -> Values:
            values: Values = (of_x + of_xy * y) + of_xx * x
            values *= x
            values += one + (of_y + of_yy * y) * y
            return values

        return polynomial(*self.matrix[0].tolist()), polynomial(*self.matrix[1].tolist())


def centre(shape: tuple[int, ...]) -> tuple[float, float]:
    return (shape[1] - 1) / 2, (shape[0] - 1) / 2


def radial_distortion(shape: Shape, k1: float, k2: float, k3: float, focal: float) -> Map:
    centre_x, centre_y = centre(shape)

    def positions(x: Values, y: Values) -> tuple[Values, Values]:
        x, y = x - centre_x, y - centre_y
        squared = (x / focal) ** 2 + (y / focal) ** 2
        gain = k3 * squared
        for coefficient in k2, k1:
            gain += coefficient
            gain *= squared
        gain += 1
        return x * gain + centre_x, y * gain + centre_y

    return positions


def polar_steps(shape: tuple[int, ...]) -> tuple[float, float]:
    """The pixels of radius per column of a polar image, and the radians per row."""
    return math.hypot(shape[0], shape[1]) / 2 / shape[1], math.tau / shape[0]


def to_polar(shape: Shape) -> Map:
    (centre_x, centre_y), (radius_step, angle_step) = centre(shape), polar_steps(shape)

    def positions(x: Values, y: Values) -> tuple[Values, Values]:
        angle = y.astype(np.float64) * angle_step
        cos, sin = ((radius_step * each(angle)).astype(x.dtype) for each in (np.cos, np.sin))
        across, down = x * cos, x * sin
        return np.add(across, centre_x, out=across), np.add(down, centre_y, out=down)

    return positions


def from_polar(shape: Shape, margin: int) -> Map:
    """For a polar image that has been continued by `margin` pixels on every side."""
    (centre_x, centre_y), (radius_step, angle_step) = centre(shape), polar_steps(shape)

    def positions(x: Values, y: Values) -> tuple[Values, Values]:
        x, y = (x - centre_x) / radius_step, (y - centre_y) / radius_step
        columns, rows = np.sqrt(x * x + y * y), np.arctan2(y, x)
        columns += margin
        rows /= angle_step
        rows += np.where(y < 0, shape[0] + margin, margin).astype(x.dtype)
        return columns, rows

    return positions
