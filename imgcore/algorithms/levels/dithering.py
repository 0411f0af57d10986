"""Halftones by error diffusion, and by ordered dithering with a tile of thresholds.

Floyd and Steinberg (1976), "An adaptive algorithm for spatial greyscale". Jarvis, Judice and Ninke (1976), "A survey of
techniques for the display of continuous tone pictures on bilevel displays". Bayer (1973), "An optimum method for
two-level rendition of continuous-tone pictures".
"""

import numpy as np

from imgcore.job import checkpoint, strips
from imgcore.pixels import Pixels, Values, is_float, map_strips, peak

WEIGHTS = {
    "floyd_steinberg": np.array([[0, 0, 0, 7, 0], [0, 3, 5, 1, 0], [0, 0, 0, 0, 0]]),
    "jarvis": np.array([[0, 0, 0, 7, 5], [3, 5, 7, 5, 3], [1, 3, 5, 3, 1]]),
    "stucki": np.array([[0, 0, 0, 8, 4], [2, 4, 8, 4, 2], [1, 2, 4, 2, 1]]),
}
"""The kernels of error diffusion. The current pixel is in the middle of the first row."""
DOTS = np.array([[2, 0, 4], [7, 8, 5], [3, 6, 1]])
"""The order in which the cells turn white, through ten patterns."""


def bayer(size: int) -> Values:
    index = np.zeros((1, 1), np.int64)
    while len(index) < size:
        index = np.block([[4 * index + 1, 4 * index + 2], [4 * index + 3, 4 * index]])
    return index


def tile_thresholds(index: Values, pixels: Pixels) -> Values:
    return np.asarray(peak(pixels) * (index + 0.5) / index.size)


def ordered(pixels: Pixels, index: Values) -> Pixels:
    limits, side = tile_thresholds(index, pixels), len(index)
    band = limits[:, np.arange(pixels.shape[1]) % side]
    band = band if is_float(pixels) else band.astype(pixels.dtype)  # a whole v is above T if it is above ⌊T⌋
    band = band if pixels.ndim == 2 else np.dstack([band] * 3)
    top = pixels.dtype.type(peak(pixels))
    return map_strips(
        lambda rows: (pixels[rows] > band[np.arange(rows.start, rows.stop) % side]) * top, pixels.shape, pixels.dtype
    )


def diffused(plane: Pixels, method: str, serpentine: bool, threshold: float) -> tuple[Pixels, Values]:
    """The halftone, and the levels of its last row as they were thresholded."""
    from imgcore.algorithms.compiled.diffusion import diffuse

    plane, weights = np.ascontiguousarray(plane), WEIGHTS[method] / WEIGHTS[method].sum()
    out, owed, seen = np.empty_like(plane), np.zeros((3, plane.shape[1] + 4)), np.empty(plane.shape[1])
    for rows in strips(plane.shape):
        checkpoint(rows.start / len(plane))
        diffuse(plane[rows], rows.start, weights, float(peak(plane)), threshold, serpentine, owed, seen, out[rows])
    return out, seen
