"""Conversions between RGB and other colour spaces. YCbCr is full-range BT.601, and grey counts as R = G = B."""

from collections.abc import Callable
from typing import Literal, TypeAlias

import cv2
import numpy as np

from imgcore.algorithms.geometry.resampling import to_linear
from imgcore.job import parallel, strips
from imgcore.pixels import Pixels, Values, as_rgb, is_float, mid, peak

Space: TypeAlias = Literal["hsv", "hsi", "lab", "cmy"]
Channel: TypeAlias = Literal["r", "g", "b", "y", "cb", "cr", "h", "s", "v"]
RGB, YCBCR, HSV = ("r", "g", "b"), ("y", "cb", "cr"), ("h", "s", "v")

_STRIP_PIXELS = 500_000
"""The loops are so quick that in smaller strips a fifth of the time would go into calling them."""
_Y = np.array([0.299, 0.587, 0.114])
TO_YCBCR = np.array([_Y, (np.array([0, 0, 1]) - _Y) / 1.772, (np.array([1, 0, 0]) - _Y) / 1.402])
FROM_YCBCR = np.array([[1, 0, 1.402], [1, -0.114 * 1.772 / 0.587, -0.299 * 1.402 / 0.587], [1, 1.772, 0]])


def mixed(values: Values, matrix: Values, offset: Values | float = 0) -> Values:
    """matrix·(R, G, B) + offset at every pixel."""
    affine = np.column_stack([matrix, np.broadcast_to(offset, len(matrix))])
    return cv2.transform(np.ascontiguousarray(as_rgb(values), np.float64), affine)


def neutral(pixels: Pixels) -> Values:
    """The Y, Cb and Cr of black."""
    return np.array([0, mid(pixels), mid(pixels)])


def by_strips(pixels: Pixels, work: Callable[[slice, Values, Values], object]) -> Pixels:
    """A new RGB image. `work` gets a range of rows, their flat samples, and the flat samples to fill."""
    rgb = as_rgb(pixels)
    out = np.empty(rgb.shape, pixels.dtype)
    pieces = strips(rgb.shape, _STRIP_PIXELS // rgb.shape[1] or 1)
    parallel(lambda rows: work(rows, rgb[rows].ravel(), out[rows].reshape(-1)), pieces)
    return out


def hsv_plane(pixels: Pixels, name: Channel) -> Pixels:
    from imgcore.algorithms.compiled import hues

    out, rgb, top = np.empty(pixels.shape[:2], pixels.dtype), as_rgb(pixels), float(peak(pixels))
    which = HSV.index(name)
    parallel(lambda rows: hues.hsv_plane(rgb[rows].ravel(), which, top, out[rows].reshape(-1)), strips(rgb.shape))
    return out


def _precision(pixels: Pixels, space: Space) -> float:
    """P, in the type in which a loop is to work."""
    return (np.float32 if space == "hsv" and pixels.dtype == np.uint8 else float)(peak(pixels))  # type: ignore[return-value]


def _complement(pixels: Pixels) -> Pixels:
    top = pixels.dtype.type(peak(pixels))
    return by_strips(pixels, lambda _, samples, out: np.subtract(top, samples, out=out))


def to_space(pixels: Pixels, space: Space) -> Pixels:
    if space == "cmy":
        return _complement(pixels)
    from imgcore.algorithms.compiled import cielab, hues

    top = _precision(pixels, space)
    if space != "lab":
        loop = hues.to_hsv if space == "hsv" else hues.to_hsi
        return by_strips(pixels, lambda _, samples, out: loop(samples, top, out))
    if is_float(pixels):
        return by_strips(
            pixels, lambda _, samples, out: cielab.to_lab(to_linear(samples.astype(np.float64)), np.empty(0), top, out)
        )
    lights = to_linear(np.arange(top + 1) / top)
    return by_strips(pixels, lambda _, samples, out: cielab.to_lab(samples, lights, top, out))


def from_space(pixels: Pixels, space: Space) -> Pixels:
    if space == "cmy":
        return _complement(pixels)
    from imgcore.algorithms.compiled import cielab, hues

    loop, top = {"hsv": hues.from_hsv, "hsi": hues.from_hsi, "lab": cielab.from_lab}[space], _precision(pixels, space)
    return by_strips(pixels, lambda _, samples, out: loop(samples, top, out))


def shifted(pixels: Pixels, degrees: float, factor: float) -> Pixels:
    """With HSV's hue turned, and its saturation multiplied."""
    from imgcore.algorithms.compiled.hues import shift_hsv

    return by_strips(pixels, lambda _, samples, out: shift_hsv(samples, degrees % 360.0, float(factor), out))


def replaced(pixels: Pixels, name: Channel, plane: Pixels) -> Pixels:
    """RGB in which one plane of RGB, YCbCr or HSV is new. The other two are not rounded on the way."""
    if name in RGB:

        def insert(rows: slice, samples: Values, out: Values) -> None:
            out[:] = samples
            cv2.insertChannel(plane[rows], out.reshape(-1, pixels.shape[1], 3), RGB.index(name))

        return by_strips(pixels, insert)
    from imgcore.algorithms.compiled import hues, mixing

    if name in YCBCR:
        index = YCBCR.index(name)
        forward, back, zero = TO_YCBCR[index], FROM_YCBCR[:, index].copy(), float(neutral(pixels)[index])
        return by_strips(
            pixels, lambda rows, samples, out: mixing.replace(samples, plane[rows].ravel(), forward, back, zero, out)
        )
    loop, top = (hues.replace_hue, hues.replace_saturation, hues.replace_value)[HSV.index(name)], float(peak(pixels))
    return by_strips(pixels, lambda rows, samples, out: loop(samples, plane[rows].ravel(), top, out))
