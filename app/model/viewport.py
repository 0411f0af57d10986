"""Which part of an image is in view. Sizes and positions on screen are in device pixels."""

import math
from dataclasses import dataclass, field

from PySide6.QtCore import QPointF, QRectF

from imgcore.display.screen import Span
from imgcore.framework.regions import Box

LEAST_ZOOM, MOST_ZOOM = 1 / 1024, 256.0
_STOPS = sorted({base * 2.0**power for power in range(-10, 9) for base in (1, 1.5)} - {1.5, 384})


@dataclass
class Viewport:
    zoom: float = 1.0
    offset: QPointF = field(default_factory=QPointF)
    """From the image's centre to the view's, in image pixels, so that images of any size have one centre."""
    fitted: bool = True
    box: Box = field(default_factory=lambda: (slice(0, 0), slice(0, 0)))
    """The rows and columns that were last on screen. They may reach beyond the image."""
    span: Span | None = None
    """The display range as fractions of the peak, or None for the automatic range."""
    labels: bool | None = None
    """Whether levels are shown as labels, in distinct colours. With None, only the result of a labelling step is."""

    def fit(self, pane: QRectF, width: int, height: int, covered: float = 0) -> None:
        """Fit the image into the pane, leaving free the `covered` pixels at its left."""
        zoom = min(max(pane.width() - covered - 16, 1) / width, max(pane.height() - 16, 1) / height)
        # Only whole magnifications keep all pixels the same size.
        self.zoom = max(LEAST_ZOOM, zoom) if zoom < 1 else min(math.floor(zoom), 96)
        margin = (pane.width() - width * self.zoom) / 2
        self.offset = QPointF(min(margin - covered - 8, 0) / self.zoom if covered else 0, 0)

    def origin(self, pane: QRectF, width: int, height: int) -> QPointF:
        """Where the image's corner lies: on a whole device pixel, so that 100% is one to one."""
        corner = pane.center() - (QPointF(width / 2, height / 2) + self.offset) * self.zoom
        return QPointF(math.floor(corner.x()), math.floor(corner.y()))

    def zoom_to(self, zoom: float, anchor: QPointF) -> None:
        """Zoom so that the point `anchor`, measured from the view's centre, does not move."""
        zoom = min(max(zoom, LEAST_ZOOM), MOST_ZOOM)
        self.offset += anchor / self.zoom - anchor / zoom
        self.zoom, self.fitted = zoom, False

    def next_stop(self, direction: int) -> float:
        if direction > 0:
            return next((stop for stop in _STOPS if stop > self.zoom * 1.01), MOST_ZOOM)
        return next((stop for stop in reversed(_STOPS) if stop < self.zoom * 0.99), LEAST_ZOOM)

    def pan(self, moved: QPointF, width: int, height: int) -> None:
        """Drag the image, but never out of sight."""
        offset = self.offset - moved / self.zoom
        self.offset = QPointF(
            min(max(offset.x(), -width / 2), width / 2), min(max(offset.y(), -height / 2), height / 2)
        )
        self.fitted = False
