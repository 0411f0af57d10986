"""Marks over the picture. They are drawn in screen pixels, so they stay sharp at any zoom."""

from collections.abc import Sequence
from dataclasses import dataclass

from PySide6.QtCore import QLine, QPoint, QPointF, QRect, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPen, QTransform

from app.canvas.painting import Placement

_YELLOW, _CYAN, _WHITE = QColor("#ffd43b"), QColor("#3ee0f0"), QColor("#ffffff")


@dataclass
class Marks:
    point: QPoint | None = None
    line: QLine | None = None
    outlines: Sequence[QPainterPath] = ()
    """Of what was found, with (0, 0) the centre of the top left pixel."""
    chosen: QPainterPath | None = None
    seeds: Sequence[tuple[float, float]] = ()
    patches: Sequence[tuple[int, int, int]] = ()
    """Squares as (x, y, side), the first being the explained pixel's own."""

    def paint(self, painter: QPainter, place: Placement, selection: QRect | None) -> None:
        def centre(x: float, y: float) -> QPointF:
            return place.point(x + 0.5, y + 0.5)

        def stroke(path: QPainterPath, colour: QColor, width: float = 1.5, dashed: bool = False) -> None:
            painter.strokePath(path, QPen(QColor(0, 0, 0, 170), (width + 1.5) * place.ratio))
            painter.strokePath(
                path, QPen(colour, width * place.ratio, Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine)
            )

        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        to_screen, seen = QTransform(place.zoom, 0, 0, place.zoom, *centre(0, 0).toTuple()), painter.clipBoundingRect()
        for path in map(to_screen.map, self.outlines):
            if path.controlPointRect().adjusted(-2, -2, 2, 2).intersects(seen):
                stroke(path, _CYAN)
        if self.chosen:
            stroke(to_screen.map(self.chosen), _YELLOW, 3)
        for seed in self.seeds:
            path = QPainterPath()
            path.addEllipse(centre(*seed), 4 * place.ratio, 4 * place.ratio)
            stroke(path, _YELLOW, 2)
        for index, (x, y, side) in reversed(list(enumerate(self.patches))):
            path = QPainterPath()
            path.addRect(place.rectangle(x, y, x + side, y + side))
            stroke(path, _CYAN if index else _YELLOW, 1)
        if selection:
            path = QPainterPath()
            area = place.rectangle(selection.left(), selection.top(), selection.right() + 1, selection.bottom() + 1)
            path.addRect(area & painter.clipBoundingRect().adjusted(-9, -9, 9, 9))
            stroke(path, _WHITE, dashed=True)
        if self.line:
            start, end = centre(self.line.x1(), self.line.y1()), centre(self.line.x2(), self.line.y2())
            path = QPainterPath(start)
            path.lineTo(end)
            path.addEllipse(start, 3 * place.ratio, 3 * place.ratio)
            stroke(path, _YELLOW)
        if self.point is not None:
            half, path = QPointF(1, 1) * max(place.zoom / 2, 5 * place.ratio), QPainterPath()
            middle = centre(self.point.x(), self.point.y())
            path.addRect(QRectF(middle - half, middle + half))
            stroke(path, _YELLOW, 2)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)


def paint_caption(painter: QPainter, text: str, area: QRectF, right: bool) -> None:
    """A label in a top corner of `area`, in logical pixels."""
    metrics = painter.fontMetrics()
    text = metrics.elidedText(text, Qt.TextElideMode.ElideRight, int(area.width()) - 32)
    if len(text) < 3:
        return
    width = metrics.horizontalAdvance(text) + 16
    box = QRectF(area.right() - width - 8 if right else area.left() + 8, area.top() + 8, width, metrics.height() + 6)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(QColor(20, 22, 28, 190))
    painter.drawRoundedRect(box, 5, 5)
    painter.setPen(_WHITE)
    painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)


def paint_divider(painter: QPainter, x: float, height: float) -> None:
    """The split's line and its handle, in logical pixels."""
    shade, middle = QColor(20, 22, 28, 150), QPointF(x, height / 2)
    painter.fillRect(QRectF(x - 2, 0, 4, height), shade)
    painter.fillRect(QRectF(x - 1, 0, 2, height), _WHITE)
    painter.setPen(QPen(shade, 1))
    painter.setBrush(_WHITE)
    painter.drawEllipse(middle, 12, 12)
    painter.setPen(QPen(QColor(40, 44, 52), 1.6))
    for side in -1, 1:
        painter.drawPolyline([middle + QPointF(side * dx, dy) for dx, dy in ((3, -4), (7, 0), (3, 4))])
