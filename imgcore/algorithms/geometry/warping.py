"""Sampling an image through an inverse map."""

import cv2
import numpy as np

from imgcore.algorithms.geometry import maps
from imgcore.algorithms.geometry.maps import Linear, Map, Shape
from imgcore.algorithms.geometry.resampling import colour_limits, divide_by_alpha, times_alpha
from imgcore.job import parallel, strips
from imgcore.pixels import Pixels, Values, channel_count, has_transparency

_ORDERS = {"nearest": 1, "bilinear": 2, "bicubic": 4}
_LONGEST_BY_OPENCV = 8192
"""In pixels. OpenCV's positions are float32, which is good to within one 8-bit level up to about this side."""
_FAR_OUTSIDE = 1e6
"""In pixels. OpenCV turns positions into integers, so those that are larger, or not numbers, are replaced by this."""
_WORK_PER_PIXEL = 8
"""A pixel's positions, in double precision, take as much of the processor's cache as about this many samples."""
_CUBIC_REACH = 2
"""In pixels: how far from a position the widest kernel reads."""


def warped(pixels: Pixels, back: Map, shape: Shape, interpolation: str, fill: float) -> Pixels:
    """out(x, y) = pixels(back(x, y)), with colours weighted by alpha."""
    order, beyond, full = _ORDERS[interpolation], background(pixels, fill), shape + pixels.shape[2:]
    out = np.empty(full, pixels.dtype)
    if pixels.dtype == np.uint8 and interpolation == "bilinear" and max(*shape, *pixels.shape) < _LONGEST_BY_OPENCV:
        # OpenCV keeps no array of a projective map's positions, so its strips need not fit the cache.
        pieces = strips(shape if isinstance(back, Linear) and len(back.matrix) == 3 else full)
        parallel(lambda rows: _by_opencv(pixels, back, rows, tuple(beyond), out[rows]), pieces)
    else:
        parallel(lambda rows: _sample(pixels, back, rows, order, beyond, out[rows]), strips((*shape, _WORK_PER_PIXEL)))
    if interpolation != "nearest" and has_transparency(pixels):
        weighted, limits, nothing = times_alpha(pixels), colour_limits(pixels), np.zeros_like(beyond)

        def reweigh(rows: slice) -> None:
            sums = np.empty(out[rows].shape)
            _sample(weighted, back, rows, order, nothing, sums)
            divide_by_alpha(sums, out[rows], limits)

        parallel(reweigh, strips(full))
    return out


def from_polar(pixels: Pixels, interpolation: str) -> Pixels:
    """A polar image back in x and y. Its rows of angles wrap around, and its first and last radii repeat."""
    shape, reach = (pixels.shape[0], pixels.shape[1]), _CUBIC_REACH
    continued = np.empty((shape[0] + 2 * reach, shape[1] + 2 * reach, *pixels.shape[2:]), pixels.dtype)

    def fill(rows: slice) -> None:
        source = slice(rows.start - reach, rows.stop - reach)
        wraps = source.start < 0 or source.stop > shape[0]
        block = pixels[np.arange(source.start, source.stop) % shape[0]] if wraps else pixels[source]
        cv2.copyMakeBorder(block, 0, 0, reach, reach, cv2.BORDER_REPLICATE, continued[rows])

    parallel(fill, strips(continued.shape))
    return warped(continued, maps.from_polar(shape, reach), shape, interpolation, 0)


def background(pixels: Pixels, fill: float) -> Values:
    """`fill` in each colour, and transparent where there is alpha."""
    count = channel_count(pixels)
    return np.array([fill] * (count - 1) + [fill if count % 2 else 0], np.float64)


def _positions(back: Map, rows: slice, width: int, kind: type[np.floating]) -> tuple[Values, Values]:
    return back(np.arange(width, dtype=kind)[None], np.arange(rows.start, rows.stop, dtype=kind)[:, None])


def _sample(source: Values, back: Map, rows: slice, order: int, beyond: Values, out: Values) -> None:
    """These rows of the result, computed in double precision, every channel by itself."""
    from imgcore.algorithms.compiled import remapping

    xs, ys = _positions(back, rows, out.shape[1], np.float64)
    remapping.remap(np.atleast_3d(source), xs, ys, order, beyond, out.reshape(len(out), -1))


def _by_opencv(pixels: Pixels, back: Map, rows: slice, beyond: tuple[float, ...], out: Pixels) -> None:
    """These rows of an 8-bit, bilinear result."""
    height, width = out.shape[:2]
    if isinstance(back, Linear):
        moved = np.column_stack([back.matrix[:, :2], back.matrix @ (0, rows.start, 1)])
        flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
        if len(moved) == 2:
            cv2.warpAffine(pixels, moved, (width, height), out, flags, borderValue=beyond)
            return
        per_x, per_y, divisor = moved[2].tolist()
        if divisor + min(per_x * width, 0) + min(per_y * height, 0) > 0:  # OpenCV paints behind the horizon too
            cv2.warpPerspective(pixels, moved, (width, height), out, flags, borderValue=beyond)
            return
    # A projective map is steep near its horizon, where single precision would not do.
    xs, ys = _positions(back, rows, width, np.float64 if isinstance(back, Linear) else np.float32)
    for each in xs, ys:
        if not -_FAR_OUTSIDE < each.min() <= each.max() < _FAR_OUTSIDE:
            each[~(np.abs(each) < _FAR_OUTSIDE)] = _FAR_OUTSIDE
    xs, ys = xs.astype(np.float32, copy=False), ys.astype(np.float32, copy=False)
    cv2.remap(pixels, xs, ys, cv2.INTER_LINEAR, out, borderValue=beyond)
