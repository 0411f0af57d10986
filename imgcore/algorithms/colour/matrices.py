"""The plan for a linear map of R, G and B whose weights are fractions."""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from imgcore.algorithms.colour.conversions import by_strips
from imgcore.framework.arithmetic import Calculation, Line
from imgcore.framework.grids import Rows
from imgcore.framework.plans import PerPixel, Watch
from imgcore.pixels import Pixels, as_rgb, is_float, peak, settled
from imgcore.text import number_text

LEAST_COMPILED = 1_000_000
"""Pixels. For a smaller image, loading the compiled loops takes far longer than they would save."""
_LARGEST_DIVISOR = 2**20
"""Up to this, a quotient that is no tie misses one by far more than the float64 map's rounding error."""


@dataclass(frozen=True)
class Mixing(PerPixel):
    """`compute` is the map in float64. Large images of whole numbers get the same pixels from exact quotients."""

    rows: Rows
    """For each channel of the result, the weights of the three channels and an offset."""
    names: tuple[str, str, str] = ("R", "G", "B")
    """Those of the channels that it reads."""

    def run(self, pixels: Pixels, watch: Watch | None = None) -> Pixels:
        divisors = [math.lcm(*(each.denominator for each in row)) for row in self.rows]
        whole = [[*(int(each * by) for each in row), by] for row, by in zip(self.rows, divisors, strict=True)]
        largest_sums = [peak(pixels) * sum(map(abs, row[:3])) + abs(row[3]) for row in whole]
        is_small = pixels.shape[0] * pixels.shape[1] < LEAST_COMPILED
        if is_small or is_float(pixels) or max(divisors) > _LARGEST_DIVISOR or max(largest_sums) >= 2**30:
            return super().run(pixels)
        from imgcore.algorithms.compiled import mixing

        # float32 holds the sums exactly, and the nearest miss of a tie, 1/(2·divisor), outweighs its one rounding.
        rows = [
            np.array(row, np.float32 if largest < 2**24 and row[-1] * (peak(pixels) + 1) < 2**23 else np.int32)
            for row, largest in zip(whole, largest_sums, strict=True)
        ]
        return by_strips(pixels, lambda _, samples, out: mixing.mix(samples, rows[0], rows[1], rows[2], out))

    def explain(self, pixels: Pixels, x: int, y: int, channel: int) -> Calculation:
        pixel, (*weights, offset) = as_rgb(pixels[y : y + 1, x : x + 1]).astype(np.float64), self.rows[channel]
        lines = [
            Line(f"{number_text(float(weight))}·{name}, with {name} = {number_text(v)}", float(weight) * v)
            for weight, name, v in zip(weights, self.names, pixel.ravel().tolist(), strict=True)
        ]
        lines += [Line("offset", float(offset))] if offset else []
        return Calculation([*lines, Line("their sum", settled(self.compute(pixel), pixels)[0, 0, channel])])

    def explain_pixel(self, pixels: Pixels, x: int, y: int) -> list[Calculation]:
        return [self.explain(pixels, x, y, channel) for channel in range(3)]


def to_ycbcr_rows(middle: float) -> Rows:
    y = np.array([Fraction(each, 1000) for each in (299, 587, 114)])
    cb, cr = ((0, 0, 1) - y) / Fraction("1.772"), ((1, 0, 0) - y) / Fraction("1.402")
    return [[*y, Fraction(0)], [*cb, Fraction(middle)], [*cr, Fraction(middle)]]


def from_ycbcr_rows(middle: float) -> Rows:
    y = np.array([Fraction(each) for each in (1, 0, 0, 0)])
    r = y + np.array([0, 0, 1, -Fraction(middle)]) * Fraction("1.402")
    b = y + np.array([0, 1, 0, -Fraction(middle)]) * Fraction("1.772")
    return [list(r), list((1000 * y - 299 * r - 114 * b) / 587), list(b)]
