"""Rotating an image clockwise about its centre: by inverse mapping, by forward mapping, or by three shears."""

import math
from collections.abc import Callable

import cv2
import numpy as np

from imgcore.algorithms.geometry.maps import Linear, Shape, centre
from imgcore.algorithms.geometry.warping import background, warped
from imgcore.job import checkpoint, strips
from imgcore.limits import check_size
from imgcore.pixels import Pixels, Values, channel_count

Move = Callable[[Values, Values], tuple[Values, Values]]


def canvas(pixels: Pixels, angle: float, expand: bool) -> Shape:
    """The result's height and width."""
    height, width = pixels.shape[:2]
    if not expand:
        return height, width
    cos, sin = (abs(value) for value in _cos_sin(angle))
    shape = math.ceil(height * cos + width * sin - 1e-7), math.ceil(width * cos + height * sin - 1e-7)
    check_size(shape[1], shape[0])
    return shape


def inverse(pixels: Pixels, angle: float, shape: Shape, interpolation: str, fill: float) -> Pixels:
    """Each output pixel samples the source, whose colours are weighted by alpha."""
    cos, sin = _cos_sin(angle)
    turn = np.array([[cos, sin], [-sin, cos]])
    matrix = np.column_stack([turn, centre(pixels.shape) - turn @ centre(shape)])
    return warped(pixels, Linear(matrix), shape, interpolation, fill)


def forward(pixels: Pixels, angle: float, shape: Shape, fill: float) -> Pixels:
    """Each source pixel goes to its nearest target, which leaves holes."""
    cos, sin = _cos_sin(angle)
    (cx, cy), (tx, ty) = centre(pixels.shape), centre(shape)

    def move(x: Values, y: Values) -> tuple[Values, Values]:
        return _nearest(tx + (x - cx) * cos - (y - cy) * sin), _nearest(ty + (x - cx) * sin + (y - cy) * cos)

    return _scatter(pixels, move, shape, fill)


def shear(pixels: Pixels, angle: float, expand: bool, fill: float, shears: int = 3) -> Pixels:
    """Exact quarter turns to within ±45°, then the first `shears` of three whole-pixel shears.

    Paeth (1986), "A fast algorithm for general raster rotation".
    """
    quarters = round(angle / 90)
    turned = _quarter_turns(pixels, quarters)
    rest = math.radians(angle - 90 * quarters)
    if not rest and (expand or turned.shape == pixels.shape):
        return turned
    cx, cy = centre(turned.shape)

    def move(x: Values, y: Values) -> tuple[Values, Values]:
        x = x + _nearest(-math.tan(rest / 2) * (y - cy))
        y = y + _nearest(math.sin(rest) * (x - cx)) * (shears > 1)
        return x + _nearest(-math.tan(rest / 2) * (y - cy)) * (shears > 2), y

    # Along a row neither coordinate ever turns back, so the first and last columns give the extremes.
    xs, ys = move(np.array([0, turned.shape[1] - 1]), np.arange(turned.shape[0])[:, None])
    used = int(np.ptp(ys)) + 1, int(np.ptp(xs)) + 1
    shape = canvas(pixels, angle, expand)
    if shears < 3:
        shape = used
    elif expand:
        shape = max(shape[0], used[0]), max(shape[1], used[1])
    check_size(shape[1], shape[0])
    top, left = (shape[0] - used[0]) // 2 - ys.min(), (shape[1] - used[1]) // 2 - xs.min()

    def placed(x: Values, y: Values) -> tuple[Values, Values]:
        x, y = move(x, y)
        return x + left, y + top

    return _scatter(turned, placed, shape, fill)


def _quarter_turns(pixels: Pixels, quarters: int) -> Pixels:
    codes = {1: cv2.ROTATE_90_CLOCKWISE, 2: cv2.ROTATE_180, 3: cv2.ROTATE_90_COUNTERCLOCKWISE}
    return cv2.rotate(pixels, codes[quarters % 4]) if quarters % 4 else pixels


def _scatter(pixels: Pixels, move: Move, shape: Shape, fill: float) -> Pixels:
    out = np.empty(shape + pixels.shape[2:], pixels.dtype)
    out[0] = background(pixels, fill)
    out[1:] = out[0]
    whole_pixel = np.dtype((np.void, pixels.itemsize * channel_count(pixels)))
    target = out.reshape(-1).view(whole_pixel)
    for rows in strips(pixels.shape):  # in order, so that the same pixel always wins a contested target
        checkpoint(rows.start / len(pixels))
        x, y = np.broadcast_arrays(*move(np.arange(pixels.shape[1]), np.arange(rows.start, rows.stop)[:, None]))
        inside = (x >= 0) & (x < shape[1]) & (y >= 0) & (y < shape[0])
        target[(y * shape[1] + x)[inside]] = pixels[rows].reshape(-1).view(whole_pixel)[inside.ravel()]
    return out


def _cos_sin(angle: float) -> tuple[float, float]:
    return math.cos(math.radians(angle % 360)), math.sin(math.radians(angle % 360))


def _nearest(position: Values) -> Values:
    return np.asarray(np.floor(position + (0.5 + 1e-9)).astype(np.int64))
