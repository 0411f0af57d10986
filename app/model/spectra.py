"""A spectrum made ready for the screen."""

from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QPointF, QRectF

from imgcore.display.spectra import SpectrumView
from imgcore.pixels import Pixels

CELLS = 2048
"""The largest width and height of a displayed spectrum, in samples."""


@dataclass(frozen=True)
class Shown:
    view: SpectrumView
    levels: list[Pixels]
    """The displayed image at full size, at half size, and so on."""

    @classmethod
    def of(cls, view: SpectrumView, span: tuple[float, float] | None = None, keep_peaks: bool = True) -> "Shown":
        """Call this on a worker. `keep_peaks` reduces by the maximum, because a peak is a single sample."""
        levels = [view.picture(span)]
        while max(levels[-1].shape) > 128:
            even = np.pad(levels[-1], [(0, side % 2) for side in levels[-1].shape], "edge")
            quarters = [even[y::2, x::2] for y in (0, 1) for x in (0, 1)]
            levels.append(np.maximum.reduce(quarters) if keep_peaks else quarters[0].copy())
        return cls(view, levels)

    @property
    def area(self) -> QRectF:
        height, width = self.view.shape
        return QRectF(-(width // 2) - 0.5, -(height // 2) - 0.5, width, height)

    def strongest_near(self, at: QPointF, reach: float) -> tuple[int, int]:
        area, values = self.area, self.view.values
        per_unit = values.shape[1] / area.width(), values.shape[0] / area.height()
        spans = [
            slice(
                start := min(max(int((middle - reach) * scale), 0), count - 1),
                max(int((middle + reach) * scale), start) + 1,
            )
            for middle, scale, count in zip((at - area.topLeft()).toTuple(), per_unit, values.shape[::-1], strict=True)
        ]
        near = values[spans[1], spans[0]]
        y, x = np.unravel_index(near.argmax(), near.shape)
        u, v = (spans[0].start + x + 0.5) / per_unit[0], (spans[1].start + y + 0.5) / per_unit[1]
        return round(area.left() + u), round(area.top() + v)
