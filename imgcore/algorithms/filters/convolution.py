"""Correlating a padded block with a kernel, exactly."""

import math
from fractions import Fraction

import cv2
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from imgcore.framework.grids import Rows
from imgcore.framework.neighbourhoods import Radius
from imgcore.job import checkpoint
from imgcore.pixels import Pixels, Values, is_float, peak

_EXACT_IN_FLOAT32 = 2**24
_PIECE = 7
"""From 50 weights on, OpenCV may go through a Fourier transform, which is inexact and spreads NaN."""


def whole_weights(rows: Rows) -> tuple[Values, Fraction]:
    """The kernel as whole numbers and the factor that restores it; as it is, if no modest factor does that."""
    common = math.lcm(*(weight.denominator for row in rows for weight in row))
    common = common if common <= 10**9 else 1
    return np.array([[float(weight * common) for weight in row] for row in rows]), Fraction(1, common)


def correlate(block: Pixels, weights: Values) -> Values:
    """Σ weights·window for each window inside the block."""
    whole = not is_float(block) and bool((weights == np.rint(weights)).all())
    narrow = whole and np.abs(weights).sum() * peak(block) < _EXACT_IN_FLOAT32
    source, depth = (block, cv2.CV_32F) if narrow else (block.astype(np.float64), cv2.CV_64F)
    height, width = (block.shape[axis] - weights.shape[axis] + 1 for axis in (0, 1))
    total: Values | None = None
    for y in range(0, weights.shape[0], _PIECE):
        for x in range(0, weights.shape[1], _PIECE):
            checkpoint()
            piece = weights[y : y + _PIECE, x : x + _PIECE]
            under = source[y : y + height + piece.shape[0] - 1, x : x + width + piece.shape[1] - 1]
            sums = cv2.filter2D(under, depth, piece, anchor=(0, 0))[:height, :width]
            total = sums if total is None else total + sums
    assert total is not None
    return total


def rounds_exactly(pixels: Pixels, weights: Values, factor: Fraction) -> bool:
    """Whether OpenCV, summing factor·weights in float32, is sure to round as exact arithmetic would."""
    if is_float(pixels) or weights.size > _PIECE**2 or (weights != np.rint(weights)).any():
        return False
    largest = float(np.abs(weights).sum()) * abs(factor.numerator) * peak(pixels)
    if factor.denominator.bit_count() == 1:  # every sum is a float32
        return largest < _EXACT_IN_FLOAT32
    # With an odd divisor there are no ties, and the nearest miss must outweigh one rounding per weight.
    return factor.denominator % 2 == 1 and 2 * largest * (weights.size + 2) < _EXACT_IN_FLOAT32


def separable(block: Values, taps: Values, depth: int = cv2.CV_64F) -> Values:
    """The same odd row of weights along x and y. `depth` is the result's OpenCV type; −1 keeps the block's."""
    source = block.astype(np.float64, copy=False) if depth == cv2.CV_64F else block
    return _two_passes(source, depth, taps, taps)


def _two_passes(block: Values, depth: int, across: Values, down: Values) -> Values:
    radius = Radius.of(len(across), len(down))
    # OpenCV filters the margin too, which takes seconds where a huge window lies on a small image.
    if block.dtype == np.float64 and max(radius) > 50 and 16 * radius.inner(block).size < block.size:
        rows = sliding_window_view(block, len(down), axis=0) @ down
        return np.asarray(sliding_window_view(rows, len(across), axis=1) @ across)
    return radius.inner(cv2.sepFilter2D(block, depth, across, down))


def window_sums(block: Values, width: int, height: int) -> Values:
    """Σ window, in float64. A running sum would be faster, but would carry one NaN or huge sample across the block."""
    return _two_passes(block.astype(np.float64, copy=False), -1, np.ones(width), np.ones(height))


def gaussian_taps(sigma: float, size: int | None = None) -> Values:
    """An odd number of weights whose sum is 1: `size` of them, or else out to ceil(3σ)."""
    radius = size // 2 if size else math.ceil(3 * sigma)
    taps = np.exp(-(np.arange(-radius, radius + 1.0) ** 2) / (2 * sigma**2))
    return np.asarray(taps / taps.sum())


def signed(block: Values) -> Values:
    """The block in the narrowest type that holds sums and differences of a few dozen samples exactly."""
    return block.astype(np.float64 if is_float(block) else np.int16 if block.dtype == np.uint8 else np.int32)
