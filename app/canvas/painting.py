"""Pixels as Qt images, and the painting of one layer. The painter works in device pixels."""

import functools
import math
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QColorSpace, QImage, QPainter, QPen

from imgcore.display.labels import coloured
from imgcore.display.screen import Span, to_bytes
from imgcore.pixels import Pixels, channel_count, colours, peak
from imgcore.text import number_text

from ..model.frames import Layer

GRID_FROM = 12
_FORMATS = {1: QImage.Format.Format_Grayscale8, 3: QImage.Format.Format_RGB888, 4: QImage.Format.Format_RGBA8888}


def to_image(pixels: Pixels, span: Span = (0, 1), icc: bytes | None = None) -> QImage:
    """An sRGB image in which `span`, in fractions of the peak, runs from black to white."""
    shown = to_bytes(pixels, (span[0] * peak(pixels), span[1] * peak(pixels)))
    shown = np.ascontiguousarray(shown[..., [0, 0, 0, 1]] if channel_count(shown) == 2 else shown)
    image = QImage(shown.data, shown.shape[1], shown.shape[0], shown[0].nbytes, _FORMATS[channel_count(shown)])
    target = QImage.Format.Format_ARGB32 if image.hasAlphaChannel() else QImage.Format.Format_RGB32
    if not icc or (space := _colour_space(icc)) is None:
        return image.convertToFormat(target)
    return image.convertToFormat(target).colorTransformed(space.transformationToColorSpace(_srgb()))


def to_pixels(image: QImage) -> Pixels:
    channels = 4 if image.hasAlphaChannel() else 1 if image.isGrayscale() else 3
    image = image.convertToFormat(_FORMATS[channels])
    lines = np.frombuffer(image.constBits(), np.uint8).reshape(image.height(), -1)[:, : image.width() * channels]
    return lines.copy() if channels == 1 else lines.reshape(image.height(), -1, channels).copy()


def _srgb() -> QColorSpace:
    return QColorSpace(QColorSpace.NamedColorSpace.SRgb)


@functools.lru_cache(8)
def _colour_space(icc: bytes) -> QColorSpace | None:
    """The profile as an RGB space; None if it is unreadable or changes nothing."""
    space = QColorSpace.fromIccProfile(icc)
    if space.isValid() and space.colorModel() == QColorSpace.ColorModel.Gray:
        # Keep its curve, and give it primaries: grey is painted as R = G = B.
        ramp = QImage(
            np.arange(0, 65536, 257, dtype=np.uint16).tobytes(), 256, 1, QImage.Format.Format_Grayscale16
        ).copy()
        ramp.setColorSpace(space)
        linear = ramp.convertedToColorSpace(
            QColorSpace(QColorSpace.NamedColorSpace.SRgbLinear), QImage.Format.Format_RGBX64
        )
        space = _srgb().withTransferFunction([linear.pixelColor(x, 0).rgba64().green() for x in range(256)])
    return space if space.isValid() and space != _srgb() else None


@dataclass(frozen=True)
class Placement:
    """Where an image lies on screen."""

    origin: QPointF
    zoom: float
    ratio: float
    """Device pixels per logical pixel, for the size of lines and text."""

    def point(self, x: float, y: float) -> QPointF:
        return self.origin + QPointF(x, y) * self.zoom

    def rectangle(self, left: float, top: float, right: float, bottom: float) -> QRectF:
        return QRectF(self.point(left, top), self.point(right, bottom))

    def position(self, point: QPointF) -> QPointF:
        return (point - self.origin) / self.zoom

    def box(self, area: QRectF) -> tuple[float, float, float, float]:
        first, last = self.position(area.topLeft()), self.position(area.bottomRight())
        return first.x(), first.y(), last.x(), last.y()


class LayerPainter:
    """Paints layers, and keeps the images of one repaint for the next: the "before" side rarely changes."""

    def __init__(self) -> None:
        self._kept: dict[object, tuple[QImage, tuple[int, int, int, int]]] = {}
        self._used: dict[object, tuple[QImage, tuple[int, int, int, int]]] = {}

    def finish(self) -> None:
        self._kept, self._used = self._used, {}

    def paint(
        self, painter: QPainter, layer: Layer, place: Placement, pane: QRectF, span: Span | None, icc: bytes | None
    ) -> None:
        """Without a span, the levels are labels, and each gets a colour of its own."""
        box = place.box(pane)
        key = layer, box, span, icc
        if key not in self._kept:
            part, covered = (layer.pyramid.view if span else layer.pyramid.sampled)(box, place.zoom)
            if not part.size:
                return
            self._kept[key] = to_image(part, span, icc) if span else to_image(coloured(part)), covered
        image, covered = self._used[key] = self._kept[key]
        target = place.rectangle(*covered)
        if place.zoom < 1:
            target = QRectF(round(target.x()), round(target.y()), image.width(), image.height())
        if image.hasAlphaChannel():
            painter.fillRect(target & pane, _checkerboard(round(8 * place.ratio)))
        painter.drawImage(target, image)
        if place.zoom >= GRID_FROM * place.ratio:
            _paint_grid(painter, place, covered)
            _paint_values(painter, colours(layer.pixels), image, place, covered)


def _checkerboard(side: int) -> QBrush:
    tile = np.kron(np.array([[204, 153], [153, 204]], np.uint8), np.ones((side, side), np.uint8))
    return QBrush(to_image(tile))


def _paint_grid(painter: QPainter, place: Placement, covered: tuple[int, int, int, int]) -> None:
    left, top, right, bottom = covered
    painter.setPen(QPen(QColor(128, 128, 128, 110), 1))
    painter.drawLines([QLineF(place.point(x, top), place.point(x, bottom)) for x in range(left, right + 1)])
    painter.drawLines([QLineF(place.point(left, y), place.point(right, y)) for y in range(top, bottom + 1)])


def _paint_values(
    painter: QPainter, pixels: Pixels, image: QImage, place: Placement, covered: tuple[int, int, int, int]
) -> None:
    if place.zoom < (32 if pixels.ndim == 2 and pixels.itemsize == 1 else 48) * place.ratio:
        return
    left, top, right, bottom = covered
    font = painter.font()
    font.setPixelSize(math.floor(min(max(place.zoom / 5, 11 * place.ratio), 18 * place.ratio)))
    painter.setFont(font)
    light = to_pixels(image.convertToFormat(QImage.Format.Format_Grayscale8)) > 140
    area, clip = QRectF(0, 0, place.zoom, place.zoom), painter.clipBoundingRect()
    for y, line in enumerate(np.atleast_3d(pixels[top:bottom, left:right]).tolist()):
        for x, samples in enumerate(line):
            area.moveTo(place.point(left + x, top + y))
            if clip.intersects(area):
                painter.setPen(Qt.GlobalColor.black if light[y, x] else Qt.GlobalColor.white)
                painter.drawText(area, Qt.AlignmentFlag.AlignCenter, "\n".join(number_text(v, 3) for v in samples))
