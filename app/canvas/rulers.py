"""Labelled axes along the left and bottom edges of an image, such as a sinogram's distance and angle."""

import math

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QPainter

from imgcore.framework.rulers import Ruler, Rulers
from imgcore.text import number_text, round_step

from .. import theme
from .painting import Placement

LEFT, BOTTOM = 62, 42
"""In logical pixels: the room that the rulers take."""
_TICK = 4
_LEAST_GAP = 40
"""In logical pixels, between ticks. It leaves room for a label of five characters."""
_ROUND_ANGLES = 15, 30, 45, 90, 180, 360


def ticks(ruler: Ruler, first: float, last: float, zoom: float) -> list[tuple[float, str]]:
    """Round values between two positions, each with its own position. Positions count from the image's edge."""
    least = ruler.step * max(_LEAST_GAP / zoom, 1)
    if ruler.unit == "°" and least > 10:
        gap: float = next((each for each in _ROUND_ANGLES if each >= least), math.ceil(least / 360) * 360)
    else:
        gap = round_step(least)
    low, high = (ruler.first + (end - 0.5) * ruler.step for end in (first, last))
    values = (index * gap for index in range(math.ceil(low / gap), math.floor(high / gap) + 1))
    return [((value - ruler.first) / ruler.step + 0.5, number_text(value).replace("-", "−")) for value in values]


def paint_rulers(painter: QPainter, rulers: Rulers, shape: tuple[int, ...], place: Placement, clip: QRectF) -> None:
    """The rulers stay within `clip`, over the image if need be. The painter works in logical pixels."""
    clip = QRectF(clip.topLeft() / place.ratio, clip.size() / place.ratio)
    place = Placement(place.origin / place.ratio, place.zoom / place.ratio, 1)
    seen = place.rectangle(0, 0, shape[1], shape[0]) & clip.adjusted(LEFT, 0, 0, -BOTTOM)
    if seen.isEmpty():
        return
    left, top, right, bottom = place.box(seen)
    line, centred = painter.fontMetrics().height(), Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextDontClip
    painter.save()
    painter.setClipRect(clip)
    painter.fillRect(QRectF(seen.left() - LEFT, seen.top(), LEFT, seen.height() + BOTTOM), theme.ink("canvas"))
    painter.fillRect(QRectF(seen.left(), seen.bottom(), seen.width(), BOTTOM), theme.ink("canvas"))
    painter.setPen(theme.ink("Y"))
    corner = seen.bottomLeft() + QPointF(-1, 0)
    painter.drawLines([QLineF(corner, seen.bottomRight()), QLineF(corner, QPointF(corner.x(), seen.top()))])
    for position, text in ticks(rulers.across, left, right, place.zoom):
        x = place.point(position, 0).x()
        painter.drawLine(QLineF(x, corner.y(), x, corner.y() + _TICK))
        painter.drawText(QRectF(x - 1, corner.y() + _TICK, 2, line), centred, text)
    for position, text in ticks(rulers.down, top, bottom, place.zoom):
        y = place.point(0, position).y()
        painter.drawLine(QLineF(corner.x() - _TICK, y, corner.x(), y))
        box = QRectF(corner.x() - LEFT, y - line / 2, LEFT - _TICK - 2, line)
        painter.drawText(box, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter, text)
    painter.drawText(QRectF(seen.left(), corner.y() + _TICK + line, seen.width(), line), centred, _title(rulers.across))
    painter.translate(seen.left() - LEFT + line / 2 + 2, seen.center().y())
    painter.rotate(-90)
    painter.drawText(QRectF(-1, -1, 2, 2), centred, _title(rulers.down))
    painter.restore()


def _title(ruler: Ruler) -> str:
    return f"{ruler.name} ({ruler.unit})"
