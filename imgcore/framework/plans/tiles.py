"""The plan for slow operations that read a wide neighbourhood of each pixel."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import cv2
import numpy as np

from imgcore.framework.arithmetic import Calculation
from imgcore.framework.plans.base import Plan, Watch
from imgcore.framework.regions import Box
from imgcore.job import parallel
from imgcore.pixels import Pixels, Values, quantize


@dataclass(frozen=True)
class Tiled(Plan):
    """Each tile is computed from itself and a margin, which is mirrored at the image's edge.

    The tiles follow from the image's size alone, so the result is the same on any number of threads.
    """

    margin: int
    compute: Callable[[Pixels], Values]
    """From a block to values of the same size, whose margin is dropped."""
    calculation: Callable[[Pixels, int, int], list[Calculation]] | None = None
    """From a block and an (x, y) in it to the arithmetic of each channel there."""
    largest: tuple[int, int] = (256, 512)
    """A tile's height and width."""
    grid: int = 1
    """Tiles start on multiples of this, for work that divides a block into cells."""

    def run(self, pixels: Pixels, watch: Watch | None = None) -> Pixels:
        bands, columns = self._cuts(pixels)
        return self._filled(pixels, bands, columns, watch)

    def within(self, pixels: Pixels, box: Box) -> Pixels:
        bands, columns = (
            [cut for cut in cuts if cut.start < wanted.stop and wanted.start < cut.stop]
            for cuts, wanted in zip(self._cuts(pixels), box, strict=True)
        )
        return self._filled(pixels, bands, columns, None)[box].copy()

    def _filled(self, pixels: Pixels, bands: list[slice], columns: list[slice], watch: Watch | None) -> Pixels:
        out, margin, tiles = np.empty_like(pixels), self.margin, list(itertools.product(bands, columns))

        def fill(tile: Box) -> None:
            out[tile] = quantize(self.compute(self._block(pixels, tile))[margin:-margin, margin:-margin], out.dtype)
            if watch:
                watch.piece_done(tile[0].start, out[tile[0]], tile[1])

        parallel(fill, sorted(tiles, key=partial(_urgency, watch.box(pixels.shape))) if watch else tiles)
        return out

    def explain_pixel(self, pixels: Pixels, x: int, y: int) -> list[Calculation]:
        if self.calculation is None:
            return []
        rows, columns = (
            next(cut for cut in cuts if at < cut.stop) for at, cuts in zip((y, x), self._cuts(pixels), strict=True)
        )
        top, left = rows.start - self.margin, columns.start - self.margin
        with np.errstate(all="ignore"):
            calculations = self.calculation(self._block(pixels, (rows, columns)), x - left, y - top)
        for calculation in calculations:
            calculation.patches = [(px + left, py + top, side) for px, py, side in calculation.patches]
        return calculations

    def _cuts(self, pixels: Pixels) -> list[list[slice]]:
        """Along each axis, as few equal pieces as will do."""
        ends = (
            [length * index // count // self.grid * self.grid for index in range(count)] + [length]
            for length, most in zip(pixels.shape, self.largest, strict=False)
            for count in [-(-length // most)]
        )
        return [list(itertools.starmap(slice, itertools.pairwise(each))) for each in ends]

    def _block(self, pixels: Pixels, tile: Box) -> Pixels:
        inside, lacking = [], []
        for cut, length in zip(tile, pixels.shape, strict=False):
            start, stop = cut.start - self.margin, cut.stop + self.margin
            inside.append(slice(max(start, 0), stop))
            lacking += [max(-start, 0), max(stop - length, 0)]
        top, bottom, left, right = lacking
        return cv2.copyMakeBorder(pixels[tuple(inside)], top, bottom, left, right, cv2.BORDER_REFLECT)


def _urgency(view: Box, tile: Box) -> tuple[bool, float]:
    """A key that sorts the tiles in view first, and all from the middle of the view outwards."""
    pairs = list(zip(view, tile, strict=True))
    is_hidden = any(cut.stop <= shown.start or cut.start >= shown.stop for shown, cut in pairs)
    return is_hidden, sum((cut.start + cut.stop - shown.start - shown.stop) ** 2 for shown, cut in pairs)
