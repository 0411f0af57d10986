"""Bayer's colour filter array, and the interpolation that fills in the two colours that each pixel lacks."""

from typing import Literal, TypeAlias, cast

import cv2
import numpy as np

from imgcore.algorithms.colour.matrices import LEAST_COMPILED
from imgcore.framework.neighbourhoods import Radius, padded
from imgcore.job import parallel, strips
from imgcore.pixels import Pixels, Values, is_float

Pattern: TypeAlias = Literal["rggb", "grbg", "gbrg", "bggr"]
"""The colours of the top left 2×2 pixels, by rows."""
Kernels: TypeAlias = tuple[Values, Values, Values]
"""For green at a red or blue pixel, for a colour whose samples lie left and right, and for one on the diagonals."""

BILINEAR: Kernels = (
    np.array([[0, 1, 0], [1, 0, 1], [0, 1, 0]]) / 4,
    np.array([[0, 0, 0], [1, 0, 1], [0, 0, 0]]) / 2,
    np.array([[1, 0, 1], [0, 0, 0], [1, 0, 1]]) / 4,
)
MALVAR: Kernels = (
    np.array([[0, 0, -1, 0, 0], [0, 0, 2, 0, 0], [-1, 2, 4, 2, -1], [0, 0, 2, 0, 0], [0, 0, -1, 0, 0]]) / 8,
    np.array([[0, 0, 1, 0, 0], [0, -2, 0, -2, 0], [-2, 8, 10, 8, -2], [0, -2, 0, -2, 0], [0, 0, 1, 0, 0]]) / 16,
    np.array([[0, 0, -3, 0, 0], [0, 4, 0, 4, 0], [-3, 0, 12, 0, -3], [0, 4, 0, 4, 0], [0, 0, -3, 0, 0]]) / 16,
)
"""Gradient-corrected linear interpolation.

Malvar, He and Cutler (2004), "High-quality linear interpolation for demosaicing of Bayer-patterned color images".
"""

_CELL = ((0, 0), (0, 1), (1, 0), (1, 1))


def mosaic(rgb: Values, pattern: Pattern = "rggb") -> Values:
    """The one colour of each pixel that its filter lets through."""
    samples = np.empty(rgb.shape[:2], rgb.dtype)
    if samples.size >= LEAST_COMPILED and not is_float(rgb):
        from imgcore.algorithms.compiled.bayer import sample

        cell = np.array(["rgb".index(colour) for colour in pattern], np.uint8).reshape(2, 2)
        colours, lines = np.tile(cell, (rgb.shape[1] + 1) // 2), np.ascontiguousarray(rgb).reshape(len(rgb), -1)
        parallel(lambda rows: sample(lines[rows], colours, rows.start, samples[rows]), strips(samples.shape))
        return samples
    for (row, column), colour in zip(_CELL, pattern, strict=True):
        samples[row::2, column::2] = rgb[row::2, column::2, "rgb".index(colour)]
    return samples


def demosaic(samples: Values, pattern: Pattern = "rggb", kernels: Kernels = MALVAR) -> Values:
    """RGB from a mosaic of floats. The border is mirrored about its last pixel, which keeps the pattern in step."""
    rgb = np.repeat(samples[..., None], 3, axis=2)
    estimates = [cv2.filter2D(samples, -1, kernel) for kernel in _with_transpose(kernels)]
    for row, column in _CELL:
        for colour, which in _missing(pattern, column, row).items():
            rgb[row::2, column::2, "rgb".index(colour)] = estimates[which][row::2, column::2]
    return rgb


def demosaic_image(pixels: Pixels, pattern: Pattern, kernels: Kernels) -> Pixels:
    """`demosaic` at the image's own depth. Of a colour image, the samples that the pattern lets through are used."""
    samples = pixels if pixels.ndim == 2 else mosaic(pixels, pattern)
    out, reach = np.empty((*samples.shape, 3), samples.dtype), Radius.of(5)
    kind = np.int16 if samples.dtype == np.uint8 else np.int32
    weights = np.array([np.pad(16 * kernel, (5 - len(kernel)) // 2) for kernel in kernels], kind)

    def strip(rows: slice) -> None:
        block = padded(samples, rows, reach, "mirror")
        local = cast(Pattern, pattern[2:] + pattern[:2]) if rows.start % 2 else pattern
        if is_float(samples):
            out[rows] = reach.inner(demosaic(block.astype(np.float64), local, kernels))
        else:
            from imgcore.algorithms.compiled.bayer import interpolate

            interpolate(block, weights, local.index("g"), local.index("r") // 2, out[rows].reshape(len(block) - 4, -1))

    parallel(strip, strips(samples.shape, 16))
    return out


def colour_at(pattern: Pattern, x: int, y: int) -> str:
    return pattern[2 * (y % 2) + x % 2]


def kernel_at(pattern: Pattern, x: int, y: int, channel: int, kernels: Kernels) -> Values | None:
    """The kernel that estimates a channel at this pixel, or None if that channel was measured there."""
    which = _missing(pattern, x, y).get("rgb"[channel])
    return None if which is None else _with_transpose(kernels)[which]


def _with_transpose(kernels: Kernels) -> tuple[Values, ...]:
    """The fourth is for a colour whose samples lie above and below."""
    return *kernels, kernels[1].T


def _missing(pattern: Pattern, x: int, y: int) -> dict[str, int]:
    """The two colours that a pixel lacks, each with the index of its kernel in `_with_transpose`."""
    if colour_at(pattern, x, y) == "g":
        return {colour_at(pattern, x + 1, y): 1, colour_at(pattern, x, y + 1): 3}
    return {"g": 0, colour_at(pattern, x + 1, y + 1): 2}
