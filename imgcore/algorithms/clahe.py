"""Contrast-limited adaptive histogram equalisation (Zuiderveld 1994) at any depth."""

import cv2
import numpy as np

from imgcore.algorithms.histograms import level_counts
from imgcore.job import parallel
from imgcore.pixels import Pixels, Values, peak, quantize, rescale


def equalize_tiles(plane: Pixels, tiles: int, clip_limit: float) -> Pixels:
    counts = [min(tiles, side) for side in plane.shape]
    height, width = (-(-side // count) for side, count in zip(plane.shape, counts, strict=True))
    below, beside = counts[0] * height - plane.shape[0], counts[1] * width - plane.shape[1]
    binned = cv2.copyMakeBorder(rescale(plane, np.uint8), 0, below, 0, beside, cv2.BORDER_REFLECT_101)

    def curve(tile: tuple[int, ...]) -> Values:
        found = level_counts(binned[tile[0] * height :, tile[1] * width :][:height, :width])[0] / (height * width)
        clipped = np.minimum(found, clip_limit / 256)
        return np.asarray(np.cumsum(clipped + (1 - clipped.sum()) / 256) * peak(plane), np.float32)

    curves = np.reshape(parallel(curve, list(np.ndindex(*counts))), (*counts, 256))
    out = np.empty_like(plane)

    def cell(corner: tuple[int, ...]) -> None:
        """The pixels between four tile centres."""
        (rows, upper, lower, down), (columns, left, right, along) = (
            _between(index, size, count, side)
            for index, size, count, side in zip(corner, (height, width), counts, plane.shape, strict=True)
        )
        block = plane[rows, columns]
        if block.size:
            a, b, c, d = (_mapped(block, curves[y, x]) for y in (upper, lower) for x in (left, right))
            top, bottom = a + (b - a) * along, c + (d - c) * along
            out[rows, columns] = quantize(top + (bottom - top) * down[:, None], plane.dtype)

    parallel(cell, list(np.ndindex(counts[0] + 1, counts[1] + 1)))
    return out


def _between(index: int, size: int, count: int, side: int) -> tuple[slice, int, int, Values]:
    """Along one axis: the pixels between the centres of tiles index − 1 and index, those tiles, and the blend."""
    start = index * size - size // 2
    stretch = slice(max(start, 0), min(start + size, side))
    blend = np.arange(stretch.start, stretch.stop, dtype=np.float32) / size + (0.5 - index)
    return stretch, max(index - 1, 0), min(index, count - 1), blend


def _mapped(block: Pixels, curve: Values) -> Values:
    if block.dtype == np.uint8:
        return cv2.LUT(block, curve)
    position = np.fmin(np.fmax(block * np.float32(255 / peak(block)), 0), 255)
    level = position.astype(np.uint8)
    return np.asarray(cv2.LUT(level, curve) + (position - level) * cv2.LUT(level, np.diff(curve, append=curve[-1])))
