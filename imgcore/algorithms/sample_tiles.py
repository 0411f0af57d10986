"""A few tiles that stand for a large image."""

import math
from dataclasses import dataclass

import numpy as np

from imgcore.pixels import Pixels, Values


@dataclass(frozen=True)
class Sample:
    """Some of an image's rows and columns, evenly spread in runs. Where they cross lie the tiles."""

    rows: Values
    columns: Values
    inner: tuple[Values, Values]
    """Which of them lie clear of the seams between tiles."""
    tiles: int

    @classmethod
    def of(cls, shape: tuple[int, ...], budget: int, side: int, margin: int = 0) -> "Sample":
        """About `budget` pixels, in tiles of this side. An image within the budget is one tile."""
        height, width = shape[:2]
        wanted = budget / side**2
        down = max(1, min(round(math.sqrt(wanted * height / width)), height // side, int(wanted)))
        across = max(1, min(int(wanted / down), width // side))
        if height * width <= budget:
            down = across = 1
            side = max(height, width)
        (rows, inner_rows), (columns, inner_columns) = (
            _runs(height, down, side, margin),
            _runs(width, across, side, margin),
        )
        return cls(rows, columns, (inner_rows, inner_columns), down * across)

    def mosaic(self, pixels: Pixels) -> Pixels:
        if (len(self.rows), len(self.columns)) == pixels.shape[:2]:
            return pixels
        return pixels[self.rows].take(self.columns, axis=1)

    def trimmed(self, mosaic: Pixels) -> Pixels:
        return mosaic if all(each.all() for each in self.inner) else mosaic[np.ix_(*self.inner)]


def _runs(length: int, count: int, side: int, margin: int) -> tuple[Values, Values]:
    if length <= side:
        return np.arange(length), np.ones(length, bool)
    # Starts are multiples of 8, so that a JPEG's blocks lie alike in every tile.
    starts = np.clip(((np.arange(count) + 0.5) * length / count - side / 2).astype(int) // 8 * 8, 0, length - side)
    run = np.arange(side)
    return np.add.outer(starts, run).ravel(), np.tile((run >= margin) & (run < side - margin), count)
