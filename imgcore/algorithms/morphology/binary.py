"""Between images and masks. A mask is one uint8 plane of 0 and 255."""

from collections.abc import Sequence

import cv2
import numpy as np

from imgcore.errors import ParameterError
from imgcore.framework.masks import dim_level, is_foreground
from imgcore.job import parallel, strips
from imgcore.pixels import Pixels, Values, grey, is_float, map_strips, peak

INDEX = np.int32
"""Holds any flat position in an image within the pixel limit, even one with a frame around it."""
LONGEST_FLOODED = 65_000
"""In pixels: the longest side that OpenCV's flood fill is given, because it keeps its positions in 16 bits."""


def above(plane: Pixels, level: float) -> Values:
    """The mask of v > level. NaN is not above anything."""
    out = np.empty(plane.shape, np.uint8)

    def strip(rows: slice) -> None:
        if plane.dtype == np.uint8:
            cv2.threshold(plane[rows], level, 255, cv2.THRESH_BINARY, out[rows])
        else:
            limit = np.float64(level) if is_float(plane) else int(level // 1)
            np.multiply(plane[rows] > limit, np.uint8(255), out=out[rows])

    parallel(strip, strips(plane.shape))
    return out


def between(pixels: Pixels, lows: Sequence[float], highs: Sequence[float]) -> Values:
    """The mask of where every channel lies within its limits, both included. NaN lies within none."""
    if is_float(pixels):  # a sample of 0.2 is within a band that ends at 0.2
        least, most = (np.array(each, np.float32).astype(np.float64) for each in (lows, highs))
    else:
        least, most = np.ceil(lows).clip(0, peak(pixels) + 1), np.floor(highs).clip(-1, peak(pixels))
    out = np.empty(pixels.shape[:2], np.uint8)
    parallel(lambda rows: cv2.inRange(pixels[rows], tuple(least), tuple(most), out[rows]), strips(pixels.shape))
    return out


def white(pixels: Pixels) -> Values:
    """The mask of a whole image's foreground: where its grey is above P/2, or the other level of a mask."""
    plane = grey(pixels)
    return white_part(plane, dim_level(plane))


def white_part(plane: Pixels, level: float | None) -> Values:
    """As `white`, for a strip or a region of a grey image. `level` is the `dim_level` of the whole image."""
    if level is None:
        return above(plane, peak(plane) / 2)
    return above(plane, 0) if level > 0 else is_foreground(plane, level) * np.uint8(255)


def black_and_white(mask: Values, like: Pixels) -> Pixels:
    """A mask as 0 and P, at another image's depth."""
    if like.dtype == np.uint8:
        return mask
    top = like.dtype.type(peak(like))
    return map_strips(lambda rows: (mask[rows] > 0) * top, mask.shape, like.dtype)


def framed(plane: Values, level: float = 0) -> Values:
    """A copy with one more pixel all round, so that a loop over neighbours needs no test for the edge."""
    return cv2.copyMakeBorder(plane, 1, 1, 1, 1, cv2.BORDER_CONSTANT, value=(level,) * 4)


def check_connectivity(connectivity: int) -> None:
    if connectivity not in (4, 8):
        raise ParameterError(f"connectivity must be 4 or 8, not {connectivity}")


def neighbour_steps(width: int, connectivity: int = 8) -> Values:
    """Flat offsets to the neighbours in reading order, in a plane of this width."""
    steps = [(dy, dx) for dy in (-1, 0, 1) for dx in (-1, 0, 1) if (dy or dx) and (connectivity == 8 or not dy * dx)]
    return np.array([dy * width + dx for dy, dx in steps], np.int64)
