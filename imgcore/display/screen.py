"""Scaling, reducing and sampling an image for the screen."""

import math

import cv2
import numpy as np

from imgcore.framework.masks import dim_level
from imgcore.job import parallel, strips
from imgcore.pixels import (
    Pixels,
    Values,
    channel_count,
    colours,
    extremes,
    grey,
    map_strips,
    mid,
    peak,
    planes,
    used_range,
)

Span = tuple[float, float]
"""The levels that are shown as black and as white."""
_DIMMEST_MASK = 1 / 8
"""As a fraction of white: the darkest foreground that is still easy to see on black."""
_SMALLEST_LEVEL = 512
"""In pixels. A pyramid ends at this side, from which any further reduction takes next to no time."""


def auto_span(pixels: Pixels) -> Span:
    """The span 0..P, unless a deep image would look wrong in it, as 12 bits stored in 16 or floats outside 0..1 do.

    A mask that would be all but black, such as one of 0 and 1, is shown with its foreground white.
    """
    used = used_range(pixels)
    if 0 < (level := dim_level(pixels) or 0) < _DIMMEST_MASK * used[1]:
        return 0, level
    if used != (0, 1):
        return used
    low, high = extremes(colours(pixels))
    return (min(low, 0), max(high, 1)) if low < high else used


def to_bytes(pixels: Pixels, span: Span) -> Pixels:
    """8-bit pixels with `span` as black to white. Alpha keeps its own scale, and NaN is black."""
    if pixels.dtype == np.uint8 and span == (0, 255):
        return pixels
    low, high = span
    with np.errstate(all="ignore"):
        values = np.subtract(pixels, low, dtype=np.float32)
        values *= 255 / max(high - low, 1e-30)
        if channel_count(pixels) in (2, 4):
            values[..., -1] = pixels[..., -1] * np.float32(255 / peak(pixels))
        return cv2.convertScaleAbs(np.minimum(np.fmax(values, 0, out=values), 255, out=values))


class Pyramid:
    """An image at full, half, quarter… size, so that showing any part of it costs about one screenful."""

    def __init__(self, pixels: Pixels) -> None:
        self.pixels = pixels
        self._levels = [pixels]
        while max(self._levels[-1].shape[:2]) > _SMALLEST_LEVEL and min(self._levels[-1].shape[:2]) > 1:
            self._levels.append(_halved(self._levels[-1]))

    def view(self, box: tuple[float, float, float, float], zoom: float) -> tuple[Pixels, tuple[int, int, int, int]]:
        """The part that covers (left, top, right, bottom), and the box that it covers exactly.

        Below a zoom of 1 it comes averaged down to screen pixels; otherwise as it is.
        """
        index = min(max(0, math.floor(-math.log2(zoom) + 1e-9)), len(self._levels) - 1)
        level, step = self._levels[index], 2**index
        height, width = self.pixels.shape[:2]
        left, top = (max(0, math.floor(edge / step)) for edge in box[:2])
        right, bottom = (max(0, math.ceil(edge / step)) for edge in box[2:])
        part = level[top:bottom, left:right]
        covered = left * step, top * step, min(right * step, width), min(bottom * step, height)
        if zoom < 1 and part.size:
            size = max(1, round((covered[2] - covered[0]) * zoom)), max(1, round((covered[3] - covered[1]) * zoom))
            if zoom * step >= 0.5 and size != part.shape[1::-1]:  # OpenCV's area is only fast at whole ratios
                part = cv2.resize(part, (2 * size[0], 2 * size[1]), interpolation=cv2.INTER_LINEAR)
            part = cv2.resize(part, size, interpolation=cv2.INTER_AREA)
        return part, covered

    def sampled(self, box: tuple[float, float, float, float], zoom: float) -> tuple[Pixels, tuple[int, int, int, int]]:
        """As `view`, but each screen pixel gets one of the image's own. The mean of two labels would be a third."""
        part, covered = self.view(box, 1)
        if zoom >= 1 or not part.size:
            return part, covered
        counts = (max(1, round(side * zoom)) for side in part.shape[:2])
        ys, xs = ((2 * np.arange(n) + 1) * side // (2 * n) for n, side in zip(counts, part.shape, strict=False))
        return part[ys].take(xs, axis=1), covered


def _halved(pixels: Pixels) -> Pixels:
    height, width = pixels.shape[:2]
    out = np.empty(((height + 1) // 2, (width + 1) // 2, *pixels.shape[2:]), pixels.dtype)

    def strip(rows: slice) -> None:
        block = pixels[2 * rows.start : 2 * rows.stop]
        if len(block) % 2 or width % 2:
            block = cv2.copyMakeBorder(block, 0, len(block) % 2, 0, width % 2, cv2.BORDER_REPLICATE)
        cv2.resize(block, (out.shape[1], len(block) // 2), out[rows], interpolation=cv2.INTER_AREA)

    parallel(strip, strips(out.shape))
    return out


def shrunk(pixels: Pixels, longest: int) -> Pixels:
    """The image averaged down until no side is longer than `longest`."""
    factor = longest / max(pixels.shape[:2])
    size = max(1, round(pixels.shape[1] * factor)), max(1, round(pixels.shape[0] * factor))
    return pixels if factor >= 1 else cv2.resize(pixels, size, interpolation=cv2.INTER_AREA)


def removed(before: Pixels, after: Pixels) -> Pixels:
    """before − after about mid-grey, amplified so that four times its root mean square reaches black or white."""
    before, after = colours(before), colours(after)
    with np.errstate(all="ignore"):
        gaps = np.nan_to_num(np.subtract(before[::3, ::3], after[::3, ::3], dtype=np.float64), posinf=0, neginf=0)
    gain = mid(before) / (4 * math.sqrt(np.square(gaps).mean()) or mid(before))

    def strip(rows: slice) -> Values:
        return np.clip(mid(before) + gain * np.subtract(before[rows], after[rows], dtype=np.float64), 0, peak(before))

    return map_strips(strip, before.shape, before.dtype)


def profile(pixels: Pixels, start: tuple[int, int], end: tuple[int, int], channel: int | None) -> tuple[Values, Values]:
    """Distances along a line, and the nearest pixel's sample at each: of one colour channel, or of Y."""
    count = max(abs(end[0] - start[0]), abs(end[1] - start[1])) + 1
    x, y = np.rint(np.linspace(start, end, count)).astype(np.intp).T
    inside = (x >= 0) & (x < pixels.shape[1]) & (y >= 0) & (y < pixels.shape[0])
    samples = colours(pixels)[y[inside], x[inside]][None]
    values = (
        samples
        if samples.ndim == 2 or not samples.size
        else grey(samples)
        if channel is None
        else planes(samples)[channel]
    )
    return np.linspace(0, math.dist(start, end), count)[inside], values.astype(np.float64).ravel()
